//! Where the text of a term ends early, and where it must not.
//!
//! Long names make long texts from few nodes, which keeps these quick.

use std::fmt::{self, Write};

use flcore::term::{Opaque, Subst, Symbol, Term, Var};
use proptest::prelude::*;

use crate::samples::{any_term, constant, doubled, seeded, var};

const MOST: usize = 32 << 20;

/// The number of bytes in `text`, and whether it is cut.
fn measure(text: fmt::Arguments<'_>) -> (usize, bool) {
    struct Counter(usize, bool);
    impl Write for Counter {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            if !text.is_empty() {
                *self = Self(self.0 + text.len(), text.ends_with('…'));
            }
            Ok(())
        }
    }
    let mut counter = Counter(0, false);
    counter.write_fmt(text).unwrap();
    (counter.0, counter.1)
}

const CUT: (usize, bool) = (MOST + '…'.len_utf8(), true);

fn long(bytes: usize) -> Term {
    constant(&"a".repeat(bytes))
}

#[test]
fn what_sharing_repeats_is_bounded() {
    let term = doubled(200, long(1000));
    assert_eq!(term.text_len(), u64::MAX);
    assert_eq!(measure(format_args!("{term}")), CUT);
    assert_eq!(measure(format_args!("{term:9?}")), CUT);
    assert_eq!(measure(format_args!("{}", term.compact())), CUT);
    assert_eq!(measure(format_args!("{:?}", term.view())), CUT);
    let subst = Subst::from_iter((0..100).map(|index| (Var::new(index), term.clone())));
    assert_eq!(measure(format_args!("{subst}")), CUT);
}

#[test]
fn a_long_name_is_shared_too() {
    assert_eq!(measure(format_args!("{}", Term::list(vec![long(100_000); 10_000]))), CUT);
    let name = "x".repeat(100_000);
    assert_eq!(measure(format_args!("{}", doubled(12, var(0)).named(|_| Some(&name)))), CUT);
}

#[test]
fn a_large_term_that_repeats_little_is_whole() {
    let small = Term::app("S", [long(120)]);
    let unshared = Term::list((0..40).map(|_| Term::opaque(Opaque::new("a".repeat(1 << 20), ()))));
    let twice = doubled(1, Term::list(vec![small.clone(); 150_000]));
    for term in [Term::list(vec![small; 280_000]), unshared, twice] {
        assert!(term.text_len() > MOST as u64);
        assert_eq!(measure(format_args!("{term}")), (term.text_len() as usize, false));
    }
}

#[test]
fn a_plus_asks_for_the_whole_text() {
    let term = doubled(16, long(1000));
    assert_eq!(measure(format_args!("{term}")), CUT);
    assert_eq!(measure(format_args!("{term:+}")), (term.text_len() as usize, false));
    assert_eq!(format!("{:+} {:+?}", Term::int(1), Term::list([Term::int(1)])), "1 [1]");
}

#[test]
fn a_precision_counts_characters_and_goes_with_a_width() {
    let text = Term::text("éèê");
    assert_eq!(format!("{text:.5} {text:.4} {text:.1} {text:.0}|"), r#""éèê" "éè… … |"#);
    assert_eq!(format!("{text:>6.3}|{text:<6}|{text:2}"), r#"   "é…|"éèê" |"éèê""#);
    assert_eq!(format!("{:.4}", doubled(200, var(0)).compact()).chars().count(), 4);
}

#[test]
fn a_failing_destination_is_an_error_and_not_a_cut() {
    let mut full = &mut [0_u8; 10][..];
    assert!(std::io::Write::write_fmt(&mut full, format_args!("{}", doubled(200, var(0)))).is_err());
}

#[test]
fn every_form_has_the_length_of_its_text() {
    let (point, text) = (Symbol::new("Point").with_fields(["x", "yz"]), Term::text("a'\"\n\u{301}é"));
    let forms = [
        Term::app(&point, [Term::int(i64::MIN), Term::int(0)]),
        Term::app(&point, [var(1000)]),
        Term::app(Symbol::new("Empty").with_fields([""; 0]), []),
        Term::app(Symbol::CONS, [Term::function()]),
        Term::tuple([Term::tuple([]), Term::tuple([Term::opaque(Opaque::new("Ink", 1))])]),
        Term::cons(Term::int(1), text.clone()),
        Term::list_with_tail([Term::char('a'), text.clone()], var(0)),
        text,
    ];
    for term in forms {
        assert_eq!(term.text_len(), term.to_string().len() as u64, "{term}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn text_len_is_the_length_of_the_text(term in any_term(), character in any::<char>()) {
        let term = Term::tuple([term, Term::char(character), Term::list([Term::char(character)])]);
        prop_assert_eq!(term.text_len(), term.to_string().len() as u64);
    }
}
