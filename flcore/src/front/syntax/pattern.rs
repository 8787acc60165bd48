//! The grammar of patterns, and of the literals and constructors that expressions share with them.

use std::sync::Arc;

use super::ast::{Fields, Form, Name, Node, Path, Pattern, PatternKind, Rest};
use super::parser::{BRACES, PARENS, Parsed, Parser};
use super::token::Kind;
use crate::ir::rules::Literal;
use crate::source::{MAX_DEPTH, Problem};
use crate::term::Float;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek() {
                Kind::OpenParen => return parser.parenthesized(Self::pattern, PatternKind::Tuple),
                Kind::OpenBracket => parser.list(Self::pattern, PatternKind::List)?,
                Kind::Upper => parser.constructor_pattern()?,
                _ => parser.simple_pattern()?,
            };
            if matches!(kind, PatternKind::List(..) | PatternKind::Text(_)) && kind.inner_depth() >= MAX_DEPTH
            {
                let message = format!(
                    "this pattern is nested too deeply: each item or character is a level, \
                     and the limit is {MAX_DEPTH}"
                );
                let problem = Problem::new(parser.since(start), message);
                return parser.fail(problem.help("match a variable, and compare it in a guard"));
            }
            parser.node(start, kind)
        })
    }

    fn simple_pattern(&mut self) -> Parsed<PatternKind> {
        let kind = match self.peek() {
            Kind::Lower if self.token(1).kind == Kind::OpenParen => {
                let name = self.written();
                let message = format!("a pattern cannot call a function, and `{name}` is not a constructor");
                let help = format!(
                    "constructors start with an upper-case letter; to run a function backwards, \
                     match a variable and add a guard such as `if {name}(..) =:= x`"
                );
                return self.fail(Problem::new(self.span(), message).help(help));
            }
            Kind::Lower => return Ok(PatternKind::Var(self.name().text)),
            Kind::Int(_) | Kind::Float(_) | Kind::Minus => return self.number().map(PatternKind::Literal),
            Kind::Underscore => PatternKind::Wildcard,
            Kind::Char(value) => PatternKind::Literal(Literal::Char(value)),
            Kind::Text(index) => PatternKind::Text(self.tokens.texts[index].clone()),
            Kind::True => PatternKind::Bool(true),
            Kind::False => PatternKind::Bool(false),
            _ => return self.expected("a pattern"),
        };
        self.bump();
        Ok(kind)
    }

    fn constructor_pattern(&mut self) -> Parsed<PatternKind> {
        let path = self.path()?;
        let mut rest = Rest::Listed;
        let fields = match self.peek() {
            Kind::OpenParen => Fields::Positional(self.separated(PARENS, Self::pattern)?),
            Kind::OpenBrace => {
                let fields = self.separated(BRACES, |parser| {
                    if !parser.eat(Kind::DotDot) {
                        return parser.named_field(Self::pattern, PatternKind::Var).map(Some);
                    }
                    rest = Rest::Ignored;
                    if parser.peek() == Kind::CloseBrace {
                        Ok(None)
                    } else {
                        parser.expected("`}` after `..`")
                    }
                })?;
                Fields::Named(fields.into_iter().flatten().collect())
            }
            _ => Fields::Positional(Vec::new()),
        };
        Ok(PatternKind::Construct(path, fields, rest))
    }

    /// `name: value`, or `name` for `name: name`.
    pub(super) fn named_field<K: Form>(
        &mut self,
        value: fn(&mut Self) -> Parsed<Node<K>>,
        variable: fn(Arc<str>) -> K,
    ) -> Parsed<(Name, Node<K>)> {
        let name = self.name_of(Kind::Lower, "the name of a field")?;
        let value = if self.eat(Kind::Colon) {
            value(self)?
        } else {
            Node::new(variable(name.text.clone()), name.span)
        };
        Ok((name, value))
    }

    pub(super) fn path(&mut self) -> Parsed<Box<Path>> {
        let first = self.name();
        Ok(Box::new(if self.eat(Kind::ColonColon) {
            Path { owner: Some(first), name: self.name_of(Kind::Upper, "the name of a constructor")? }
        } else {
            Path { owner: None, name: first }
        }))
    }

    /// A number with its sign.
    pub(super) fn number(&mut self) -> Parsed<Literal> {
        let start = self.span();
        let sign = if self.eat(Kind::Minus) { -1 } else { 1 };
        if let Kind::Float(magnitude) = self.peek() {
            self.bump();
            return Ok(Literal::Float(Float::new(magnitude.get().copysign(sign as f64))));
        }
        let Kind::Int(magnitude) = self.peek() else { return self.expected("a number") };
        self.bump();
        Ok(Literal::Int(i64::try_from(sign * i128::from(magnitude)).unwrap_or_else(|_| {
            let problem = Problem::new(self.since(start), "this number does not fit in an `i64`");
            self.problems.push(problem.help(format!("numbers run from {} to {}", i64::MIN, i64::MAX)));
            0
        })))
    }
}
