//! One rule made of terms, and its translation to syntax.

use std::sync::Arc;

use crate::front::syntax::ast::{
    Expr, ExprKind, Fields, Local, Name, Node, Operator, Path, Pattern, PatternKind, Rest,
};
use crate::front::syntax::{ast, is_function_name};
use crate::ir::rules::{Literal, Primitive};
use crate::ir::types::{MAX_ARITY, split_path};
use crate::source::{MAX_DEPTH, Span, budget};
use crate::term::{BuiltIn, Collection, Symbol, Term, View};

/// The most nodes in one rule. Syntax spells out what a term shares, which may be exponentially more.
const MAX_SIZE: u64 = 5_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    pub role: Role,
    pub arguments: Box<[Term]>,
    pub guard: Option<Term>,
    pub right: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// All of it is data.
    Row,
    /// Its guard and its right side may call functions.
    Rule,
}

pub(super) enum Untranslated {
    /// The message of a problem.
    Mistake(String),
    NeedsRoom,
}

impl<T: Into<String>> From<T> for Untranslated {
    fn from(message: T) -> Self {
        Self::Mistake(message.into())
    }
}

type Translated<T> = Result<T, Untranslated>;

impl Clause {
    /// This as a rule of `function`, with `span` for all of its parts. It recurses at most `room` levels.
    pub fn syntax(&self, function: &Arc<str>, span: Span, room: usize) -> Translated<ast::Rule> {
        if !function.split("::").all(is_function_name) {
            return Err("a function's name is an identifier that starts with a lower-case letter".into());
        }
        let terms = || self.arguments.iter().chain(&self.guard).chain([&self.right]);
        let size = terms().map(Term::size).fold(0, u64::saturating_add);
        budget::spend(2 * size.min(MAX_SIZE) as usize);
        if size > MAX_SIZE {
            return Err(
                format!("this has more than {MAX_SIZE} parts once what it shares is spelled out").into()
            );
        }
        let (module, name) = split_path(function);
        let translator = Translator { role: self.role, span, depth: 0, room };
        Ok(ast::Rule {
            name: Name { text: if module.is_empty() { function.clone() } else { name.into() }, span },
            patterns: each(&self.arguments, |argument| translator.pattern(argument))?,
            guard: self.guard.as_ref().map(|guard| translator.expr(guard)).transpose()?,
            body: translator.expr(&self.right)?,
            locals: Vec::from_iter(self.free_variables(span)),
            span,
        })
    }

    /// Declares the variables that the left side does not bind.
    fn free_variables(&self, span: Span) -> Option<Local> {
        if self.guard.iter().chain([&self.right]).all(Term::is_ground) {
            return None;
        }
        let left = Term::tuple(self.arguments.iter().cloned());
        let bound = left.variables().len();
        let all =
            Term::tuple([left].into_iter().chain(self.guard.clone()).chain([self.right.clone()])).variables();
        let names = all[bound..].iter().map(|variable| Name { text: variable.to_string().into(), span });
        (all.len() > bound).then(|| Local::Free(names.collect()))
    }
}

#[derive(Clone, Copy)]
struct Translator {
    role: Role,
    span: Span,
    depth: usize,
    room: usize,
}

/// The outermost layer of a term that may stand in a rule.
enum Layer<'a> {
    Var(Arc<str>),
    Literal(Literal),
    Bool(bool),
    Tuple(&'a [Term]),
    /// The items, and the tail unless it is `[]`.
    List(Vec<&'a Term>, Option<&'a Term>),
    Construct(&'a Symbol, &'a [Term]),
    Call(&'a str, &'a [Term]),
    Collection(Collection, &'a Term),
}

impl Layer<'_> {
    fn of(term: &Term) -> Translated<Layer<'_>> {
        Ok(match term.view() {
            View::Var(variable) => Layer::Var(variable.to_string().into()),
            View::Int(value) => Layer::Literal(Literal::Int(value)),
            View::Char(value) => Layer::Literal(Literal::Char(value)),
            View::Float(value) => Layer::Literal(Literal::Float(value)),
            View::Opaque(value) if let Some(value) = value.float() => Layer::Literal(Literal::Float(value)),
            View::Function => return Err("`<fn>` cannot stand in a rule".into()),
            View::Opaque(value) => {
                return Err(format!(
                    "the opaque value `{value}` cannot stand in a rule; return it from an `extern fn`"
                )
                .into());
            }
            View::App(symbol, parts) => match (symbol.built_in(), parts.len()) {
                (None, 1) if let Some(kind) = Collection::of(symbol) => Layer::Collection(kind, &parts[0]),
                (None, _) if split_path(symbol.name()).1.starts_with(char::is_uppercase) => {
                    Layer::Construct(symbol, parts)
                }
                (None, _) => Layer::Call(symbol.name(), parts),
                (Some(BuiltIn::Tuple), _) => Layer::Tuple(parts),
                (Some(value @ (BuiltIn::False | BuiltIn::True)), 0) => Layer::Bool(value == BuiltIn::True),
                (Some(BuiltIn::Nil), 0) | (Some(BuiltIn::Cons), 2) => {
                    let (mut items, mut rest) = (Vec::new(), term);
                    while let Some((item, tail)) = rest.as_cons() {
                        items.push(item);
                        rest = tail;
                    }
                    Layer::List(items, Some(rest).filter(|rest| !rest.is_nil()))
                }
                (_, count) => return Err(format!("`{}` cannot have {count} arguments", symbol.name()).into()),
            },
        })
    }
}

