//! Reads terms and rules, and checks their sorts. Terms may be of any depth.
//!
//! Equal terms are stored once, and the variables of a rule are numbered from left to right. So a
//! repeated subterm, or a left-hand side that is repeated under other names, has one [`TermId`].

use std::collections::HashMap;

use indexmap::IndexSet;

use super::Parsed;
use super::signature::{Profile, Signature, Variables};
use super::tokens::{Line, Token};
use crate::ir::rules::FunctionId;
use crate::ir::types::{ConstructorId, TypeId};
use crate::source::{MAX_DEPTH, Problem, Span};

/// The deepest that a left-hand side may be.
const DEEPEST_PATTERN: usize = MAX_DEPTH / 2;

/// An index into [`Terms`]. A term comes after its arguments.
pub(super) type TermId = usize;

pub(super) type Terms = IndexSet<Term>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Variable(usize),
    Constructor(ConstructorId),
    Function(FunctionId),
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) head: Head,
    pub(super) arguments: Vec<TermId>,
}

/// `left = right` or `left <> right`.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub(super) left: TermId,
    pub(super) right: TermId,
    pub(super) equal: bool,
}

/// A rule whose left-hand side is linear: a repeated variable has become a condition.
pub(super) struct Rule<'a> {
    pub(super) left: TermId,
    pub(super) right: TermId,
    pub(super) conditions: Vec<Condition>,
    /// The name of each [`Head::Variable`].
    pub(super) variables: Vec<&'a str>,
    pub(super) span: Span,
}

/// A term, with its sort and the place of its head.
#[derive(Clone, Copy)]
pub(super) struct Sorted {
    pub(super) term: TermId,
    pub(super) sort: TypeId,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    /// Any side of a rule as it is written: it may repeat a variable, bring in one, or hold any symbol.
    Either,
}

/// Reads one rule or one `EVAL` term.
pub(super) struct Reader<'r, 'a> {
    signature: &'r Signature<'a>,
    declared: &'r Variables<'a>,
    terms: &'r mut Terms,
    /// The first occurrence of each variable on the left-hand side.
    bound: HashMap<&'a str, TermId>,
    variables: Vec<&'a str>,
    conditions: Vec<Condition>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(super) fn new(
        signature: &'r Signature<'a>,
        declared: &'r Variables<'a>,
        terms: &'r mut Terms,
    ) -> Self {
        Self {
            signature,
            declared,
            terms,
            bound: HashMap::new(),
            variables: Vec::new(),
            conditions: Vec::new(),
        }
    }

    /// Reads `left -> right [if condition and-if condition ..]`.
    pub(super) fn rule(mut self, line: &mut Line<'a>, span: Span) -> Parsed<(FunctionId, Rule<'a>)> {
        let name = line.peek().text;
        let left = self.term(line, Side::Left)?;
        let Head::Function(function) = self.terms[left.term].head else {
            let message = format!("a rule must define an operation, and `{name}` is not one");
            return Err(Problem::new(left.span, message)
                .help("only constructor-based systems can be run")
                .into());
        };
        let (right, conditions) = self.rest_of_rule(line, left, Side::Right)?;
        Ok((function, Rule { left: left.term, right, conditions, variables: self.variables, span }))
    }

    /// Reads the right-hand side and the conditions.
    pub(super) fn rest_of_rule(
        &mut self,
        line: &mut Line<'a>,
        left: Sorted,
        side: Side,
    ) -> Parsed<(TermId, Vec<Condition>)> {
        line.expect("->")?;
        let right = self.term(line, side)?;
        self.check_sort(right, left.sort)?;
        while line.eat("if") || line.eat("and-if") {
            let left = self.term(line, side)?;
            let equal = line.eat("=");
            if !equal && !line.eat("<>") {
                return Err(line.expected("`=` or `<>`"));
            }
            let right = self.term(line, side)?;
            self.check_sort(right, left.sort)?;
            self.conditions.push(Condition { left: left.term, right: right.term, equal });
        }
        Ok((right.term, std::mem::take(&mut self.conditions)))
    }

