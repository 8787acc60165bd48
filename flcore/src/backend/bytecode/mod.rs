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
mod library;
mod merge;
mod operands;
mod reach;
mod relations;
mod simplified;
mod specialize;
mod text;
mod tidy;

use std::sync::{Arc, OnceLock};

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
    /// They are kept, and the code serves any program, so it numbers no constants.
    Shared,
}

/// A compiled program.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub segment: Arc<Segment>,
    callees: Callees,
    /// For each function, whether it is one of the library that has no code here.
    unused: Vec<bool>,
    /// With those filled in, for each group of the library.
    completed: [OnceLock<Callees>; 2],
}

/// What a caller has to know. It is indexed by [`FunctionId`]; specialized copies follow the module's own functions.
#[derive(Clone, Debug, Default)]
struct Callees {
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
    Constant,
    /// A routine takes its place.
    Routine(Pc),
    /// A routine gets the first try.
    Shortcut(Pc),
    /// One of the library that gets no code.
    Unused,
    Simplified {
        tests: Vec<Expr>,
        covers: bool,
    },
}

impl Definition {
    fn of(function: &flat::Function, body: Expr, id: Option<FunctionId>) -> Self {
        let kind = match (&function.simplification, id) {
            _ if let Some(kind) = library::kind(function) => kind,
            _ if function.attributes.constant
                && constant::image(&body, &mut Default::default()).is_none() =>
            {
                Kind::Constant
            }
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

    fn unused() -> Self {
        let (parameters, settled) = Default::default();
        Self {
            name: None,
            parameters,
            variables: 0,
            body: Expr::Fail,
            kind: Kind::Unused,
            is_strict: false,
            settled,
        }
    }

    fn is_used(&self) -> bool {
        !matches!(self.kind, Kind::Unused)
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
        let unused = library::unused(module);
        let define = |(index, function): (usize, &mut flat::Function)| {
            if unused[index] {
                return Definition::unused();
            } else if function.attributes.deferred {
                let function = crate::front::check::library::flat(FunctionId::new(index));
                return Definition::of(function, function.body.clone(), Some(FunctionId::new(index)));
            }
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
        let caches = bodies != Bodies::Shared;
        let (segment, callees) =
            compile(module, &Callees::default(), Segment::new(None, None), definitions, caches)?;
        Ok(Self { segment, callees, unused, completed: Default::default() })
    }

    /// `native` must have been generated from the same rules.
    pub fn attach(&mut self, native: &Native) {
        if let Some(segment) = Arc::get_mut(&mut self.segment) {
            segment.native = native.entries(segment);
        }
    }

    pub fn entry(&self, function: FunctionId) -> Pc {
        self.callees.entries[function.index()]
    }

    /// The code of a goal over `module`, from which this was compiled, and its entry.
    pub fn goal(&self, module: &flat::Module, goal: &flat::Function) -> Result<(Arc<Segment>, Pc), TooLarge> {
        let (known, shared) = self.callees_for(goal);
        let segment = Segment::new(Some(self.segment.clone()), shared.map(|shared| shared.segment.clone()));
        let (segment, own) =
            compile(module, known, segment, vec![Definition::of(goal, goal.body.clone(), None)], true)?;
        Ok((segment, own.entries[0]))
    }
}

/// Compiles definitions that are numbered on from the `known` ones into an empty segment.
fn compile(
    module: &flat::Module,
    known: &Callees,
    segment: Segment,
    definitions: Vec<Definition>,
    caches_constants: bool,
) -> Result<(Arc<Segment>, Callees), TooLarge> {
    let mut searching = Searching::new(&known.searching, &definitions);
    let simplifying = reach::simplifying(&known.simplifying, &definitions);
    let definitions = tidy::all(module, &mut searching, known.entries.len(), definitions)?;
    let analysis = demand::Analysis::new(&known.summaries, &definitions)?;
    let mut assembler = Assembler::new(segment, &known.entries, definitions.len(), caches_constants);
    for (index, definition) in definitions.iter().enumerate().filter(|(_, definition)| definition.is_used()) {
        emit::definition(&mut assembler, module, &analysis, &searching, index, definition)
            .ok_or_else(|| TooLarge(definition.name.clone()))?;
    }
    let (mut segment, entries) = assembler.link();
    segment.simplifies = simplifying.contains(&true);
    let (summaries, searching) = (analysis.into_summaries(), searching.into_own());
    Ok((Arc::new(segment), Callees { entries, summaries, searching, simplifying }))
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
            Some((library::function(module, *function)?.attributes.builtin?, arguments))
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