impl Translator {
    fn deeper(self) -> Translated<Self> {
        if self.depth == MAX_DEPTH {
            return Err(format!("this is nested too deeply: the limit is {MAX_DEPTH} levels").into());
        } else if self.depth == self.room {
            return Err(Untranslated::NeedsRoom);
        } else if !budget::hold(size_of::<Expr>() + budget::BLOCK) {
            return Err("this is past the budget".into());
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }

    fn pattern(self, term: &Term) -> Translated<Pattern> {
        let inner = self.deeper()?;
        let part = |part: &Term| inner.pattern(part);
        let kind = match Layer::of(term)? {
            Layer::Var(name) => PatternKind::Var(name),
            Layer::Literal(literal) => PatternKind::Literal(literal),
            Layer::Bool(value) => PatternKind::Bool(value),
            Layer::Tuple(parts) => PatternKind::Tuple(each(parts, part)?),
            Layer::List(items, None) if let Some(text) = text(&items) => PatternKind::Text(text),
            Layer::List(items, tail) => PatternKind::List(
                items.into_iter().map(part).collect::<Translated<_>>()?,
                tail.map(part).transpose()?.map(Box::new),
            ),
            Layer::Construct(symbol, parts) => PatternKind::Construct(
                self.path(symbol),
                self.fields(symbol, each(parts, part)?)?,
                Rest::Listed,
            ),
            Layer::Call(name, _) => return Err(not_data(name)),
            Layer::Collection(..) => {
                return Err(
                    "a map or a set cannot stand in a pattern; a `#[stored]` function can take one".into()
                );
            }
        };
        Ok(Node::new(kind, self.span))
    }

    fn expr(self, term: &Term) -> Translated<Expr> {
        let inner = self.deeper()?;
        let part = |part: &Term| inner.expr(part);
        let kind = match Layer::of(term)? {
            Layer::Var(name) => ExprKind::Name(name),
            Layer::Literal(literal) => ExprKind::Literal(literal),
            Layer::Bool(value) => ExprKind::Bool(value),
            Layer::Tuple(parts) => ExprKind::Tuple(each(parts, part)?),
            Layer::List(items, tail) => ExprKind::List(
                items.into_iter().map(part).collect::<Translated<_>>()?,
                tail.map(part).transpose()?.map(Box::new),
            ),
            Layer::Construct(symbol, parts) => {
                ExprKind::Construct(self.path(symbol), self.fields(symbol, each(parts, part)?)?)
            }
            Layer::Collection(kind, contents) => {
                let path = Path {
                    start: ast::Start::Here,
                    qualifiers: vec![self.name(kind.name())],
                    name: self.name("from"),
                };
                ExprKind::Call(
                    Box::new(Node::new(ExprKind::Path(Box::new(path)), self.span)),
                    vec![part(contents)?],
                )
            }
            Layer::Call(name, _) if self.role == Role::Row => return Err(not_data(name)),
            Layer::Call(name, arguments) => match (name, arguments, operator(name)) {
                (_, [a, b], Some(operator)) => ExprKind::Binary(operator, Box::new([part(a)?, part(b)?])),
                ("?", [_, _, ..], _) => ExprKind::Choice(each(arguments, part)?),
                ("!", [a], _) => ExprKind::Not(Box::new(part(a)?)),
                ("-", [a], _) => ExprKind::Negate(Box::new(part(a)?)),
                ("if", [a, b, c], _) => ExprKind::If(Box::new([part(a)?, part(b)?, part(c)?])),
                _ => {
                    let callee = match self.name(name).text {
                        path if path.contains("::") => {
                            ExprKind::Path(Box::new(Path::of_host(&path, self.span)))
                        }
                        name => ExprKind::Name(name),
                    };
                    let callee = Node::new(callee, self.span);
                    ExprKind::Call(Box::new(callee), each(arguments, part)?)
                }
            },
        };
        Ok(Node::new(kind, self.span))
    }

    fn name(self, text: &str) -> Name {
        budget::hold(text.len() + size_of::<Name>() + 2 * budget::BLOCK);
        Name { text: text.into(), span: self.span }
    }

    fn path(self, symbol: &Symbol) -> Box<Path> {
        let mut path = Path::of_host(&self.name(symbol.name()).text, self.span);
        path.qualifiers.extend(symbol.owner().map(|owner| self.name(owner)));
        Box::new(path)
    }

    fn fields<T>(self, symbol: &Symbol, parts: Vec<T>) -> Translated<Fields<T>> {
        match symbol.fields() {
            None => Ok(Fields::Positional(parts)),
            Some(names) if names.len() == parts.len() => {
                Ok(Fields::Named(names.iter().map(|name| self.name(name)).zip(parts).collect()))
            }
            Some(_) => {
                Err(format!("`{}` does not have one name for each of its fields", symbol.name()).into())
            }
        }
    }
}

/// Translates arguments, fields or the items of a tuple.
fn each<T>(parts: &[Term], translate: impl FnMut(&Term) -> Translated<T>) -> Translated<Vec<T>> {
    if parts.len() > MAX_ARITY {
        return Err(
            format!("{} arguments or fields are too many: the limit is {MAX_ARITY}", parts.len()).into()
        );
    }
    parts.iter().map(translate).collect()
}

/// The text of `items`, if they are characters and there are some.
fn text(items: &[&Term]) -> Option<String> {
    let character = |item: &&Term| if let View::Char(value) = item.view() { Some(value) } else { None };
    items
        .iter()
        .map(character)
        .collect::<Option<String>>()
        .filter(|text| !text.is_empty() && budget::hold(text.len()))
}

fn not_data(name: &str) -> Untranslated {
    format!("`{name}` is not a constructor, and only data may stand in a pattern or a row").into()
}

fn operator(name: &str) -> Option<Operator> {
    match name {
        "&&" => Some(Operator::And),
        "||" => Some(Operator::Or),
        "++" => Some(Operator::Append),
        _ => Primitive::with_sign(name).map(Operator::Primitive),
    }
}
