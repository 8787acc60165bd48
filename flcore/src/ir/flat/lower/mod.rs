//! From rules to the flat form.
//!
//! Rules and `narrow` follow a [`DefinitionalTree`], and `match` is compiled by [`decision`]. No
//! right-hand side is copied, except once into a function's [`Simplification`].

mod constants;
mod decision;
mod expr;
mod locals;
mod matching;
mod narrowing;
mod subjects;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use super::{Arm, Case, Expr, Flexibility, Function, FunctionId, Module, Pattern, Simplification, VarId};
use crate::ir::rules::{Attributes, ExprKind, Local};
use crate::ir::tree::{DefinitionalTree, Evaluation, Head, LeftSide, Tails, TreeError};
use crate::ir::types::{ConstructorId, Declarations, Origin, Signature};
use crate::ir::{rules, tree};
use crate::source::budget::BLOCK;
use crate::source::{MAX_DEPTH, Problem, Span, budget, depth, overdraft};

/// What a node and a variable of the flat form are charged. The compiler works on a copy of both.
const NODE_BYTES: usize = 2 * (size_of::<Expr>() + BLOCK);
const CASE_BYTES: usize = 2 * (size_of::<Case>() + 2 * BLOCK);
const ARM_BYTES: usize = 2 * size_of::<Arm>();
const VARIABLE_BYTES: usize = 96;

/// The flat form of `module`, whose rules are `written` levels deep, with the same [`FunctionId`]s.
/// A function in `trees` follows the tree given there. A stub stays one, and `library` gives what it stands for.
pub(crate) fn lower(
    module: &rules::Module,
    written: usize,
    trees: &BTreeMap<FunctionId, DefinitionalTree>,
    library: fn(FunctionId) -> &'static Function,
) -> Result<Module, Vec<Problem>> {
    let (mut functions, mut problems) = (Vec::with_capacity(module.functions.len()), Vec::new());
    // A function that needs more room is taken up again, and those after it keep that room.
    let rest = |room| {
        for (index, function) in module.functions.iter().enumerate().skip(functions.len() + problems.len()) {
            if function.attributes.deferred {
                let stub = Function::new(function.name.clone(), 0, Vec::new(), Expr::Fail);
                functions.push(Function { attributes: function.attributes, origin: function.origin, ..stub });
                continue;
            }
            let lowering = Lowering::new(&module.declarations, function.signature.parameters.len(), room);
            let lowered = lower_function(lowering, function, trees.get(&FunctionId::new(index)));
            if let Err(refusal) = overdraft::check(function.span, Some(&function.name)) {
                return Some(Err(refusal));
            }
            match lowered {
                Ok(function) => functions.push(function),
                Err(refusal) => problems.push(refusal.into_problem(room)?),
            }
        }
        Some(Ok(()))
    };
    depth::with_growing_room(written, rest).unwrap_or_else(|| Err(depth::no_room(Span::NOWHERE)))?;
    if problems.is_empty() && functions.iter().any(|function| function.attributes.constant) {
        let whole = functions
            .iter()
            .enumerate()
            .map(|(index, own)| if own.attributes.deferred { library(FunctionId::new(index)) } else { own });
        problems = constants::check(module, &Vec::from_iter(whole));
    }
    if problems.is_empty() {
        Ok(Module { declarations: module.declarations.clone(), functions })
    } else {
        Err(problems)
    }
}

/// `goal`, which is `written` levels deep, as a function of its unknowns.
pub(crate) fn lower_goal(
    module: &rules::Module,
    goal: &rules::Goal,
    written: usize,
) -> Result<Function, Vec<Problem>> {
    let attempt = |room| {
        let mut lowering = Lowering::new(&module.declarations, goal.unknowns.len(), room);
        lowering.enter(&goal.variables);
        for (index, &(unknown, _)) in goal.unknowns.iter().enumerate() {
            lowering.bind(unknown, VarId::new(index));
        }
        let body = match lowering.expr(&goal.body).and_then(|body| within_depth(body, goal.body.span)) {
            Ok(body) => body,
            Err(refusal) => return Some(Err(vec![refusal.into_problem(room)?])),
        };
        let parameters = goal.unknowns.iter().map(|(_, unknown)| unknown.clone()).collect();
        Some(Ok(Function {
            name: "goal".into(),
            signature: Signature { generics: Vec::new(), parameters, result: goal.result.clone() },
            attributes: Attributes::default(),
            columns: Vec::new(),
            body,
            simplification: None,
            variables: lowering.into_names(),
            origin: Origin::Program,
            untyped: false,
        }))
    };
    let lowered = depth::with_growing_room(written, attempt);
    overdraft::check(goal.body.span, None)?;
    lowered.unwrap_or_else(|| Err(depth::no_room(goal.body.span)))
}

