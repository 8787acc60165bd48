//! Theorem 1: the costs that are predicted for the original program are those measured on it.
//!
//! The cost pairs are sums of marks. Here each mark becomes a real identity function, so a profile of the
//! residual program says how often each was passed, in lazy places too.

use flcore::Program;
use flcore::flat::{Expr, Function, FunctionId, Module, VarId, with_room};
use testkit::{Features, Sample};

use super::Specializer;
use super::assemble::{Assembly, export};
use super::drive::Driver;
use super::residual::{Label, Residual};
use super::templates::Templates;
use crate::cost::{Cost, Measurement, size};
use crate::rebuild::rebuild;

/// The label that each identity function stands for. [`Label::Function`] counts calls of that function.
type Counters = Vec<(String, Label)>;

fn counter(module: &mut Module, counters: &mut Counters, label: Label) -> FunctionId {
    let name = format!("counter{}", counters.len());
    module.functions.push(Function::new(name.as_str().into(), 1, vec!["x".into()], Expr::Var(VarId::new(0))));
    counters.push((name, label));
    FunctionId::new(module.functions.len() - 1)
}

/// Links marks and calls in one pass, since a linked call could be mistaken for a label.
fn instrument(residual: &Residual, expr: &mut Expr, target: &mut impl FnMut(Label) -> FunctionId) {
    if let (Some(label), Expr::Call(function, _)) = (residual.label(expr), &mut *expr) {
        *function = target(label);
    }
    expr.for_each_child_mut(|child| instrument(residual, child, target));
}

/// The residual program with counters, and whether it has closures.
fn metered(program: &Program) -> Option<(Program, Counters, bool)> {
    let (options, entry) = (Specializer::new().budget(20_000), program.function("entry")?);
    let mut assembly = Assembly::new(Driver::new(Templates::new(program.flat()), &options), entry);
    let (bodies, residual) = (assembly.draft().marked, &assembly.driver.residual);
    let (mut module, mut counters, mut has_closures) = (program.flat().clone(), Counters::new(), false);
    let first = module.functions.len();
    let place = |function| FunctionId::new(first + bodies.functions.range(..function).count());
    module.functions.resize(first + bodies.functions.len(), module.functions[entry.index()].clone());
    let all = bodies.functions.iter().map(|(&function, body)| (Some(function), body));
    for (function, body) in all.chain([(None, &bodies.entry)]) {
        let mut body = body.clone();
        has_closures |= body.descendants().any(|expr| matches!(expr, Expr::Lambda(..)));
        instrument(residual, &mut body, &mut |label| match label {
            Label::Function(callee) => place(callee),
            mark => counter(&mut module, &mut counters, mark),
        });
        let Some(function) = function else {
            let exported = export(residual, "entry".into(), &assembly.parameters, body);
            let entry = &mut module.functions[entry.index()];
            (entry.body, entry.variables) = (exported.body, exported.variables);
            continue;
        };
        let body = Expr::Call(counter(&mut module, &mut counters, Label::Function(function)), vec![body]);
        let (name, parameters) = (format!("entry{function}"), &residual.functions[function].parameters);
        module.functions[place(function).index()] = export(residual, name.into(), parameters, body);
    }
    Some((rebuild(program, &module).ok()?, counters, has_closures))
}

/// The cost that the original must have, and how much more it may have.
fn predict(residual: &Measurement, counters: &Counters) -> (Cost, Cost) {
    let is_original = |name: &str| !name.starts_with("counter") && !name.starts_with("entry");
    let (mut certain, mut possible) = (residual.cost(), Cost::default());
    certain.applications =
        residual.profile().iter().filter(|row| is_original(row.0)).map(|row| row.1.applications).sum();
    for (name, label) in counters {
        let count = residual.profile().of(name).steps;
        let times = |cost: Cost| Cost::new(count * cost.steps, count * cost.cases, count * cost.applications);
        certain.steps -= count;
        match *label {
            Label::Function(_) => certain.steps -= count,
            Label::Saved(cost) => certain += times(cost),
            Label::Anticipated(cost) => possible += times(cost),
        }
    }
    (certain, possible)
}

fn measure(program: &Program, goal: &str) -> Vec<Measurement> {
    crate::cost(program, goal).unwrap().max_steps(20_000).answers().take(6).map_while(Result::ok).collect()
}

#[test]
fn predicted_costs_are_the_measured_ones() {
    // The work of a test that simplification cuts short depends on the length of its turns. That of a
    // constant is done once, and is predicted for each use.
    let features =
        Features::ALL - Features::OVERLAPS - Features::LAWS - Features::VALUES - Features::RUST_ITEMS;
    let (mut exact, mut bounded) = (0, 0);
    for seed in testkit::seeds(100) {
        let sample = Sample::generate(seed, features.some(seed));
        for goal in &sample.goals[..2] {
            let names: Vec<&str> = goal.unknowns.iter().map(|unknown| &*unknown.name).collect();
            let call = format!("entry({})", names.join(", "));
            let program = Program::parse(&format!("{}\n{call} => {};", sample.text, goal.text)).unwrap();
            let Some((residual, counters, has_closures)) = with_room(|| metered(&program)).unwrap() else {
                continue;
            };
            let own = size(&program.flat().functions[program.function("entry").unwrap().index()].body);
            for (before, after) in measure(&program, &call).iter().zip(&measure(&residual, &call)) {
                assert_eq!(
                    before.answer().to_string(),
                    after.answer().to_string(),
                    "{}\n{sample}",
                    goal.text
                );
                // What a waiting branch has done so far is not the cost of an answer.
                if before.value().is_none() || goal.text.contains(" & ") || sample.text.contains(" & ") {
                    continue;
                }
                let (measured, (certain, possible)) = (before.cost(), predict(after, &counters));
                let fits = |part: fn(Cost) -> u64, extra| {
                    (part(certain)..=part(certain + possible)).contains(&(part(measured) - extra))
                };
                assert!(
                    fits(|cost| cost.steps, 0)
                        && fits(|cost| cost.cases, 0)
                        && (has_closures || fits(|cost| cost.applications, own)),
                    "{}: measured {measured}, predicted {certain} and up to {possible} more\n{sample}\n{residual}",
                    goal.text,
                );
                *(if possible == Cost::default() { &mut exact } else { &mut bounded }) += 1;
            }
        }
    }
    println!("{exact} answers predicted exactly, {bounded} within bounds");
    assert!(exact > 0, "no prediction was exact, so the bounds alone were tested");
}
