//! The grammar of patterns, and of the literals and constructors that expressions share with them.

use std::sync::Arc;

use super::ast::{End, Fields, Form, Name, Node, Pattern, PatternKind, Rest};
use super::parser::{Abandoned, BRACES, PARENS, Parsed, Parser};
use super::token::Kind;
use crate::ir::rules::Literal;
use crate::source::{MAX_DEPTH, Problem};
use crate::term::Float;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.eat(Kind::Or);
        let start = self.span();
        let first = self.side()?;
        if self.peek() != Kind::Or {
            return Ok(first);
        }
        let mut sides = vec![first];
        while self.eat(Kind::Or) {
            sides.push(self.side()?);
        }
        self.node(start, PatternKind::Or(sides))
    }

    /// A pattern with no `|` outside brackets.
    pub(super) fn side(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            if (parser.peek(), parser.token(1).kind) == (Kind::Lower, Kind::At) {
                let name = parser.name();
                parser.bump();
                if (parser.peek(), parser.token(1).kind) == (Kind::DotDot, Kind::CloseBracket) {
                    let problem =
                        Problem::new(start.to(parser.span()), "the rest of a list is named after its `..`");
                    return parser.fail(problem.help(format!("write `..{}`", name.text)));
                }
                let inner = parser.side()?;
                return parser.node(start, PatternKind::Bind(name, Box::new(inner)));
            }
            let first = (!matches!(parser.peek(), Kind::DotDot | Kind::DotDotEqual))
                .then(|| parser.primary_pattern())
                .transpose()?;
            let kind = match (first, parser.peek()) {
                (Some(left), Kind::PlusPlus) => {
                    parser.bump();
                    PatternKind::Call(None, vec![left, parser.side()?])
                }
                (low, Kind::DotDotEqual) => parser.range(low)?,
                (low, Kind::DotDot) if low.as_ref().is_none_or(is_bound) => parser.range(low)?,
                (first, _) => return first.ok_or(Abandoned),
            };
            parser.node(start, kind)
        })
    }

    /// A range, from its dots.
    fn range(&mut self, low: Option<Pattern>) -> Parsed<PatternKind> {
        let end = if self.peek() == Kind::DotDotEqual { End::Included } else { End::Excluded };
        let dots = self.bump();
        let has_high = end == End::Included
            || self.at_path()
            || matches!(
                self.peek(),
                Kind::Lower | Kind::Int(_) | Kind::Float(_) | Kind::Minus | Kind::Char(_)
            );
        if low.is_none() && !has_high {
            let problem = Problem::new(dots, "`..` cannot stand for several parts here");
            return self.fail(
                problem.help("write `_` for each of them, or `Name { .. }` for all of a constructor's"),
            );
        }
        let bounds = [low, has_high.then(|| self.primary_pattern()).transpose()?];
        if let Some(unfit) = bounds.iter().flatten().find(|bound| !is_bound(bound)) {
            let problem =
                Problem::new(unfit.span, "the bound of a range is a number, a character or a constant");
            return self.fail(
                problem.help("compare a variable in a guard; the rest of a list is written `[x, ..rest]`"),
            );
        }
        Ok(PatternKind::Range(Box::new(bounds), end))
    }

    fn primary_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match (self.peek(), self.token(1).kind) {
            (Kind::OpenParen, _) => return self.parenthesized(Self::pattern, PatternKind::Tuple),
            (Kind::OpenBracket, _) => self.list(Self::pattern, PatternKind::List)?,
            (Kind::Lower, Kind::OpenParen) => self.applied_pattern()?,
            _ if self.at_path() => self.applied_pattern()?,
            _ => self.simple_pattern()?,
        };
        if let PatternKind::List(items, None) = &kind
            && let Some(Pattern { kind: PatternKind::Or(sides), span, .. }) = items.last()
            && matches!(sides[sides.len() - 1].kind, PatternKind::Var(_) | PatternKind::Wildcard)
        {
            let problem =
                Problem::new(*span, "`|` here means either pattern, and its last side fits everything");
            return self.fail(problem.help("write the rest of a list as in `[x, ..xs]`"));
        }
        if matches!(kind, PatternKind::List(..) | PatternKind::Text(_)) && kind.inner_depth() >= MAX_DEPTH {
            let message = format!(
                "this pattern is nested too deeply: each item or character is a level, \
                 and the limit is {MAX_DEPTH}"
            );
            let problem = Problem::new(self.since(start), message);
            return self.fail(problem.help("match a variable, and compare it in a guard"));
        }
        self.node(start, kind)
    }

    fn simple_pattern(&mut self) -> Parsed<PatternKind> {
        let kind = match self.peek() {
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

    /// A constructor or a function, with its patterns.
    fn applied_pattern(&mut self) -> Parsed<PatternKind> {
        let path = self.path()?;
        if !path.name.is_upper() {
            return Ok(PatternKind::Call(Some(path), self.few(PARENS, "arguments", Self::pattern)?));
        }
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

fn is_bound(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Construct(_, Fields::Positional(fields), _) => fields.is_empty(),
        kind => matches!(kind, PatternKind::Literal(_)),
    }
}
