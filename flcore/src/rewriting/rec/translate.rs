//! From the files of a specification to rules and goals.
//!
//! Where the left-hand sides of an operation have a definitional tree, their order cannot matter, and
//! each becomes a rule. Otherwise the operation becomes one rule with a `match` on its parameters.

use std::sync::Arc;

use indexmap::IndexMap;

use super::conditions::{DEEPEST_PLAN, Plan};
use super::file::{File, Section};
use super::sharing::Writer;
use super::signature::{Signature, Variables, sort_type};
use super::terms::{Reader, Side, Terms};
use super::{Parsed, terms};
use crate::ir::rules::{Arm, Expr, ExprKind, Goal, Module, Pattern, PatternKind, Rule, VarId};
use crate::ir::tree::{self, Tails};
use crate::ir::types::{ConstructorId, Declarations};
use crate::source::{MAX_DEPTH, Problem, Source, overdraft};

/// Up to this many fall-throughs are nested, which makes them jumps. More stand in one block.
const MOST_NESTED: usize = 100;

/// It recurses, so it needs room for the [levels](File::levels) of `files`.
pub(super) fn specification(files: &[File], sources: &[Source]) -> Result<(Module, Vec<Goal>), Vec<Problem>> {
    let mut problems = Vec::new();
    let signature = Signature::read(files, sources, &mut problems);
    let variables: Vec<_> =
        files.iter().map(|file| signature.variables(file, sources, &mut problems)).collect();
    // A declaration that is missing would make each of its uses an error too.
    if !problems.is_empty() {
        return Err(problems);
    }

    let (declarations, mut functions) = (signature.declarations(), signature.functions());
    let (mut terms, mut goals) = (Terms::new(), Vec::new());
    let mut rules: Vec<Vec<terms::Rule<'_>>> = functions.iter().map(|_| Vec::new()).collect();
    for (file, variables) in files.iter().zip(&variables) {
        file.read(Section::Rules, sources, &mut problems, |line, span| {
            let (function, rule) = Reader::new(&signature, variables, &mut terms).rule(line, span)?;
            rules[function.index()].push(rule);
            Ok(())
        });
        file.read(Section::Eval, sources, &mut problems, |line, span| {
            let goal = Reader::new(&signature, &Variables::new(), &mut terms).term(line, Side::Right)?;
            let mut writer = Writer::new(&terms, span);
            let body = writer.plan(&Plan::Result(goal.term), None);
            goals.push(Goal {
                unknowns: Vec::new(),
                body,
                result: sort_type(goal.sort),
                variables: writer.variables,
            });
            Ok(())
        });
    }

    let translator = Translator { terms: &terms, declarations: &declarations };
    for (function, rules) in functions.iter_mut().zip(&rules) {
        match translator.function(&rules.iter().collect::<Vec<_>>()) {
            Ok(rules) => function.rules = rules,
            Err(problem) => problems.push(*problem),
        }
        overdraft::check(function.span, Some(&function.name))?;
    }
    if problems.is_empty() {
        Ok((Module { declarations: Arc::new(declarations), functions }, goals))
    } else {
        Err(problems)
    }
}

/// Rules with one left-hand side: the first of them, and the plan for all.
type Group<'r, 'a> = (&'r terms::Rule<'a>, Plan);

struct Translator<'a> {
    terms: &'a Terms,
    declarations: &'a Declarations,
}

