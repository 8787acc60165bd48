//! The grammar of items and types.

use super::ast::{
    Alias, Attribute, Expr, ExprKind, Field, Fields, ItemKind, Local, Name, Preface, Rule, Signature, Type,
    TypeForm, TypeItem, Variant,
};
use super::parser::{ANGLES, BRACES, PARENS, Parsed, Parser};
use super::token::Kind;
use crate::ir::types::{TypeKind, join_path};
use crate::source::Problem;

impl Parser<'_> {
    pub(super) fn goal(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let body = self.expr()?;
        let locals = self.where_clause()?;
        if self.peek() != Kind::End {
            let problem = self.unexpected("the end of the goal");
            return self.fail(match self.peek() {
                Kind::Comma => problem.help("join conditions with `&&`"),
                _ => problem,
            });
        }
        if locals.is_empty() { Ok(body) } else { self.node(start, ExprKind::Block(locals, Box::new(body))) }
    }

    pub(super) fn item(&mut self) -> Parsed<(Preface, ItemKind)> {
        let preface = self.preface()?;
        let public = self.visibility();
        let external = self.eat(Kind::Extern);
        let kind = match self.peek() {
            Kind::Fn => ItemKind::Signature(self.signature(public, external)?),
            Kind::Lower if external && self.written() == "type" => {
                ItemKind::Type(self.type_item(TypeKind::Extern)?)
            }
            _ if external => return self.expected("`fn` or `type`"),
            Kind::Enum => ItemKind::Type(self.type_item(TypeKind::Enum)?),
            Kind::Struct => ItemKind::Type(self.type_item(TypeKind::Struct)?),
            _ if self.at_word("const") => self.constant(public)?,
            _ if self.at_word("type") => ItemKind::Alias(self.alias()?),
            _ if self.at_word("mod") => self.module()?,
            _ if self.at_use() => ItemKind::Use(self.imports(public)?),
            _ if public => {
                let help = "`pub` stands on a function's signature, as in `pub fn double(i64) -> i64;`";
                return self.fail(self.unexpected("`fn`, `enum` or `struct`").help(help));
            }
            _ => ItemKind::Rule(self.rule()?),
        };
        Ok((preface, kind))
    }

    /// Takes `pub`. Modules are never private, so `pub(crate)` and `pub(super)` say no less.
    fn visibility(&mut self) -> bool {
        let public = self.eat(Kind::Pub);
        let scope = &self.text[self.token(1).span.range()];
        if public
            && (self.peek(), self.token(2).kind) == (Kind::OpenParen, Kind::CloseParen)
            && matches!(scope, "crate" | "super")
        {
            self.position += 3;
        }
        public
    }

    fn preface(&mut self) -> Parsed<Preface> {
        let first = self.position;
        let mut attributes = Vec::new();
        while self.eat(Kind::Hash) {
            let opening = self.expect(Kind::OpenBracket)?;
            if !matches!(self.peek(), Kind::Lower | Kind::Upper) {
                return self.expected("the name of an attribute");
            }
            let name = self.name();
            let has_arguments = self.peek() == Kind::OpenParen;
            let arguments = has_arguments.then(|| self.separated(PARENS, Self::rust_path)).transpose()?;
            self.close(opening, Kind::CloseBracket, "")?;
            attributes.push(Attribute { name, arguments });
        }
        let docs = &self.tokens.docs;
        let docs = docs[docs.partition_point(|(token, _)| *token < first)..].iter();
        let docs =
            docs.take_while(|(token, _)| *token <= self.position).map(|(_, doc)| doc.clone()).collect();
        Ok(Preface { docs, attributes })
    }

    /// A path such as `::serde::Serialize`, as Rust would have it written.
    fn rust_path(&mut self) -> Parsed<Name> {
        let start = self.span();
        let mut path = String::from(if self.eat(Kind::ColonColon) { "::" } else { "" });
        loop {
            if !matches!(self.peek(), Kind::Lower | Kind::Upper) {
                return self.expected("a name");
            }
            path.push_str(self.written());
            self.bump();
            if !self.eat(Kind::ColonColon) {
                return Ok(Name { text: path.into(), span: self.since(start) });
            }
            path.push_str("::");
        }
    }

    fn type_item(&mut self, kind: TypeKind) -> Parsed<TypeItem> {
        self.bump();
        let is_float = kind == TypeKind::Extern && matches!(self.written(), "f32" | "f64");
        let name = if is_float { self.name() } else { self.name_of(Kind::Upper, "the name of a type")? };
        if kind == TypeKind::Extern {
            self.end_item()?;
            return Ok(TypeItem { kind, name, generics: Vec::new(), variants: Vec::new() });
        }
        let generics = self.generics()?;
        let variants = if kind == TypeKind::Enum {
            self.separated(BRACES, Self::variant)?
        } else {
            let fields = self.fields()?;
            if let Fields::Positional(_) = fields {
                self.end_item()?;
            }
            vec![Variant { preface: Preface::default(), name: name.clone(), fields }]
        };
        Ok(TypeItem { kind, name, generics, variants })
    }

    fn alias(&mut self) -> Parsed<Alias> {
        self.bump();
        let (name, generics) = (self.name_of(Kind::Upper, "the name of a type")?, self.generics()?);
        if self.peek() == Kind::Semicolon {
            let help = "say what it stands for, or write `extern type` for an opaque host value";
            return self.fail(self.unexpected("`=`").help(help));
        }
        self.expect(Kind::Equal)?;
        let ty = self.ty()?;
        self.end_item()?;
        Ok(Alias { name, generics, ty })
    }

    fn constant(&mut self, public: bool) -> Parsed<ItemKind> {
        self.bump();
        let name = self.name_of(Kind::Upper, "the name of a constant")?;
        if !self.eat(Kind::Colon) {
            let help = format!("a constant has its type written, as in `const {}: i64 = 1;`", name.text);
            return self.fail(self.unexpected("`:`").help(help));
        }
        let result = self.ty()?;
        self.expect(Kind::Equal)?;
        let (body, span) = (self.expr()?, name.span);
        self.end_item()?;
        let rule =
            Rule { name: name.clone(), patterns: Vec::new(), guard: None, body, locals: Vec::new(), span };
        let signature =
            Signature { public, external: false, name, generics: Vec::new(), parameters: Vec::new(), result };
        Ok(ItemKind::Constant(Box::new((signature, rule))))
    }

    fn generics(&mut self) -> Parsed<Vec<Name>> {
        if self.peek() != Kind::Less {
            return Ok(Vec::new());
        }
        self.few(ANGLES, "type parameters", |parser| parser.name_of(Kind::Upper, "a type parameter"))
    }

    fn variant(&mut self) -> Parsed<Variant> {
        let preface = self.preface()?;
        let name = self.name_of(Kind::Upper, "the name of a constructor")?;
        Ok(Variant { preface, name, fields: self.fields()? })
    }

    fn fields(&mut self) -> Parsed<Fields<Field>> {
        Ok(match self.peek() {
            Kind::OpenBrace => self.named_fields()?,
            Kind::OpenParen => Fields::Positional(self.few(PARENS, "fields", |parser| {
                let preface = parser.preface()?;
                parser.visibility();
                Ok(Field { preface, ty: parser.ty()? })
            })?),
            _ => Fields::Positional(Vec::new()),
        })
    }

    fn named_fields(&mut self) -> Parsed<Fields<Field>> {
        let fields = self.few(BRACES, "fields", |parser| {
            let preface = parser.preface()?;
            parser.visibility();
            let name = parser.name_of(Kind::Lower, "the name of a field")?;
            parser.expect(Kind::Colon)?;
            Ok((name, Field { preface, ty: parser.ty()? }))
        });
        fields.map(Fields::Named)
    }

    fn signature(&mut self, public: bool, external: bool) -> Parsed<Signature> {
        self.bump();
        let name = self.function_name("the name of a function")?;
        let generics = self.generics()?;
        let (parameters, result) = self.function_type()?;
        if self.peek() == Kind::OpenBrace {
            let help =
                format!("a signature has no body; follow it with rules such as `{}(..) => ..;`", name.text);
            return self.fail(self.unexpected("`;`").help(help));
        }
        self.end_item()?;
        Ok(Signature { public, external, name, generics, parameters, result })
    }

    /// `name`, or `Type::name` as one name, which the checker allows only in the prelude.
    fn function_name(&mut self, what: &str) -> Parsed<Name> {
        if [0, 1, 2].map(|ahead| self.token(ahead).kind) != [Kind::Upper, Kind::ColonColon, Kind::Lower] {
            return self.name_of(Kind::Lower, what);
        }
        let (owner, _, name) = (self.name(), self.bump(), self.name());
        Ok(Name { text: join_path(&owner.text, &name.text), span: owner.span.to(name.span) })
    }

    fn function_type(&mut self) -> Parsed<(Vec<Type>, Type)> {
        let parameters = self.few(PARENS, "parameters", |parser| {
            if parser.token(1).kind == Kind::Colon {
                let problem =
                    Problem::new(parser.span(), "a signature gives only the types of the parameters");
                return parser.fail(problem.help("leave out the name, as in `fn double(i64) -> i64;`"));
            }
            parser.ty()
        })?;
        if matches!(self.peek(), Kind::FatArrow | Kind::If) {
            let help = "`fn` begins a signature such as `fn double(i64) -> i64;`, and a rule goes without it";
            return self.fail(self.unexpected("`->`").help(help));
        }
        self.expect(Kind::Arrow)?;
        Ok((parameters, self.ty()?))
    }

    fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let form = match parser.peek() {
                Kind::OpenParen => return parser.parenthesized(Self::ty, TypeForm::Tuple),
                Kind::Lower | Kind::Upper | Kind::ColonColon => {
                    let path = parser.path()?;
                    let generic = parser.peek() == Kind::Less;
                    TypeForm::Named(
                        path,
                        if generic { parser.separated(ANGLES, Self::ty)? } else { Vec::new() },
                    )
                }
                Kind::OpenBracket => {
                    parser.bump();
                    let item = parser.ty()?;
                    parser.close(start, Kind::CloseBracket, "")?;
                    TypeForm::List(Box::new(item))
                }
                Kind::Fn => {
                    parser.bump();
                    let (parameters, result) = parser.function_type()?;
                    TypeForm::Function(parameters, Box::new(result))
                }
                Kind::And => {
                    let help = "there are no references: write `String` for text and `[T]` for a list";
                    return parser.fail(parser.unexpected("a type").help(help));
                }
                _ => return parser.expected("a type"),
            };
            parser.node(start, form)
        })
    }

    fn rule(&mut self) -> Parsed<Rule> {
        let name = self.function_name("a rule or a declaration")?;
        if self.peek() != Kind::OpenParen {
            let help =
                format!("a rule reads `{}(x, y) => ..;`, with parentheses even if they are empty", name.text);
            return self.fail(self.unexpected("`(`").help(help));
        }
        let patterns = self.few(PARENS, "parameters", Self::pattern)?;
        let span = self.since(name.span);
        let guard = self.guard()?;
        if self.peek() == Kind::Semicolon {
            return self.fail(self.unexpected("`=>`").help("to state a fact, end it with `=> true;`"));
        }
        self.fat_arrow()?;
        let body = self.expr()?;
        let locals = self.where_clause()?;
        self.end_item()?;
        Ok(Rule { name, patterns, guard, body, locals, span })
    }

    fn where_clause(&mut self) -> Parsed<Vec<Local>> {
        let mut locals = Vec::new();
        let mut more = self.eat(Kind::Where);
        while more {
            let is_free = self.written() == "free" && self.token(1).kind == Kind::OpenParen;
            locals.push(if is_free { self.free()? } else { self.binding()? });
            more = self.eat(Kind::Comma) && !matches!(self.peek(), Kind::Semicolon | Kind::End);
        }
        Ok(locals)
    }

    /// Takes the `;` of an item. If only that is missing, the item is kept.
    pub(super) fn end_item(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        if !self.at_item() && !self.at_end_of_module() {
            return self.expected("`;`");
        }
        self.problems.push(Problem::new(self.previous().span, "expected `;` after this"));
        Ok(())
    }
}
