//! An equation in the rule language.

use super::from_program::{Converter, Extent};
use crate::embed::Program;
use crate::front::syntax;
use crate::ir::rules::ExprKind;
use crate::rewriting::narrowing::Goal;
use crate::source::{Diagnostics, Problem, Source, Span};
use crate::term::Var;

pub(in crate::rewriting::narrowing) fn read_program_goal(
    program: &Program,
    text: &str,
) -> Result<Goal, Diagnostics> {
    let report = |problems| Diagnostics::new(problems, &[Source::new("<goal>", text)]);
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let malformed = || {
        let whole = Span { source: 0, start: 0, end: u32::try_from(text.len()).unwrap_or(u32::MAX) };
        report(vec![
            Problem::new(whole, "expected an equation").help("write `LEFT = RIGHT`, with a single `=`"),
        ])
    };
    let sign = syntax::equals_sign(text).ok_or_else(malformed)?;
    // `?` binds loosest, gives its operands one type, and is as long as `=`, so all places stay.
    let choice = Source::new("<goal>", format!("{}?{}", &text[..sign], &text[sign + 1..]));
    let goal = program.checked_goal(&choice).map_err(|mut problems| {
        for problem in problems.iter_mut().filter(|problem| problem.span.range().start == sign) {
            problem.message = problem.message.replace("`?`", "`=`");
        }
        report(problems)
    })?;
    let variables =
        goal.unknowns.iter().map(|(id, _)| (Var::new(id.0), Some(goal.variables[id.index()].clone())));
    let variables = variables.collect();
    let mut converter = Converter::new(program, Extent::Rules);
    converter.next_variable = goal.variables.len();
    let equation = converter.run(move |converter| {
        let mut body = &goal.body;
        if let ExprKind::Block(locals, inner) = &body.kind {
            converter.bind(locals);
            body = inner;
        }
        let ExprKind::Choice(alternatives) = &body.kind else { return None };
        let (left, right) =
            alternatives.split_at(alternatives.partition_point(|item| item.span.range().start < sign));
        (!left.is_empty() && !right.is_empty()).then(|| (converter.choice(left), converter.choice(right)))
    })?;
    let equation = equation.ok_or_else(malformed)?;
    if !converter.problems.is_empty() {
        return Err(report(converter.problems));
    }
    Ok(Goal::named(converter.finish()?, vec![equation], variables))
}