/// A bound on the levels of the tree of `function`, and of each of its rules in flat form.
pub(super) fn levels(function: &rules::Function) -> usize {
    let size = |pattern: &rules::Pattern| pattern.descendants().count();
    let local = |local: &Local| if let Local::Let(pattern, _) = local { 1 + size(pattern) } else { 1 };
    let added = |expr: &rules::Expr| match &expr.kind {
        ExprKind::Match(_, arms) | ExprKind::Narrow(_, arms) => {
            arms.iter().map(|arm| 1 + size(&arm.pattern)).sum()
        }
        ExprKind::Block(locals, _) => locals.iter().map(local).sum(),
        _ => 0,
    };
    let rule = |rule: &rules::Rule| {
        let exprs = rule.locals.iter().filter_map(Local::value).chain(&rule.guard).chain([&rule.body]);
        let deepest = exprs.map(|expr| expr.depth() + expr.descendants().map(added).sum::<usize>()).max();
        let patterns = rule.patterns.iter().map(|pattern| 2 * size(pattern));
        patterns.chain(rule.locals.iter().map(local)).chain(deepest).sum()
    };
    function.rules.iter().map(rule).max().unwrap_or(0)
}

fn lower_function<'a>(
    mut lowering: Lowering<'a>,
    function: &'a rules::Function,
    custom: Option<&DefinitionalTree>,
) -> Lowered<Function> {
    budget::hold(size_of::<Function>());
    let standard =
        lowering.tree_of(&tree::left_sides(function), Tails::LeftOut, |rule| function.rules[rule].span)?;
    let evaluation = Evaluation::given(function, &standard).map_err(|error| refusal(function, &error))?;
    custom.map_or(Ok(()), |tree| tree.validate(function)).map_err(|error| refusal(function, &error))?;

    let simplifies = evaluation == Evaluation::Simplifying || function.rules.iter().any(|rule| rule.law);
    let body = lowering.rules(function, custom.unwrap_or(&standard), simplifies)?;
    let mut simplification = simplifies.then(|| Simplification { rules: Vec::new(), laws: Vec::new() });
    if let Some(Simplification { rules, laws }) = &mut simplification {
        for (index, rule) in function.rules.iter().enumerate() {
            if rule.law || evaluation != Evaluation::EveryRule {
                let list = if rule.law { &mut *laws } else { &mut *rules };
                list.push(lowering.rule_alone(function, index)?);
            }
        }
    }
    Ok(Function {
        name: function.name.clone(),
        signature: function.signature.clone(),
        attributes: function.attributes,
        columns: function.columns.clone(),
        body,
        simplification,
        variables: lowering.into_names(),
        origin: function.origin,
        untyped: false,
    })
}

/// The rule of `function` at `index` as it would stand in a [`Simplification`], and the names of its
/// variables, unless lowering refuses it. It needs room for its [`levels`].
pub(super) fn lower_rule(
    declarations: &Declarations,
    function: &rules::Function,
    index: usize,
) -> Option<(Expr, Vec<Arc<str>>)> {
    let mut lowering = Lowering::new(declarations, function.signature.parameters.len(), MAX_DEPTH);
    Some((lowering.rule_alone(function, index).ok()?, lowering.into_names()))
}

fn refusal(function: &rules::Function, error: &TreeError) -> Problem {
    let name = &function.name;
    if *error == TreeError::TooEntangled {
        let help = "mark it `#[confluent]` to promise that they do, or `#[nondet]` to get every result";
        return Problem::new(function.span, format!("in `{name}`, {error}")).help(help);
    }
    let &TreeError::Disagreement { earlier, later } = error else {
        return Problem::new(function.span, format!("the tree given for `{name}` does not fit it: {error}"));
    };
    let message = format!("this rule of `{name}` overlaps an earlier one and gives a different result");
    Problem::new(function.rules[later].span, message)
        .label(function.rules[earlier].span, "this rule applies to some of the same calls")
        .help(
            "rules have no priority: use `match` to take the first that fits, add a guard to tell them \
             apart, or mark the function `#[nondet]` to get both results",
        )
}

/// Why there is no flat form.
enum Refusal {
    /// It is boxed to keep the frames of the recursion small.
    Problem(Box<Problem>),
    /// There is no room for what stands here, or no budget.
    Stopped(Span),
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self::Problem(problem.into())
    }
}

impl Refusal {
    /// The problem, unless more `room` might solve it.
    fn into_problem(self, room: usize) -> Option<Problem> {
        match self {
            Self::Problem(problem) => Some(*problem),
            Self::Stopped(span) => (room == MAX_DEPTH || budget::is_overdrawn()).then(|| too_deep(span)),
        }
    }
}

type Lowered<T = Expr> = Result<T, Refusal>;

fn too_deep(span: Span) -> Problem {
    let message =
        format!("this is nested more than {MAX_DEPTH} levels deep once its patterns are spelled out");
    let help = "each constructor or literal in a pattern is a level: compare long data with `==` or `=:=`, \
                or move a part into a function of its own";
    Problem::new(span, message).help(help)
}