impl Translator<'_> {
    fn function(&self, rules: &[&terms::Rule<'_>]) -> Parsed<Vec<Rule>> {
        let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
        rules.iter().for_each(|&rule| groups.entry(rule.left).or_default().push(rule));
        let left_side = |group: &Vec<&terms::Rule<'_>>| {
            let mut writer = Writer::new(self.terms, group[0].span);
            (writer.patterns(group[0].left, &group[0].variables), writer)
        };
        let sides: Vec<_> = groups.values().map(left_side).collect();
        let indexed: Vec<_> = sides.iter().map(|(patterns, _)| &patterns[..]).enumerate().collect();
        if !tree::build(&indexed, Tails::Tested, MAX_DEPTH).is_ok_and(|tree| tree.is_sequential()) {
            return Ok(vec![self.first_match(rules)?]);
        }
        let translate = |((patterns, mut writer), group): ((_, Writer<'_>), &Vec<_>)| {
            let body = writer.plan(&self.group(group)?.1, None);
            Ok(rule(patterns, body, writer))
        };
        sides.into_iter().zip(groups.values()).map(translate).collect()
    }

    fn group<'r, 'a>(&self, rules: &[&'r terms::Rule<'a>]) -> Parsed<Group<'r, 'a>> {
        let plan = Plan::new(rules, self.terms, self.declarations).ok_or_else(|| {
            let message =
                format!("the rules with this left-hand side chain more than {DEEPEST_PLAN} conditions");
            Problem::new(rules[0].span, message).help("move some of them to an operation of their own")
        })?;
        Ok((rules[0], plan))
    }

    /// One rule that tries `rules` in order. An arm cannot fall through from its body, so a `match`
    /// ends after each group whose conditions may all fail, and the next is bound to a variable.
    fn first_match(&self, rules: &[&terms::Rule<'_>]) -> Parsed<Rule> {
        let mut segments = vec![Vec::new()];
        for group in rules.chunk_by(|one, next| one.left == next.left) {
            let mut group = self.group(group)?;
            let may_exit = !group.1.exits().is_empty();
            let last = segments.len() - 1;
            segments[last].push(group);
            segments.extend(may_exit.then(Vec::new));
        }
        segments.retain(|segment| !segment.is_empty());

        let mut writer = Writer::new(self.terms, rules[0].span);
        let parameters: Vec<_> =
            self.terms[rules[0].left].arguments.iter().map(|_| writer.declare("x")).collect();
        let labels: Vec<_> = segments[1..].iter().map(|_| writer.declare("otherwise")).collect();
        let mut body = write_match(&mut writer, &parameters, &segments[labels.len()], None);
        let mut locals = Vec::new();
        for (segment, &label) in segments.iter().zip(&labels).rev() {
            locals.push(writer.local(label, body));
            body = write_match(&mut writer, &parameters, segment, Some(label));
            if labels.len() <= MOST_NESTED {
                body = writer.block(std::mem::take(&mut locals), body);
            }
        }
        let patterns =
            parameters.iter().map(|&parameter| writer.pattern(PatternKind::Var(parameter))).collect();
        Ok(rule(patterns, writer.block(locals, body), writer))
    }
}

fn rule(patterns: Vec<Pattern>, body: Expr, writer: Writer<'_>) -> Rule {
    Rule {
        patterns,
        locals: Vec::new(),
        guard: None,
        body,
        law: false,
        variables: writer.variables,
        span: writer.span,
    }
}

/// A `match` on the tuple of `parameters`, which lowering never builds.
fn write_match(
    writer: &mut Writer<'_>,
    parameters: &[VarId],
    groups: &[Group<'_, '_>],
    otherwise: Option<VarId>,
) -> Expr {
    let mut arms = Vec::with_capacity(groups.len() + 1);
    for (first, plan) in groups {
        writer.span = first.span;
        let fields = writer.patterns(first.left, &first.variables);
        let pattern = writer.pattern(PatternKind::Construct(ConstructorId::TUPLE, fields));
        arms.push(Arm { pattern, guard: None, body: writer.plan(plan, otherwise) });
    }
    writer.span = groups[0].0.span;
    if let Some(label) = otherwise {
        arms.push(Arm {
            pattern: writer.pattern(PatternKind::Wildcard),
            guard: None,
            body: writer.expr(ExprKind::Var(label)),
        });
    }
    let fields = parameters.iter().map(|&parameter| writer.expr(ExprKind::Var(parameter))).collect();
    let tuple = writer.expr(ExprKind::Construct(ConstructorId::TUPLE, fields));
    writer.expr(ExprKind::Match(Box::new(tuple), arms))
}
