//! Names, text, numbers and sizes that could trouble a Prolog system.

use flcore::Program;
use flcore::prolog::Translator;
use testkit::Outcome;

use crate::systems::{Batch, Run, gnu, lacks, swi};

const PROGRAM: &str = r#"
    enum Light { Red, Éteint }
    enum Wine { Red, White(i64) }
    enum Odd { Empty {}, Char(char), Tuple(i64, i64) }
    struct Größe { höhe: i64, is: bool }
    hnf(x) => x; main() => 1; write(x) => [x]; halt() => 2; goal() => 3; failed() => 4;
    f(0) => 1; f_1(x) => x; f_case(x) => if x > 0 { x } else { 0 };
    größe(ü, _ü, u) => (ü, _ü, u, ü, _ü, u);
    quote('\'') => 1; quote('\\') => 2; quote('%') => 3;
    big(9223372036854775807) => 1; big(0) => 2;
"#;

const PORTABLE: [&str; 10] = [
    "(hnf(main()), write(halt()), goal(), failed(), f(0), f_1(2), f_case(3), größe(1, 2, 3))",
    "(Light::Red, Wine::Red, Éteint, White(-1), Light::Red < Éteint, Empty {}, Char('a'), Tuple(1, 2), (1,))",
    "Größe { höhe: 1, is: mod } =:= é && dynamic =:= table",
    r#"("'). :- halt(7). % \" \\ \n\t\0\u{7f}\u{301}é😀", ['\'', '"'] ++ x, '\u{301}', '\n', ' ', "")"#,
    "(quote(c), c)",
    "(|x| x + y, [y, z], ['a', c])",
    "f =:= hnf",
    "(1, hnf) == (1, hnf)",
    "(|g| g(1) + 1)(h)",
    "(big(0), 7 % -2, 0 - -3, 1 ? 1 % 0)",
];

const WIDE: [&str; 4] = [
    "big(n)",
    "(-9223372036854775807 - 1) / -1",
    "(-9223372036854775807 - 1) % -1",
    "(4611686018427387904 * -2, 9223372036854775806 + 1) ? (0, 4611686018427387904 * 2)",
];

fn batch<'a>(text: &str, goals: impl IntoIterator<Item = &'a str>) -> Batch {
    let (program, mut batch) = (Program::parse(text).unwrap(), Batch::default());
    for goal in goals {
        let translated = Translator::new().run(&program, goal).unwrap();
        assert!(translated.is_ascii());
        let outcome = Outcome::of(program.query(goal).unwrap().search(), 100);
        batch.add(goal.chars().take(100).collect(), translated, Run::expected(&outcome));
    }
    batch
}

#[test]
fn names_and_text_stay_data_in_swi_prolog() {
    if !lacks("swipl", "names and text in SWI-Prolog") {
        batch(PROGRAM, PORTABLE.into_iter().chain(WIDE)).check("text", swi);
    }
}

#[test]
fn names_and_text_stay_data_in_gnu_prolog() {
    if !lacks("gprolog", "names and text in GNU Prolog") {
        batch(PROGRAM, PORTABLE).check("gnu-text", gnu);
    }
}

#[test]
fn gnu_prolog_reports_numbers_beyond_its_own() {
    if lacks("gprolog", "overflow in GNU Prolog") {
        return;
    }
    let program = Program::parse("").unwrap();
    let goals = ["9223372036854775807", "1073741824 * 1073741824 * 2"];
    for run in gnu("gnu-wide", &goals.map(|goal| Translator::new().run(&program, goal).unwrap())) {
        assert!(run.status == 3 && run.lines.len() == 1 && run.lines[0].contains("this Prolog"), "{run:?}");
    }
}

#[test]
fn waiting_keeps_the_order_of_the_machine() {
    let text = "or(true, _) => true; or(_, true) => true; or(false, false) => false;
                #[confluent] larger(a, b) if a <= b => b; larger(a, b) if b <= a => a;";
    let goals = [
        // A false left side abandons the right, whose half-done work is taken up again later.
        "(x > 1 & s > 0, s) where s = (1 ? 2) + (if x =:= 1 { 10 ? 20 } else { 0 })",
        "x > 1 & (x =:= 1 && fail()) & true",
        "((x > 1 && y =:= 5) & false, x =:= 2, y)",
        "(x > 0 && a =:= (1 ? 2)) & (y > 0 && b =:= (3 ? 4)) & y =:= x & x =:= 1",
        "or(x > 1, y) & y =:= true",
        "x > 1 & (x =:= 1 && r =:= (1 ? 2)) & fail()",
        "(x > 1 & s, s) where s = (x =:= 1 && r =:= (1 ? 2)) & r > 1",
        "r =:= larger(x, 3) & x =:= 0",
        "a & b",
        "x > 1 & b & x =:= 2",
    ];
    if !lacks("swipl", "the order of waiting") {
        batch(text, goals).check("waiting", swi);
    }
}

#[test]
fn long_and_deep_input_translates() {
    let long = format!("length(\"{}\")", "a".repeat(20_000));
    let deep = format!("{}0{}", "abs(".repeat(900), ")".repeat(900));
    let batch = batch(
        "",
        [&*long, &*deep, "length(xs) where free(ys), xs = if ys =:= range(0, 5000) { ys } else { [] }"],
    );
    if !lacks("swipl", "running long and deep input") {
        batch.check("large", swi);
    }
}
