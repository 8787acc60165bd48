//! The specializer as a pass. Its result is kept if its own cost analysis finds a loop with fewer steps.

use std::sync::Arc;

use flcore::Program;
use flcore::flat::{Expr, Function};
use flcore::types::Origin;

use super::{Decision, Pass, Report, Verdict};
use crate::Error;
use crate::calculus::facts::Facts;
use crate::calculus::narrow::is_rewritable;
use crate::calculus::{Budget, is_constructed, symbols};
use crate::specialize::{Note, Specializer};

/// The most visits to a symbol for one function.
const SHARE: usize = 20_000;
/// Each result is compiled, which counts as this many visits to each symbol of the program.
const BUILD_VISITS: usize = 20;

/// Specializes those functions of `original` that have something to be specialized to.
pub(super) fn run(original: &Program, mut budget: Budget, report: &mut Report) -> Result<(), Error> {
    let (module, facts) = (report.program.flat(), Facts::new(report.program.flat()));
    let is_candidate = |function: &&Function| {
        let has_known = || function.body.descendants().any(|part| has_known_argument(part, &facts));
        function.origin == Origin::Program
            && original.function(&function.name).is_some()
            && is_rewritable(function)
            && (function.attributes.specialize || has_known())
    };
    let names: Vec<Arc<str>> =
        module.functions.iter().filter(is_candidate).map(|each| each.name.clone()).collect();
    for name in names {
        let size: usize =
            report.program.flat().functions.iter().map(|function| symbols(&function.body)).sum();
        budget.spend(SHARE + size * BUILD_VISITS);
        if budget.is_spent() {
            report.decisions.push(Decision::new(
                Pass::Specialize,
                &name,
                Verdict::OutOfBudget,
                String::new(),
            ));
            break;
        }
        let result = Specializer::new().budget(SHARE).run_in_place(&report.program, &name)?;
        let gain = result
            .loops()
            .iter()
            .map(|each| each.costs())
            .find(|costs| costs.residual.steps < costs.original.steps);
        let obstacle = result.notes().iter().find(|note| matches!(note, Note::Budget | Note::Unchanged(_)));
        let (verdict, reason) = match (obstacle, gain) {
            (Some(Note::Budget), _) => {
                (Verdict::Declined, "it does not end within its share of the budget".to_owned())
            }
            (Some(note), _) => (Verdict::Declined, note.to_string()),
            (None, None) => (Verdict::Declined, "no loop would take fewer steps".to_owned()),
            (None, Some(costs)) => {
                report.program = result.program().clone();
                (Verdict::Applied, format!("a loop goes {costs}"))
            }
        };
        report.decisions.push(Decision::new(Pass::Specialize, &name, verdict, reason));
    }
    Ok(())
}

/// Whether `expr` is a call with a function as an argument, or with a constant that it branches on.
fn has_known_argument(expr: &Expr, facts: &Facts) -> bool {
    let Expr::Call(id, arguments) = expr else { return false };
    arguments.iter().enumerate().any(|(index, argument)| match argument {
        Expr::Function(_) | Expr::Lambda(..) => true,
        _ => facts.inspects(*id, index) && argument.descendants().all(is_constructed),
    })
}
