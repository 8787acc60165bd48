//! The flat form is `non_exhaustive`, so outside flcore the compiler cannot tell that a `match` misses a form.
//! The API listing has them all. Native code and the reference interpreter run the same file with all cases.

use std::collections::BTreeSet;

use flcore::Program;
use flcore::flat::{Expr, Function};
use flcore::prolog::{Construct, TranslateError, Translator};
use flcore::types::Origin;
use flpe::specialize::Specializer;
use testkit::CaseFile;

fn forms() -> CaseFile {
    CaseFile::read("control/forms.fl")
}

fn own(program: &Program) -> impl Iterator<Item = &Function> {
    program.flat().functions.iter().filter(|function| function.origin == Origin::Program)
}

#[test]
fn the_program_has_every_form() {
    let program = forms().program();
    let tests = own(&program).flat_map(|function| &function.simplification).flat_map(|each| &each.rules);
    let parts = own(&program).map(|function| &function.body).chain(tests).flat_map(Expr::descendants);
    let text: String = parts.map(|part| format!(" {part:?} ")).collect();
    let words: BTreeSet<&str> = text.split(|c: char| !c.is_alphabetic()).collect();
    for kind in ["Expr", "Pattern", "Flexibility", "Literal", "Primitive", "Arithmetic", "Comparison"] {
        let prefix = format!("pub flcore::flat::{kind}::");
        let listed = include_str!("../api/flcore.txt").lines().filter_map(|line| line.strip_prefix(&prefix));
        let variants: Vec<&str> = listed.flat_map(|rest| rest.split('(').next()).collect();
        assert!(variants.len() > 1, "{kind} is not listed");
        variants
            .iter()
            .for_each(|variant| assert!(words.contains(variant), "forms.fl lacks {kind}::{variant}"));
    }
}

#[test]
fn every_built_in_function_has_a_case() {
    let (program, cases) = (Program::parse("").unwrap(), CaseFile::read("control/builtins.fl").text);
    let builtins: Vec<_> =
        program.flat().functions.iter().filter_map(|each| each.attributes.builtin).collect();
    assert!(builtins.len() > 5);
    // Those with a path are what operators and casts stand for.
    builtins
        .iter()
        .filter(|builtin| !builtin.name().contains("::"))
        .for_each(|builtin| assert!(cases.contains(&format!("{}(", builtin.name())), "{builtin:?}"));
}

#[test]
fn printing_and_the_transformers_keep_every_form() {
    for file in [forms(), CaseFile::read("control/builtins.fl")] {
        let program = file.program();
        file.assert_holds_on(&Program::parse(&program.flat().to_string()).unwrap());
        file.assert_holds_on(flpe::optimize(&program).unwrap().program());
        for function in own(&program) {
            file.assert_holds_on(
                Specializer::new().run_in_place(&program, &function.name).unwrap().program(),
            );
        }
    }
}

#[test]
fn the_specializer_and_the_cost_semantics_compute_every_form() {
    let file = forms();
    for case in &file.cases {
        let meter = flpe::cost(&file.program(), &case.goal).unwrap();
        assert_eq!(
            Vec::from_iter(meter.answers().map(|found| found.unwrap().answer().to_string())),
            case.lines
        );
        let program = Program::parse(&format!("{} entry() => {};", file.text, case.goal)).unwrap();
        let report = Specializer::new().run_in_place(&program, "entry").unwrap();
        let answers = report.program().query("entry()").unwrap().search();
        assert_eq!(Vec::from_iter(answers.map(|answer| answer.unwrap().to_string())), case.lines);
    }
}

#[test]
fn prolog_output_translates_a_form_or_refuses_it_by_name() {
    let file = forms();
    let refused = file.cases.iter().filter_map(|case| {
        match Translator::new().run(&file.program(), &case.goal).err()? {
            TranslateError::Refused { construct, function, .. } => Some((construct, function?.to_string())),
            error => panic!("{error}"),
        }
    });
    assert_eq!(
        Vec::from_iter(refused),
        [
            (Construct::Values, "inner".into()),
            (Construct::Builtin, "pow".into()),
            (Construct::Float, "real".into())
        ]
    );
}

#[test]
fn a_program_may_take_the_name_of_a_built_in_function() {
    let value =
        |program: &Program, goal| program.query(goal).unwrap().search().next().unwrap().unwrap().to_string();
    let program = Program::parse("pow(a, b, c) => a + b + c; f(shl) => shl + pow(1, 2, 3);").unwrap();
    assert_eq!(value(&Program::parse(&program.flat().to_string()).unwrap(), "f(1)"), "7");
    assert_eq!(value(&Program::parse("").unwrap(), "pow =:= pow(2, 3)"), "{pow = 8} true");

    let mut module = Program::parse("f(x) => x; g(x) => f(pow(x, 2));").unwrap().flat().clone();
    module.functions.iter_mut().find(|function| &*function.name == "f").unwrap().name = "pow".into();
    assert_eq!(value(&Program::parse(&module.to_string()).unwrap(), "g(3)"), "9");
}

#[test]
fn general_narrowing_refuses_a_built_in_function_by_name() {
    let program = Program::parse("f(x) => shl(x, 1);").unwrap();
    let refusal = flcore::narrowing::Trs::from_program(&program).unwrap_err().to_string();
    assert!(refusal.contains("the built-in function `shl`"), "{refusal}");
}
