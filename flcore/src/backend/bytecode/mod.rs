//! From the flat form to bytecode.
//!
//! Each function is [tidied](tidy), which may add [specialized copies](specialize) of others. Then
//! [demand] analysis finds what need not be lazy, [emit] writes instructions, and [assemble] works out
//! live slots and links them. A goal is compiled the same way, into a segment of its own.

mod assemble;
mod branch;
mod builders;
mod cheap;
mod choice;
mod constant;
mod delay;
mod demand;
mod emit;
mod guards;
mod merge;
mod operands;
mod reach;
mod relations;
mod simplified;
mod specialize;
mod text;
mod tidy;

use std::sync::Arc;

use self::assemble::Assembler;
use self::demand::{Mode, Summary};
use self::reach::Searching;
use crate::ir::flat::{self, Arm, Builtin, Expr, FunctionId, Pattern, VarId};
use crate::machine::code::{Pc, Segment};
use crate::machine::memory::word::Word;
use crate::machine::run::native::Native;
use crate::source::budget;

/// A function needs more slots than a frame has, or the budget ran out in it.
#[derive(Debug)]
pub(crate) struct TooLarge(pub Option<Arc<str>>);

/// No pass looks into the body of a callee that has more nodes than this.
const LARGEST_CALLEE: usize = 1024;

/// What becomes of the bodies of a module that is compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bodies {
    Kept,
    /// The module serves only to compile goals afterwards, so its large bodies need not be copied.
    Taken,
}

/// A compiled program.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub segment: Arc<Segment>,
    /// Indexed by [`FunctionId`]; specialized copies follow the module's own functions.
    entries: Vec<Pc>,
    summaries: Vec<Summary>,
    searching: Vec<bool>,
    simplifying: Vec<bool>,
}

/// A function on its way through the compiler.
struct Definition {
    /// The function that errors and suspensions name; `None` for a goal.
    name: Option<Arc<str>>,
    parameters: Vec<VarId>,
    /// All variables are numbered below this.
    variables: usize,
    body: Expr,
    kind: Kind,
    /// Whether it starts by evaluating its parameters in full.
    is_strict: bool,
    /// The locals whose modes tidying has settled. A lazy one may yet turn out to be needed.
    settled: Vec<(VarId, Mode)>,
}

enum Kind {
    Plain,
    Extern(FunctionId),
    Builtin(Builtin),
    Stored(FunctionId),
    Tabled(FunctionId),
    Given(u32),
    Simplified { tests: Vec<Expr>, covers: bool },
}

impl Definition {
    fn of(function: &flat::Function, body: Expr, id: Option<FunctionId>) -> Self {
        let kind = match (&function.simplification, id) {
            _ if let Some(position) = function.attributes.given => Kind::Given(position),
            (_, Some(id)) if function.attributes.external => Kind::Extern(id),
            (_, Some(id)) if function.attributes.stored => Kind::Stored(id),
            (_, Some(id)) if function.attributes.tabled.is_some() => Kind::Tabled(id),
            _ if let Some(builtin) = function.attributes.builtin => Kind::Builtin(builtin),
            (Some(flat::Simplification { rules, laws }), _) => {
                let (outright, rest) = rules.split_at(rules.len().min(simplified::MOST_OUTRIGHT));
                let merged = merge::tests(rest, function.attributes.overlap);
                let tests = outright.iter().cloned().chain(merged).chain(laws.iter().cloned());
                Kind::Simplified { tests: tests.collect(), covers: !rules.is_empty() }
            }
            _ => Kind::Plain,
        };
        Self {
            name: id.map(|_| function.name.clone()),
            parameters: (0..function.arity()).map(VarId::new).collect(),
            variables: function.variables.len(),
            body,
            kind,
            is_strict: function.attributes.strict && function.attributes.relation_mark().is_none(),
            settled: Vec::new(),
        }
    }

    fn within_budget(&self) -> Result<(), TooLarge> {
        if budget::is_overdrawn() { Err(TooLarge(self.name.clone())) } else { Ok(()) }
    }

    /// The body and the tests.
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let tests = if let Kind::Simplified { tests, .. } = &self.kind { &tests[..] } else { &[] };
        std::iter::once(&self.body).chain(tests)
    }
}

