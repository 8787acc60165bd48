//! From rules to the flat form.
//!
//! Rules and `narrow` follow a [`DefinitionalTree`], and `match` is compiled by [`decision`]. No
//! right-hand side is copied, except once into a function's [`Simplification`].

mod decision;
mod expr;
mod locals;
mod matching;
mod narrowing;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use super::{Arm, Case, Expr, Flexibility, Function, FunctionId, Module, Pattern, Simplification, VarId};
use crate::diagnostic::Problem;
use crate::rules::{self, Attributes, ExprKind, Local};
use crate::tree::{self, DefinitionalTree, Evaluation, Head, TreeError};
use crate::types::{ConstructorId, Declarations, Origin, Signature};
use crate::{MAX_DEPTH, Span, depth};

/// The flat form of `module`, with the same [`FunctionId`]s. A function in `trees` follows the tree
/// given there. It recurses, so it needs room for [`MAX_DEPTH`] levels.
pub(crate) fn lower(
    module: &rules::Module,
    trees: &BTreeMap<FunctionId, DefinitionalTree>,
) -> Result<Module, Vec<Problem>> {
    let (mut functions, mut problems) = (Vec::with_capacity(module.functions.len()), Vec::new());
    for (index, function) in module.functions.iter().enumerate() {
        match lower_function(&module.declarations, function, trees.get(&FunctionId::new(index))) {
            Ok(function) => functions.push(function),
            Err(problem) => problems.push(*problem),
        }
    }
    if problems.is_empty() {
        Ok(Module { declarations: module.declarations.clone(), functions })
    } else {
        Err(problems)
    }
}

/// `goal` as a function of its unknowns. It needs room for the depth of the goal as written, and finds
/// its own for the depth that patterns add.
pub(crate) fn lower_goal(module: &rules::Module, goal: &rules::Goal) -> Result<Function, Vec<Problem>> {
    let lowered = depth::with_room(pattern_levels(&goal.body), || {
        let mut lowering = Lowering::new(&module.declarations, goal.unknowns.len());
        lowering.enter(&goal.variables);
        for (index, &(unknown, _)) in goal.unknowns.iter().enumerate() {
            lowering.bind(unknown, VarId::new(index));
        }
        let body = within_depth(lowering.expr(&goal.body)?, goal.body.span)?;
        let parameters = goal.unknowns.iter().map(|(_, unknown)| unknown.clone()).collect();
        Ok(Function {
            name: "goal".into(),
            signature: Signature { generics: Vec::new(), parameters, result: goal.result.clone() },
            attributes: Attributes::default(),
            body,
            simplification: None,
            variables: lowering.into_names(),
            origin: Origin::Program,
            untyped: false,
        })
    });
    let no_room = || Err(Problem::new(goal.body.span, "there is not enough memory for this goal").into());
    lowered.unwrap_or_else(no_room).map_err(|problem: Box<Problem>| vec![*problem])
}

/// A bound on the levels of recursion that the patterns in `expr` cause.
fn pattern_levels(expr: &rules::Expr) -> usize {
    let size = |pattern: &rules::Pattern| pattern.descendants().count();
    let levels = |expr: &rules::Expr| match &expr.kind {
        ExprKind::Match(_, arms) | ExprKind::Narrow(_, arms) => {
            arms.iter().map(|arm| size(&arm.pattern)).sum()
        }
        ExprKind::Block(locals, _) => locals
            .iter()
            .map(|local| if let Local::Let(pattern, _) = local { size(pattern) } else { 1 })
            .sum(),
        _ => 0,
    };
    expr.descendants().map(levels).sum()
}

fn lower_function(
    declarations: &Declarations,
    function: &rules::Function,
    custom: Option<&DefinitionalTree>,
) -> Lowered<Function> {
    let standard =
        tree::build(&tree::left_sides(function)).map_err(|rule| too_deep(function.rules[rule].span))?;
    let evaluation = Evaluation::given(function, &standard).map_err(|error| refusal(function, &error))?;
    custom.map_or(Ok(()), |tree| tree.validate(function)).map_err(|error| refusal(function, &error))?;

    let simplifies = evaluation == Evaluation::Simplifying || function.rules.iter().any(|rule| rule.law);
    let mut lowering = Lowering::new(declarations, function.signature.parameters.len());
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
        body,
        simplification,
        variables: lowering.into_names(),
        origin: function.origin,
        untyped: false,
    })
}

/// The rule of `function` at `index` as it would stand in a [`Simplification`], and the names of its
/// variables, unless lowering refuses it. It needs room for [`MAX_DEPTH`] levels.
pub(super) fn lower_rule(
    declarations: &Declarations,
    function: &rules::Function,
    index: usize,
) -> Option<(Expr, Vec<Arc<str>>)> {
    let mut lowering = Lowering::new(declarations, function.signature.parameters.len());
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

/// The problem is boxed to keep the frames of the recursion small.
type Lowered<T = Expr> = Result<T, Box<Problem>>;

fn too_deep(span: Span) -> Box<Problem> {
    let message =
        format!("this is nested more than {MAX_DEPTH} levels deep once its patterns are spelled out");
    let help = "each constructor or literal in a pattern is a level: compare long data with `==` or `=:=`, \
                or move a part into a function of its own";
    Problem::new(span, message).help(help).into()
}

fn within_depth(expr: Expr, span: Span) -> Lowered {
    if expr.depth() > MAX_DEPTH { Err(too_deep(span)) } else { Ok(expr) }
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
}

impl<'a> Lowering<'a> {
    fn new(declarations: &'a Declarations, arity: usize) -> Self {
        let variables = vec![Variable::default(); arity];
        Self { declarations, variables, source_names: &[], scope: Vec::new(), depth: 0 }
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
        if self.depth + levels > MAX_DEPTH {
            return Err(too_deep(span));
        }
        self.depth += levels;
        let result = lower(self);
        self.depth -= levels;
        result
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

fn with_locals(locals: Vec<(VarId, Expr)>, body: Expr) -> Expr {
    if locals.is_empty() { body } else { Expr::Let(locals, Box::new(body)) }
}
