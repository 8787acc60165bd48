//! The programs of Albert et al. (2000), and marks beyond them.

use flcore::Program;
use flpe::accumulate::{Accumulator, Stage};
use flpe::optimize::Verdict;
use testkit::CaseFile;

use crate::{assert_same_answers, parse, rules};

fn accumulated(program: &Program) -> Program {
    flpe::accumulate(program).unwrap().program().clone()
}

#[test]
fn quicksort_of_section_4_1() {
    assert_eq!(
        rules(&accumulated(&CaseFile::read("optimize/traversals.fl").program()), "qsort"),
        [
            "qsort(x) => qsort_acc(x, [])",
            "qsort_acc([], acc) => acc",
            "qsort_acc([x, ..xs], acc) => qsort_acc(l, [x, ..qsort_acc(r, acc)]) where (l, r) = split(x, xs)",
        ]
    );
}

#[test]
fn the_five_stages_of_section_4_2() {
    let program = CaseFile::read("optimize/marking.fl").program();
    let report = Accumulator::new().function("f").run(&program).unwrap();
    assert_eq!(report.marked().collect::<Vec<_>>(), ["f", "g"]);
    let recursive = [
        "f([x, ..xs], y) => mark(f(xs, y)) ++ [x, ..mark(g(xs))];",
        "f_dl([x, ..xs], y) if (y6, y5) =:= f_dl(xs, y) && (y7, acc) =:= g_dl(xs) \
         && (y8, acc) =:= append_dl((y6, y5), ([x, ..y7], acc)) => (y8, acc);",
        "f_dl([x, ..xs], y) if (y5, acc) =:= g_dl(xs) && (y6, [x, ..y5]) =:= f_dl(xs, y) => (y6, acc);",
        "f_acc([x, ..xs], y, acc) => y6 where y5 = g_acc(xs, acc), y6 = f_acc(xs, y, [x, ..y5]);",
    ];
    for (&stage, rule) in Stage::ALL.iter().zip(recursive) {
        assert!(report.stage(stage).lines().any(|line| line == rule), "{}", report.stage(stage));
    }
    assert_eq!(
        report.stage(Stage::Simplified),
        "f(x, y) => f_acc(x, y, []);
f_acc([], y, acc) => [y, ..acc];
f_acc([x, ..xs], y, acc) => f_acc(xs, y, [x, ..g_acc(xs, acc)]);
g(x) => g_acc(x, []);
g_acc([], acc) => acc;
g_acc([x, ..xs], acc) => [x, ..g_acc(xs, acc)];
"
    );
    let fourth = Program::parse(&report.stage(Stage::Accumulators)).unwrap();
    assert_same_answers(&program, &fourth, &["f(xs, 'z')"]);
}

#[test]
fn hanoi_of_section_4_4() {
    let program = parse(
        "hanoi(Z, _, _, _) => [];
         hanoi(S(n), a, b, c) => hanoi(n, a, c, b) ++ [(a, b), ..hanoi(n, c, b, a)];",
    );
    assert_eq!(
        rules(&accumulated(&program), "hanoi"),
        [
            "hanoi(x, a, b, c) => hanoi_acc(x, a, b, c, [])",
            "hanoi_acc(Z, _, _, _, acc) => acc",
            "hanoi_acc(S(n), a, b, c, acc) => hanoi_acc(n, a, c, b, [(a, b), ..hanoi_acc(n, c, b, a, acc)])",
        ]
    );
}

#[test]
fn the_three_schemes_of_figure_2() {
    for (before, after) in [
        ("f(n) ++ [2]", "f_acc(n, [2, ..acc])"),
        ("f(n) ++ [2, ..f(Z)]", "f_acc(n, [2, ..f_acc(Z, acc)])"),
        ("(f(n) ++ [2, ..f(Z)]) ++ [3]", "f_acc(n, [2, ..f_acc(Z, [3, ..acc])])"),
    ] {
        let program = accumulated(&parse(&format!("f(Z) => []; f(S(n)) => [1, ..{before}];")));
        assert_eq!(rules(&program, "f_acc")[1], format!("f_acc(S(n), acc) => [1, ..{after}]"));
    }
}

#[test]
fn marks_spread_and_every_concatenation_goes() {
    for (text, goals) in [
        ("f(Z) => []; f(S(n)) => g(n) ++ [1]; g(Z) => [0]; g(S(n)) => f(n) ++ [2];", &["f(n)", "g(n)"][..]),
        (
            "f(xs) => match xs { [] => [], [x, ..t] if x > 0 => f(t) ++ [x], [_, ..t] => f(t) };",
            &["f([1, 0, 2])", "f(xs)"],
        ),
        ("f([]) => []; f([x, ..t]) => if x { r ++ [x] } else { r } where r = f(t);", &["f([a, b, c])"]),
        (
            "f(Z) => []; f(S(n)) => ([0] ? [1, 2] ? fail()) ++ (f(n) ++ [7 ? 8]);",
            &["f(S(S(Z)))", "head(f(n))"],
        ),
        ("f(n) => range(0, n) ++ map(|x| 6 / x, [2, 0]);", &["f(2)", "take(3, f(2))", "f(n)"]),
        ("f(n) => [n, ..f(n + 1)] ++ [0];", &["take(3, f(0))"]),
        ("#[rigid] f(Z) => []; f(S(n)) => f(n) ++ [n];", &["f(n)", "f(n) =:= [Z] & n =:= S(Z)"]),
    ] {
        let program = parse(text);
        let result = accumulated(&program);
        assert!(!result.to_string().contains("++"), "{result}");
        assert_same_answers(&program, &result, goals);
    }
}

#[test]
fn concatenation_is_known_by_its_shape() {
    let program = parse(
        "enum Path { Here, Left(i64, Path), Right(Path, char) }
         onto(q, Here) => q; onto(q, Left(n, p)) => Left(n, onto(q, p)); onto(q, Right(p, c)) => Right(onto(q, p), c);
         back(Here) => Here;
         back(Left(n, p)) => onto(Left(n, Here), back(p));
         back(Right(p, c)) => onto(Right(Here, c), back(p));",
    );
    let result = accumulated(&program);
    assert_eq!(rules(&result, "back_acc")[2], "back_acc(Right(p, c), acc) => back_acc(p, Right(acc, c))");
    assert_same_answers(&program, &result, &["back(p)", "back(Right(Left(1, Here), 'a'))"]);
}

#[test]
fn a_refusal_names_what_the_mark_reached() {
    for (text, reason) in [
        ("f(x, y, z) => (x ++ y) ++ z;", "the variable `x` of `f` is marked"),
        ("f(x) => [1] ++ g(x); g(rest) => [2, ..rest];", "the variable `rest` of `g` is marked"),
        ("f(n) => r ++ r where r = range(0, n);", "the variable `r` of `f` is marked"),
        ("f(p) => [0] ++ front where (front, _) = p;", "the variable `front` of `f` is marked"),
        ("f(g) => g(1) ++ [1];", "function value"),
        ("extern fn g() -> [i64]; f() => g() ++ [1];", "`g`, which is `extern`"),
    ] {
        let report = flpe::accumulate(&parse(text)).unwrap();
        let decision = &report.decisions()[0];
        assert_eq!((decision.function(), decision.verdict()), ("f", Verdict::Declined));
        assert!(decision.reason().contains(reason), "{decision}");
        assert_eq!(report.marked().count(), 0);
    }
    assert!(Accumulator::new().function("missing").run(&parse("")).is_err());
}
