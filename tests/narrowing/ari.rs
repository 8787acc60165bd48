//! The ARI format, and equations over its names.

use flcore::Source;
use flcore::narrowing::Standard::Needed;
use flcore::narrowing::{Rule, Trs};
use flcore::term::{Term, Var};

use crate::notation::outcome;

const SORTED: &str = "\
(format MSTRS)
(sort |自然数|)
(fun |0| |自然数|)
(fun |след| (-> |自然数| |自然数|))
(fun + (-> |自然数| |自然数| |自然数|))
(rule (+ |0| y) y :cost 0)
(rule (+ (|след| |x'|) y) (|след| (+ |x'| y)))
";

const CONDITIONAL: &str = "\
(format CTRS semi-equational)
(fun = 2)
(fun |a (b); c| 0)
(fun |rule| 1)
(rule (= x y) |a (b); c| (= (|rule| x) (= y y)) (= x z))
";

fn error(text: &str) -> String {
    text.parse::<Trs>().unwrap_err().to_string()
}

#[test]
fn a_system_is_written_as_it_was_read() {
    for text in [SORTED, CONDITIONAL, "(format TRS)\n"] {
        assert_eq!(text.parse::<Trs>().unwrap().to_ari(), text);
    }
}

#[test]
fn encodings_line_ends_and_comments_make_no_difference() {
    for end in ["\r\n", "\r", "\n"] {
        let text = format!("\u{feff}{}", SORTED.replace('\n', &format!(" ; (a | note{end}\t")));
        for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
            assert_eq!(Trs::from_ari(&Source::from_bytes("a.ari", bytes).unwrap()).unwrap().to_ari(), SORTED);
        }
    }
}

#[test]
fn every_prefix_is_a_smaller_system_or_an_error_with_a_place() {
    for text in [SORTED, CONDITIONAL] {
        for (end, _) in text.char_indices() {
            match text[..end].parse::<Trs>() {
                Ok(trs) => assert_eq!(trs.to_ari().trim_end(), text[..end].trim_end()),
                Err(errors) => assert!(errors.iter().all(|error| error.location().is_some()), "{errors}"),
            }
        }
    }
}

#[test]
fn other_formats_are_refused_by_name_before_anything_else() {
    for format in ["ETRS", "CSTRS", "PTRS", "LCTRS", "higher-order"] {
        assert!(
            error(&format!("; note\n(format {format} :x 1) ((( |"))
                .contains(&format!("2:9: error: the format `{format}`"))
        );
    }
}

#[test]
fn a_mistake_has_its_line_and_column() {
    let plain = [
        ("(rule (f x x) x)", "3:8: error: `f` takes 1 argument, not 2"),
        ("(rule (f x) (g x))", "3:14: error: `g` is not a declared symbol"),
        ("(rule (f x) f)", "3:13: error: `f` takes 1 argument, not 0"),
        ("(rule x (f x))", "3:7: error: the left-hand side `x` is a variable"),
        ("(rule (f x) x (= x x))", "3:15: error: expected `)`, found `(`"),
        ("(rule (f x) x", "3:14: error: expected `)`, found the end"),
        ("(rule (f |x) x)", "3:10: error: this `|` is never closed"),
        ("(rule (f a) a) (fun a 0)", "3:21: error: an earlier rule uses `a` as a variable"),
        ("(fun f 2)", "3:6: error: `f` is declared twice"),
        ("(fun g 65535) (fun h 65536)", "3:22: error: expected a number of arguments"),
        ("(fun é 0))", "3:10: error: expected `(`, found `)`"),
        ("(sort S)", "3:2: error: expected `fun` or `rule`"),
        ("\0", "3:1: error: unexpected character U+0000"),
    ];
    for (item, expected) in plain {
        let found = error(&format!("(format TRS)\n(fun f 1)\n{item}"));
        assert!(found.starts_with(&format!("<ari>:{expected}")), "{found}");
    }
    let sorted = "(format MSTRS) (sort A) (sort B) (fun f (-> A B))\n";
    assert!(error(&format!("{sorted}(rule (f x) x)")).contains("2:13: error: expected a term of sort `B`"));
    assert!(error(&format!("{sorted}(fun c C)")).contains("2:8: error: unknown sort `C`"));
    assert!(error("(VAR x) (RULES f(x) -> x)").contains("1:2: error: expected `(format ..)`"));
}

#[test]
fn names_from_a_builder_stay_names() {
    let names = ["a|b", "a!b", "", "x", ") (rule x", "line\nbreak", ":cost", "1"];
    let constants = names.map(|name| Term::app(name, []));
    let right = Term::tuple(constants.into_iter().chain([Term::int(1), Term::text("|"), Var::new(0).into()]));
    let trs = Trs::builder().rule(Rule::new(Term::app("fun", [Var::new(0).into()]), right)).build().unwrap();
    let again: Trs = trs.to_ari().parse().unwrap();
    assert_eq!((again.rules().len(), again.symbols().count()), (1, trs.symbols().count() + 2));
    assert_eq!(again.rules()[0].right().variables().len(), 1);
    assert_eq!(again.to_ari(), trs.to_ari());
}

#[test]
fn equations_use_the_names_of_the_file() {
    let trs: Trs = SORTED.parse().unwrap();
    for equation in ["+(Х, 0) = след(0)", "+(Х,|0|)=след(0())", "(+ Х 0) = (след 0)"] {
        assert_eq!(outcome(trs.goal(equation).unwrap().narrow(Needed)), ["{Х = след(0)}"]);
    }
    let odd: Trs = CONDITIONAL.parse().unwrap();
    let goal = odd.goal("=(X, |Y Z|) = rule(|a (b); c|)").unwrap();
    assert_eq!(goal.to_string(), "=(X, |Y Z|) = rule(|a (b); c|)");
    assert_eq!(outcome(odd.goal("|Y Z| = |a (b); c|").unwrap().narrow(Needed)), ["{|Y Z| = |a (b); c|}"]);
}

#[test]
fn a_mistake_in_an_equation_has_its_column() {
    let trs: Trs = SORTED.parse().unwrap();
    let cases = [
        ("", "1:1: error: expected a term"),
        ("след(X)", "1:8: error: expected `=`"),
        ("X = 1", "1:5: error: `1` is not a declared symbol"),
        ("X == 0", "1:4: error: `=` is not a declared symbol"),
        ("слет(X) = 0", "1:1: error: `слет` is not a declared symbol"),
        ("+(X 0) = 0", "1:5: error: expected `,` or `)`"),
        ("X = 0 = 0", "1:7: error: expected `,` or the end"),
    ];
    for (equation, expected) in cases {
        let found = trs.goal(equation).unwrap_err().to_string();
        assert!(found.starts_with(&format!("<goal>:{expected}")), "{found}");
    }
}