    pub(super) fn term(&mut self, line: &mut Line<'a>, side: Side) -> Parsed<Sorted> {
        // The applications whose arguments are being read.
        let mut open: Vec<(Token<'a>, &Profile, Vec<Sorted>)> = Vec::new();
        loop {
            let name = line.name("a term")?;
            let mut finished = if let Some(&sort) = self.declared.get(name.text) {
                Sorted { term: self.variable(name, side)?, sort, span: name.span }
            } else {
                let profile = self.symbol(name, side, open.len())?;
                if line.eat("(") {
                    open.push((name, profile, Vec::new()));
                    continue;
                }
                self.apply(name, profile, &[])?
            };
            loop {
                let Some((name, profile, mut arguments)) = open.pop() else { return Ok(finished) };
                arguments.push(finished);
                if line.eat(",") || line.eat(";") {
                    open.push((name, profile, arguments));
                    break;
                }
                if !line.eat(")") {
                    return Err(line.expected("`,` or `)`"));
                }
                finished = self.apply(name, profile, &arguments)?;
            }
        }
    }

    fn variable(&mut self, Token { text, span }: Token<'a>, side: Side) -> Parsed<TermId> {
        if side == Side::Right {
            let unbound =
                || Problem::new(span, format!("the variable `{text}` is not on the left-hand side")).into();
            return self.bound.get(text).copied().ok_or_else(unbound);
        }
        let head = Head::Variable(self.variables.len());
        let (term, _) = self.terms.insert_full(Term { head, arguments: Vec::new() });
        self.variables.push(text);
        let first = *self.bound.entry(text).or_insert(term);
        if side == Side::Either {
            return Ok(first);
        }
        if first != term {
            self.conditions.push(Condition { left: first, right: term, equal: true });
        }
        Ok(term)
    }

    /// The declaration of a symbol that stands below `depth` others.
    fn symbol(&self, Token { text, span }: Token<'a>, side: Side, depth: usize) -> Parsed<&'r Profile> {
        let problem = match self.signature.symbols.get(text) {
            None => Problem::new(span, format!("unknown name `{text}`"))
                .help("declare it under `CONS` or `OPNS`, or under `VARS` if it is a variable of a rule"),
            Some(profile) if side != Side::Left || depth == 0 => return Ok(profile),
            Some(Profile { head: Head::Function(_), span: declared, .. }) => Problem::new(
                span,
                format!("the operation `{text}` stands inside a left-hand side"),
            )
            .label(*declared, "declared here")
            .help("only constructor-based systems can be run: a pattern holds constructors and variables"),
            Some(_) if depth > DEEPEST_PATTERN => Problem::new(
                span,
                format!("this left-hand side is nested more than {DEEPEST_PATTERN} levels deep"),
            ),
            Some(profile) => return Ok(profile),
        };
        Err(problem.into())
    }

    fn apply(
        &mut self,
        Token { text, span }: Token<'_>,
        profile: &Profile,
        arguments: &[Sorted],
    ) -> Parsed<Sorted> {
        let (wanted, given) = (profile.parameters.len(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let problem =
                Problem::new(span, format!("`{text}` takes {wanted} argument{plural}, not {given}"));
            return Err(problem.label(profile.span, "declared here").into());
        }
        arguments
            .iter()
            .zip(&profile.parameters)
            .try_for_each(|(&argument, &sort)| self.check_sort(argument, sort))?;
        let arguments = arguments.iter().map(|argument| argument.term).collect();
        let (term, _) = self.terms.insert_full(Term { head: profile.head, arguments });
        Ok(Sorted { term, sort: profile.result, span })
    }

    fn check_sort(&self, found: Sorted, wanted: TypeId) -> Parsed<()> {
        if found.sort == wanted {
            return Ok(());
        }
        let [wanted, sort] = [wanted, found.sort].map(|sort| self.signature.sort_name(sort));
        Err(Problem::new(
            found.span,
            format!("expected a term of sort `{wanted}`, found one of sort `{sort}`"),
        )
        .into())
    }
}