impl Compiled {
    pub fn new(module: &mut flat::Module, bodies: Bodies) -> Result<Self, TooLarge> {
        let define = |(index, function): (usize, &mut flat::Function)| {
            let is_taken = bodies == Bodies::Taken && !is_within(&function.body, LARGEST_CALLEE);
            let is_given = function.attributes.given.is_some();
            let mut hide =
                || std::mem::replace(&mut function.body, Expr::Choice(vec![Expr::Fail; LARGEST_CALLEE]));
            let body = if is_given {
                hide();
                Expr::Fail
            } else if is_taken {
                hide()
            } else {
                function.body.clone()
            };
            Definition::of(function, body, Some(FunctionId::new(index)))
        };
        let definitions = module.functions.iter_mut().enumerate().map(define).collect();
        compile(module, None, definitions)
    }

    /// `native` must have been generated from the same rules.
    pub fn attach(&mut self, native: &Native) {
        if let Some(segment) = Arc::get_mut(&mut self.segment) {
            segment.native = native.entries(segment);
        }
    }

    pub fn entry(&self, function: FunctionId) -> Pc {
        self.entries[function.index()]
    }

    /// The code of a goal over `module`, from which this was compiled, and its entry.
    pub fn goal(&self, module: &flat::Module, goal: &flat::Function) -> Result<(Arc<Segment>, Pc), TooLarge> {
        let compiled = compile(module, Some(self), vec![Definition::of(goal, goal.body.clone(), None)])?;
        Ok((compiled.segment, compiled.entries[0]))
    }
}

/// Compiles definitions that are numbered on from those of `parent`.
fn compile(
    module: &flat::Module,
    parent: Option<&Compiled>,
    definitions: Vec<Definition>,
) -> Result<Compiled, TooLarge> {
    let (known_entries, known_summaries) =
        parent.map_or((&[][..], &[][..]), |parent| (&parent.entries, &parent.summaries));
    let mut searching = Searching::new(parent.map_or(&[], |parent| &parent.searching), &definitions);
    let simplifying = reach::simplifying(parent.map_or(&[], |parent| &parent.simplifying), &definitions);
    let definitions = tidy::all(module, &mut searching, known_entries.len(), definitions)?;
    let analysis = demand::Analysis::new(known_summaries, &definitions)?;
    let mut assembler =
        Assembler::new(parent.map(|parent| parent.segment.clone()), known_entries, definitions.len());
    for (index, definition) in definitions.iter().enumerate() {
        emit::definition(&mut assembler, module, &analysis, &searching, index, definition)
            .ok_or_else(|| TooLarge(definition.name.clone()))?;
    }
    let (mut segment, entries) = assembler.link();
    segment.simplifies = simplifying.contains(&true);
    let (summaries, searching) = (analysis.into_summaries(), searching.into_own());
    Ok(Compiled { segment: Arc::new(segment), entries, summaries, searching, simplifying })
}

/// The definition that `expr` calls, counted from `first`.
fn called(expr: &Expr, first: usize) -> Option<usize> {
    if let Expr::Call(function, _) = expr { function.index().checked_sub(first) } else { None }
}

/// The row of the table that `expr` computes, and its operands.
fn calculation<'a>(module: &flat::Module, expr: &'a Expr) -> Option<(Builtin, &'a [Expr])> {
    match expr {
        Expr::Primitive(operator, operands) => Some((operator.builtin()?, &operands[..])),
        Expr::Call(function, arguments) => {
            Some((module.functions.get(function.index())?.attributes.builtin?, arguments))
        }
        _ => None,
    }
}

/// The constructor and the position, if `expr` only takes one field of a variable.
fn selection(expr: &Expr) -> Option<(Word, usize)> {
    let Expr::Case(case) = expr else { return None };
    let (Expr::Var(_), [Arm { pattern: Pattern::Construct(constructor, fields), body: Expr::Var(result) }]) =
        (&case.scrutinee, &case.arms[..])
    else {
        return None;
    };
    Some((Word::constructor(*constructor, fields.len()), fields.iter().position(|field| field == result)?))
}

/// Whether `expr` has at most `most` nodes.
fn is_within(expr: &Expr, most: usize) -> bool {
    fn spend(expr: &Expr, left: &mut isize) {
        *left -= 1;
        let children = match expr {
            Expr::List(items, _) | Expr::Choice(items) | Expr::Apply(_, items) => items.len(),
            Expr::Construct(_, items) | Expr::Call(_, items) => items.len(),
            Expr::Let(locals, _) => locals.len(),
            Expr::Case(case) => case.arms.len(),
            _ => 0,
        };
        if children as isize > *left {
            *left = -1;
        } else {
            expr.for_each_child(|child| spend(child, left));
        }
    }
    let mut left = most as isize;
    spend(expr, &mut left);
    budget::spend(left.abs_diff(most as isize) / 4);
    left >= 0
}
