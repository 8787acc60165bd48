//! Whether overlapping rules agree: their right-hand sides are identical under the unifier of their
//! left-hand sides, up to the names of bound variables.
//!
//! A right-hand side is spelled out in prefix notation, with each pattern variable as its position.
//! Rules that are spelled alike agree under any unifier, so they need not be compared pair by pair.

use std::collections::{HashMap, HashSet};
use std::mem::{Discriminant, discriminant};

use indexmap::IndexSet;

use super::overlap::{Cell, Found, Layout, Side, first_conflict};
use super::{Head, Part};
use crate::ir::rules::{Expr, ExprKind, FunctionId, Local, Pattern, Primitive, Rule, VarId};
use crate::ir::types::ConstructorId;
use crate::source::budget;

/// The first of `rules` that overlaps an earlier one and disagrees with it.
pub(super) fn first_disagreement(rules: &[(usize, &Rule)]) -> Found {
    let mut layout = Layout::default();
    let (mut spellings, mut seen) = (IndexSet::new(), HashSet::new());
    let (mut sides, mut indices) = (Vec::new(), Vec::new());
    for &(index, rule) in rules.iter().take_while(|_| !budget::is_overdrawn()) {
        let cells = layout.cells(&rule.patterns);
        let (class, _) = spellings.insert_full(Spelling::of(rule, &cells));
        let is_new = seen.insert((class, cells.iter().map(|cell| cell.symbol).collect::<Vec<_>>()));
        if is_new {
            sides.push(Side { size: cells.len() + spellings[class].len(), cells, class });
            indices.push(index);
        }
    }
    let instance = |of: usize, under: usize| instantiate(&spellings[sides[of].class], &sides[under].cells);
    let found = first_conflict(&sides, |one, other| instance(one, other).ne(instance(other, one)))?;
    Ok(found.map(|(earlier, later)| (indices[earlier], indices[later])))
}

/// `tokens` under the unifier of their own left-hand side and `other`. Both are linear, so a variable
/// becomes whatever `other` has at its position.
fn instantiate<'a>(tokens: &'a [Token], other: &'a [Cell]) -> impl Iterator<Item = Token> + 'a {
    let subpatterns: HashMap<usize, &[Cell]> =
        other.iter().enumerate().map(|(at, cell)| (cell.place, &other[at..cell.end])).collect();
    let spell = |cell: &Cell| cell.symbol.map_or(Token::Place(cell.place), Token::Head);
    let instance = tokens.iter().flat_map(move |&token| {
        let cells = if let Token::Place(place) = token { subpatterns.get(&place).copied() } else { None };
        cells.into_iter().flatten().map(spell).chain(cells.is_none().then_some(token))
    });
    instance.take_while(|_| budget::spend(1))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token {
    /// A variable of the left-hand side.
    Place(usize),
    /// Any other variable, numbered by first mention.
    Bound(usize),
    Head(Head),
    Wildcard,
    Form(Discriminant<ExprKind>),
    Local(Discriminant<Local>),
    Function(FunctionId),
    Primitive(Primitive),
    Number(usize),
}

/// What remains to be spelled.
enum Item<'a> {
    Token(Token),
    Expr(&'a Expr),
}

#[derive(Default)]
struct Spelling<'a> {
    tokens: Vec<Token>,
    variables: HashMap<VarId, Token>,
    bound: usize,
    /// In reverse order.
    pending: Vec<Item<'a>>,
}

impl<'a> Spelling<'a> {
    fn of(rule: &'a Rule, cells: &[Cell]) -> Vec<Token> {
        let variables = cells.iter().filter_map(|cell| Some((cell.variable?, Token::Place(cell.place))));
        let mut spelling = Self { variables: variables.collect(), ..Self::default() };
        spelling.locals(&rule.locals);
        spelling.pending.extend(rule.locals.iter().filter_map(Local::value).map(Item::Expr));
        spelling.pending.push(Item::Expr(&rule.body));
        spelling.pending.reverse();
        while let Some(item) = spelling.pending.pop() {
            let start = spelling.pending.len();
            match item {
                Item::Token(token) => spelling.tokens.push(token),
                Item::Expr(expr) => spelling.expr(expr),
            }
            spelling.pending[start..].reverse();
        }
        budget::hold((4 + spelling.tokens.len()) * 2 * size_of::<Token>());
        spelling.tokens
    }

    fn variable(&mut self, variable: VarId) {
        self.tokens.push(*self.variables.entry(variable).or_insert_with(|| {
            self.bound += 1;
            Token::Bound(self.bound)
        }));
    }

    fn binders(&mut self, variables: &[VarId]) {
        self.tokens.push(Token::Number(variables.len()));
        variables.iter().for_each(|&variable| self.variable(variable));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        for part in Part::of(pattern).descendants() {
            match part.head() {
                Some(symbol) => self.tokens.push(Token::Head(symbol)),
                None => match part.variable() {
                    Some(variable) => self.variable(variable),
                    None => self.tokens.push(Token::Wildcard),
                },
            }
        }
    }

    /// What `locals` bind, without their values. A `where` clause is spelled like a block.
    fn locals(&mut self, locals: &[Local]) {
        if !locals.is_empty() {
            self.tokens.push(Token::Number(locals.len()));
        }
        for local in locals {
            self.tokens.push(Token::Local(discriminant(local)));
            match local {
                Local::Let(pattern, _) => self.pattern(pattern),
                Local::Free(variables) => self.binders(variables),
            }
        }
    }

    /// Spells the outermost part of `expr`, and queues its subexpressions.
    fn expr(&mut self, expr: &'a Expr) {
        let form = Token::Form(discriminant(&expr.kind));
        let constructor = |constructor, arity| Token::Head(Head::Constructor(constructor, arity));
        match &expr.kind {
            ExprKind::Var(variable) => self.variable(*variable),
            ExprKind::Literal(literal) => self.tokens.push(Token::Head(Head::Literal(*literal))),
            ExprKind::Construct(id, fields) => self.tokens.push(constructor(*id, fields.len())),
            ExprKind::List(items, tail) => {
                let cell = |item| [Item::Token(constructor(ConstructorId::CONS, 2)), Item::Expr(item)];
                let end = tail.as_deref().map_or(Item::Token(constructor(ConstructorId::NIL, 0)), Item::Expr);
                return self.pending.extend(items.iter().flat_map(cell).chain([end]));
            }
            ExprKind::Block(locals, _) => self.locals(locals),
            ExprKind::Field(_, _, index) => self.tokens.extend([form, Token::Number(*index)]),
            ExprKind::Call(id, _) | ExprKind::Function(id) => {
                self.tokens.extend([form, Token::Function(*id)])
            }
            ExprKind::Primitive(primitive, _) => self.tokens.push(Token::Primitive(*primitive)),
            ExprKind::Apply(_, items) | ExprKind::Choice(items) => {
                self.tokens.extend([form, Token::Number(items.len())])
            }
            ExprKind::Lambda(parameters, _) => {
                self.tokens.push(form);
                self.binders(parameters);
            }
            ExprKind::Match(_, arms) | ExprKind::Narrow(_, arms) => {
                self.tokens.extend([form, Token::Number(arms.len())]);
                for arm in arms {
                    self.pattern(&arm.pattern);
                    self.tokens.push(Token::Number(arm.guard.iter().len()));
                }
            }
            ExprKind::Fresh
            | ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::If(_)
            | ExprKind::Values(_)
            | ExprKind::Fail => self.tokens.push(form),
        }
        expr.for_each_child(|child| self.pending.push(Item::Expr(child)));
    }
}