fn within_depth(expr: Expr, span: Span) -> Lowered {
    if expr.depth() > MAX_DEPTH { Err(too_deep(span).into()) } else { Ok(expr) }
}

/// A variable of the flat function.
#[derive(Clone, Default)]
struct Variable {
    /// That of the first source variable that stands for it.
    name: Option<Arc<str>>,
    uses: usize,
}

/// The state of lowering one function.
struct Lowering<'a> {
    declarations: &'a Declarations,
    variables: Vec<Variable>,
    /// The names of the current rule's variables.
    source_names: &'a [Arc<str>],
    /// What each variable of the current rule stands for, once it is bound.
    scope: Vec<Option<VarId>>,
    /// How deep the recursion is: never more than the depth of the result.
    depth: usize,
    /// How deep it may get.
    room: usize,
    /// How much deeper it would be with packed text spelled out. That form has to fit the limit too.
    packed: usize,
}

impl<'a> Lowering<'a> {
    fn new(declarations: &'a Declarations, arity: usize, room: usize) -> Self {
        let variables = vec![Variable::default(); arity];
        Self { declarations, variables, source_names: &[], scope: Vec::new(), depth: 0, room, packed: 0 }
    }

    fn into_names(self) -> Vec<Arc<str>> {
        static UNNAMED: LazyLock<Arc<str>> = LazyLock::new(|| "x".into());
        self.variables.into_iter().map(|variable| variable.name.unwrap_or_else(|| UNNAMED.clone())).collect()
    }

    /// Starts on a rule whose variables have these names.
    fn enter(&mut self, names: &'a [Arc<str>]) {
        self.source_names = names;
        self.scope.clear();
        self.scope.resize(names.len(), None);
    }

    fn fresh(&mut self) -> VarId {
        budget::hold(VARIABLE_BYTES);
        self.variables.push(Variable::default());
        VarId::new(self.variables.len() - 1)
    }

    /// Lets the rule's variable `source` stand for `variable`.
    fn bind(&mut self, source: VarId, variable: VarId) {
        self.scope[source.index()] = Some(variable);
        self.lend_name(source, variable);
    }

    fn lend_name(&mut self, source: VarId, variable: VarId) {
        self.variables[variable.index()]
            .name
            .get_or_insert_with(|| self.source_names[source.index()].clone());
    }

    /// A new variable for the rule's variable `source`.
    fn declare(&mut self, source: VarId) -> VarId {
        let variable = self.fresh();
        self.bind(source, variable);
        variable
    }

    /// A use of `variable`.
    fn mention(&mut self, variable: VarId) -> Expr {
        self.variables[variable.index()].uses += 1;
        Expr::Var(variable)
    }

    /// Runs `lower` for something that will stand at least `levels` deeper.
    fn descend<T>(
        &mut self,
        levels: usize,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.depth + levels > self.room.min(MAX_DEPTH.saturating_sub(self.packed)) || !budget::spend(1) {
            return Err(Refusal::Stopped(span));
        }
        self.depth += levels;
        let result = lower(self);
        self.depth -= levels;
        result
    }

    /// Runs `lower` for the arm of `pattern`.
    fn below_pattern(
        &mut self,
        pattern: &Pattern,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let more = if let Pattern::Text(text) = pattern { text.levels() - 1 } else { 0 };
        self.packed += more;
        let result = self.descend(1, span, lower);
        self.packed -= more;
        result
    }

    /// The tree of `sides`, each of which has a `place`.
    fn tree_of(
        &self,
        sides: &[LeftSide<'_>],
        tails: Tails,
        place: impl FnOnce(usize) -> Span,
    ) -> Lowered<DefinitionalTree> {
        tree::build(sides, tails, self.room).map_err(|side| Refusal::Stopped(place(side)))
    }

    /// `symbol` with a new variable for each field.
    fn pattern(&mut self, symbol: Head) -> Pattern {
        match symbol {
            Head::Literal(literal) => Pattern::Literal(literal),
            Head::Constructor(id, arity) => {
                Pattern::Construct(id, (0..arity).map(|_| self.fresh()).collect())
            }
        }
    }
}

fn case(flexibility: Flexibility, scrutinee: Expr, arms: Vec<Arm>, default: Option<Expr>) -> Expr {
    budget::hold(CASE_BYTES + arms.len() * ARM_BYTES);
    Expr::Case(Box::new(Case { flexibility, scrutinee, arms, default }))
}

fn boolean_arm(value: bool, body: Expr) -> Arm {
    let constructor = if value { ConstructorId::TRUE } else { ConstructorId::FALSE };
    Arm { pattern: Pattern::Construct(constructor, Vec::new()), body }
}

/// `body` if `guard` narrows to `true`.
fn guarded(guard: Expr, body: Expr) -> Expr {
    case(Flexibility::Flexible, guard, vec![boolean_arm(true, body)], None)
}
