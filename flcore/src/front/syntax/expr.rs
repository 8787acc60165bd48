//! The grammar of expressions, by precedence climbing.

use super::ast::{Arm, Expr, ExprKind, Fields, Local, Name, Node, Operator, Path, PatternKind};
use super::parser::{BRACES, PARENS, Parsed, Parser};
use super::token::Kind;
use crate::ir::builtins::Scalar;
use crate::ir::rules::{Arithmetic, Comparison, Literal, Primitive};
use crate::source::{Problem, Span};

/// What `{` means after the name of a constructor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Brace {
    OpensFields,
    /// Directly after `if`, `match` or `narrow`.
    OpensBody,
}

enum Grouping {
    Left,
    Right,
    Never,
}

/// The operator that a token is, with its precedence. `?`, the loosest, is not binary.
fn operator(kind: Kind) -> Option<(Operator, u8, Grouping)> {
    let compare = |comparison| (Operator::Primitive(Primitive::Compare(comparison)), 3, Grouping::Never);
    let compute =
        |operation, level| (Operator::Primitive(Primitive::Arithmetic(operation)), level, Grouping::Left);
    Some(match kind {
        Kind::And => (Operator::Primitive(Primitive::Concurrent), 0, Grouping::Right),
        Kind::OrOr => (Operator::Or, 1, Grouping::Right),
        Kind::AndAnd => (Operator::And, 2, Grouping::Right),
        Kind::Differ => (Operator::Differ, 3, Grouping::Never),
        Kind::Unify => (Operator::Primitive(Primitive::Unify), 3, Grouping::Never),
        Kind::EqualEqual => compare(Comparison::Equal),
        Kind::NotEqual => compare(Comparison::NotEqual),
        Kind::Less => compare(Comparison::Less),
        Kind::LessEqual => compare(Comparison::LessOrEqual),
        Kind::Greater => compare(Comparison::Greater),
        Kind::GreaterEqual => compare(Comparison::GreaterOrEqual),
        Kind::PlusPlus => (Operator::Append, 4, Grouping::Right),
        Kind::Plus => compute(Arithmetic::Add, 5),
        Kind::Minus => compute(Arithmetic::Subtract, 5),
        Kind::Star => compute(Arithmetic::Multiply, 6),
        Kind::Slash => compute(Arithmetic::Divide, 6),
        Kind::Percent => compute(Arithmetic::Remainder, 6),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.choice(Brace::OpensFields)
    }

    fn choice(&mut self, brace: Brace) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let first = parser.binary(0, brace)?;
            if parser.peek() != Kind::Question {
                return Ok(first);
            }
            let mut alternatives = vec![first];
            while parser.eat(Kind::Question) {
                alternatives.push(parser.binary(0, brace)?);
            }
            parser.node(start, ExprKind::Choice(alternatives))
        })
    }

    /// An expression whose operators have at least the precedence `loosest`.
    fn binary(&mut self, loosest: u8, brace: Brace) -> Parsed<Expr> {
        let start = self.span();
        let mut left = self.cast(brace)?;
        while let Some((found, level, grouping)) = operator(self.peek()).filter(|found| found.1 >= loosest) {
            self.bump();
            let right = match grouping {
                Grouping::Right => self.nested(|parser| parser.binary(level, brace))?,
                Grouping::Left | Grouping::Never => self.binary(level + 1, brace)?,
            };
            if let (Grouping::Never, Some((_, _, Grouping::Never))) = (grouping, operator(self.peek())) {
                let problem = Problem::new(self.span(), "comparisons and `=:=` do not chain");
                return self.fail(problem.help("write `a < b && b < c`, or add parentheses"));
            }
            left = self.node(start, ExprKind::Binary(found, Box::new([left, right])))?;
        }
        if self.peek() == Kind::Equal {
            let problem = Problem::new(self.span(), "`=` is not an operator");
            return self.fail(problem.help("write `=:=` to unify, `==` to compare, or `=>` before a result"));
        }
        Ok(left)
    }

    /// No name can follow an operand, so `as` is a keyword only there.
    fn cast(&mut self, brace: Brace) -> Parsed<Expr> {
        let start = self.span();
        let mut operand = self.unary(brace)?;
        while self.peek() == Kind::Lower && self.written() == "as" {
            self.bump();
            let Some(target) =
                [Scalar::Int, Scalar::Float, Scalar::Char].into_iter().find(|to| to.name() == self.written())
            else {
                let help = "the number types are `i64` and `f64`; `to_string(x)` makes text";
                return self.fail(self.unexpected("`i64`, `f64` or `char`").help(help));
            };
            self.bump();
            operand = self.node(start, ExprKind::Cast(Box::new(operand), target))?;
        }
        Ok(operand)
    }

    fn unary(&mut self, brace: Brace) -> Parsed<Expr> {
        let form = match self.peek() {
            Kind::Bang => ExprKind::Not,
            Kind::Minus if !matches!(self.token(1).kind, Kind::Int(_) | Kind::Float(_)) => ExprKind::Negate,
            _ => return self.postfix(brace),
        };
        let start = self.bump();
        let operand = self.nested(|parser| parser.unary(brace))?;
        self.node(start, form(Box::new(operand)))
    }

    fn postfix(&mut self, brace: Brace) -> Parsed<Expr> {
        let start = self.span();
        let mut expr = self.primary(brace)?;
        loop {
            let kind = match self.peek() {
                Kind::OpenParen => ExprKind::Call(Box::new(expr), self.few(PARENS, "arguments", Self::expr)?),
                Kind::Dot => ExprKind::Field(Box::new(expr), self.field_name()?),
                _ => return Ok(expr),
            };
            expr = self.node(start, kind)?;
        }
    }

    fn field_name(&mut self) -> Parsed<Name> {
        self.bump();
        if let Kind::Int(_) = self.peek() {
            return Ok(self.name());
        }
        self.name_of(Kind::Lower, "the name of a field")
    }

    fn primary(&mut self, brace: Brace) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::OpenParen => return self.parenthesized(Self::expr, ExprKind::Tuple),
            Kind::OpenBrace => return self.block(),
            Kind::If => return self.conditional(),
            Kind::OpenBracket => self.list(Self::expr, ExprKind::List),
            _ if self.at_path() => self.construction(brace),
            Kind::Or | Kind::OrOr => return self.lambda(brace),
            Kind::Match | Kind::Narrow => self.cases(),
            _ => self.atom(),
        }?;
        self.node(start, kind)
    }

    fn atom(&mut self) -> Parsed<ExprKind> {
        let kind = match self.peek() {
            Kind::Lower => return Ok(ExprKind::Name(self.name().text)),
            Kind::Int(_) | Kind::Float(_) | Kind::Minus => return self.number().map(ExprKind::Literal),
            Kind::Underscore => ExprKind::Fresh,
            Kind::Char(value) => ExprKind::Literal(Literal::Char(value)),
            Kind::Text(index) => ExprKind::Text(self.tokens.texts[index].clone()),
            Kind::True => ExprKind::Bool(true),
            Kind::False => ExprKind::Bool(false),
            Kind::Let => {
                let help = "`let` stands in a block, as in `{ let x = 1; x + x }`";
                return self.fail(self.unexpected("an expression").help(help));
            }
            _ => return self.expected("an expression"),
        };
        self.bump();
        Ok(kind)
    }

    fn construction(&mut self, brace: Brace) -> Parsed<ExprKind> {
        let path = self.path()?;
        Ok(match self.peek() {
            _ if !path.name.is_upper() => ExprKind::Path(path),
            Kind::OpenParen => {
                ExprKind::Construct(path, Fields::Positional(self.separated(PARENS, Self::expr)?))
            }
            Kind::OpenBrace if brace == Brace::OpensFields => self.named_values(path)?,
            Kind::OpenBrace if matches!(self.token(2).kind, Kind::Colon | Kind::Comma) => {
                let name = &path.name.text;
                let message = format!("`{name} {{ .. }}` needs parentheses after `if`, `match` or `narrow`");
                return self
                    .fail(Problem::new(path.span(), message).help(format!("write `({name} {{ .. }})`")));
            }
            _ => ExprKind::Path(path),
        })
    }

    /// `{ name: value, .. }`, which may end in `..base`.
    fn named_values(&mut self, path: Box<Path>) -> Parsed<ExprKind> {
        let mut base = None;
        let fields = self.separated(BRACES, |parser| {
            if !parser.eat(Kind::DotDot) {
                return parser.named_field(Self::expr, ExprKind::Name).map(Some);
            }
            base = Some(Box::new(parser.expr()?));
            if parser.peek() == Kind::CloseBrace { Ok(None) } else { parser.expected("`}` after the base") }
        })?;
        let fields = Fields::Named(fields.into_iter().flatten().collect());
        Ok(match base {
            Some(base) => ExprKind::Update(path, fields, base),
            None => ExprKind::Construct(path, fields),
        })
    }

    fn lambda(&mut self, brace: Brace) -> Parsed<Expr> {
        if self.peek() == Kind::Or {
            return self.lambda_parameters(brace);
        }
        let start = self.bump();
        let body = self.choice(brace)?;
        self.node(start, ExprKind::Lambda(Vec::new(), Box::new(body)))
    }

    /// A lambda from its opening bar, which may be the second half of the `||` in `|x||y| x`.
    fn lambda_parameters(&mut self, brace: Brace) -> Parsed<Expr> {
        let start = self.bump();
        let mut parameters = Vec::new();
        while self.peek() != Kind::Or {
            parameters.push(self.side()?);
            if self.peek() == Kind::Colon {
                let help = "the type of a parameter is inferred, so leave it out";
                return self.fail(self.unexpected("`,` or `|`").help(help));
            }
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.limit_arity(start, parameters.len(), "parameters")?;
        let body = if self.peek() == Kind::OrOr {
            self.nested(|parser| parser.lambda_parameters(brace))?
        } else {
            self.close(start, Kind::Or, "`,` or ")?;
            self.choice(brace)?
        };
        self.node(start, ExprKind::Lambda(parameters, Box::new(body)))
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.bump();
        let pattern = self.eat(Kind::Let).then(|| self.pattern()).transpose()?;
        if pattern.is_some() {
            self.expect(Kind::Equal)?;
        }
        let first = self.span();
        let condition = self.choice(Brace::OpensBody)?;
        let whole = self.since(first);
        let then = self.block()?;
        if !self.eat(Kind::Else) {
            let problem = Problem::new(start, "this `if` has no `else`");
            return self.fail(problem.help("add `else { fail() }` if there is no value otherwise"));
        }
        let otherwise = if self.peek() == Kind::If { self.nested(Self::conditional)? } else { self.block()? };
        let Some(pattern) = pattern else {
            return self.node(start, ExprKind::If(Box::new([condition, then, otherwise])));
        };
        let (subject, guard) = split_chain(condition, whole);
        let other =
            Arm { pattern: Node::new(PatternKind::Wildcard, otherwise.span), guard: None, body: otherwise };
        self.node(start, ExprKind::Match(Box::new(subject), vec![Arm { pattern, guard, body: then }, other]))
    }

    /// `match` or `narrow`.
    fn cases(&mut self) -> Parsed<ExprKind> {
        let narrows = self.peek() == Kind::Narrow;
        self.bump();
        let subject = Box::new(self.choice(Brace::OpensBody)?);
        let opening = self.expect(Kind::OpenBrace)?;
        let mut arms = Vec::new();
        while !matches!(self.peek(), Kind::CloseBrace | Kind::Semicolon | Kind::End) {
            let pattern = self.pattern()?;
            if narrows && self.peek() == Kind::If {
                let problem = Problem::new(self.span(), "an arm of `narrow` cannot have a guard");
                return self.fail(problem.help("use `match`, or test with `if` inside the arm"));
            }
            let guard = self.guard()?;
            self.fat_arrow()?;
            arms.push(Arm { pattern, guard, body: self.expr()? });
            if !self.eat(Kind::Comma) && self.previous().kind != Kind::CloseBrace {
                break;
            }
        }
        self.close(opening, Kind::CloseBrace, "`,` or ")?;
        Ok(if narrows { ExprKind::Narrow(subject, arms) } else { ExprKind::Match(subject, arms) })
    }

    pub(super) fn guard(&mut self) -> Parsed<Option<Expr>> {
        self.eat(Kind::If).then(|| self.expr()).transpose()
    }

    /// Takes `=>`, or reports what was plainly meant for it and goes on.
    pub(super) fn fat_arrow(&mut self) -> Parsed<()> {
        if matches!(self.peek(), Kind::Equal | Kind::Arrow) {
            let problem =
                self.unexpected("`=>`").help(format!("write `=>` in place of `{}`", self.written()));
            self.problems.push(problem);
            self.bump();
            return Ok(());
        }
        self.expect(Kind::FatArrow).map(drop)
    }

    fn block(&mut self) -> Parsed<Expr> {
        let opening = self.expect(Kind::OpenBrace)?;
        let mut locals = Vec::new();
        loop {
            if self.eat(Kind::Let) {
                locals.push(self.binding()?);
            } else if self.at_free_statement() {
                locals.push(self.free()?);
            } else {
                break;
            }
            if self.peek() == Kind::Else {
                let help = "write `if let pattern = value { .. } else { .. }`";
                return self.fail(self.unexpected("`;`").help(help));
            }
            self.expect(Kind::Semicolon)?;
        }
        let body = self.expr()?;
        if (self.peek(), self.token(1).kind) == (Kind::Semicolon, Kind::CloseBrace) {
            return self.fail(self.unexpected("`}`").help("a block ends with its value, so remove the `;`"));
        }
        self.close(opening, Kind::CloseBrace, "")?;
        if locals.is_empty() { Ok(body) } else { self.node(opening, ExprKind::Block(locals, Box::new(body))) }
    }

    /// Only the `;` tells `free(x);` from a call of a function that is named `free`.
    fn at_free_statement(&self) -> bool {
        if self.written() != "free" || self.token(1).kind != Kind::OpenParen {
            return false;
        }
        let is_listed = |kind| matches!(kind, Kind::Lower | Kind::Upper | Kind::Underscore | Kind::Comma);
        let listed = (2..).take_while(|&ahead| is_listed(self.token(ahead).kind)).count();
        (self.token(listed + 2).kind, self.token(listed + 3).kind) == (Kind::CloseParen, Kind::Semicolon)
    }

    pub(super) fn free(&mut self) -> Parsed<Local> {
        let start = self.bump();
        let names = self.separated(PARENS, |parser| parser.name_of(Kind::Lower, "the name of a variable"))?;
        if names.is_empty() {
            return self
                .fail(Problem::new(self.since(start), "`free` needs at least one name, as in `free(x)`"));
        }
        Ok(Local::Free(names))
    }

    /// `pattern = expr`.
    pub(super) fn binding(&mut self) -> Parsed<Local> {
        if self.peek() == Kind::Lower && self.token(1).kind == Kind::OpenParen {
            let problem = Problem::new(self.span(), "a local is a pattern, so it cannot have parameters");
            return self.fail(problem.help(format!("write a function value: `{} = |x| ..`", self.written())));
        }
        let pattern = self.pattern()?;
        if self.peek() == Kind::Colon {
            return self
                .fail(self.unexpected("`=`").help("the type of a local is inferred, so leave it out"));
        }
        self.expect(Kind::Equal)?;
        Ok(Local::Let(pattern, self.expr()?))
    }
}

/// The subject and the guard in `if let pattern = subject && guard`. A `condition` in parentheses is shorter
/// than the `whole` of what was written, and is all subject.
fn split_chain(condition: Expr, whole: Span) -> (Expr, Option<Expr>) {
    match condition.kind {
        ExprKind::Binary(Operator::And, operands) if condition.span == whole => {
            let [subject, guard] = *operands;
            (subject, Some(guard))
        }
        _ => (condition, None),
    }
}
