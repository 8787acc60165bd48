//! Text in one node cannot be told from the list of its characters.

use std::hash::{BuildHasher, RandomState};

use flcore::term::{match_pattern, unify};
use flcore::{FromTerm, Term};
use proptest::prelude::*;

use crate::samples::{MILLION, doubled, on_small_stack, seeded, var};

fn cells(text: &str) -> Term {
    Term::list(text.chars().map(Term::char))
}

/// Text that often has a prefix in common with another, and needs escapes.
const TEXT: &str = "a{0,14}[ab'\"\\\\\né\u{301}\u{ffff}😀]{0,3}";

/// Alone, as an argument, as an item, and as the tail of text and of another list.
fn places(text: Term) -> [Term; 5] {
    [
        Term::app("f", [text.clone(), text.clone()]),
        Term::list([text.clone()]),
        Term::cons(Term::char('\''), text.clone()),
        Term::cons(Term::int(1), text.clone()),
        text,
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn it_is_measured_and_printed_as_its_list(text in TEXT) {
        let hasher = RandomState::new();
        for (packed, list) in places(Term::text(&text)).into_iter().zip(places(cells(&text))) {
            let measures = |term: &Term| (hasher.hash_one(term), term.size(), term.depth(), term.text_len());
            prop_assert_eq!(measures(&packed), measures(&list));
            prop_assert_eq!(packed.to_string(), list.to_string());
            prop_assert_eq!(String::from_term(&packed), String::from_term(&list));
            prop_assert_eq!(packed.compact().to_string(), list.compact().to_string());
            prop_assert_eq!(packed.view(), list.view());
            #[cfg(feature = "serde")]
            prop_assert_eq!(serde_json::to_string(&packed)?, serde_json::to_string(&list)?);
        }
    }

    #[test]
    fn it_is_ordered_as_its_list(a in TEXT, b in TEXT) {
        let then = |text: Term, last| Term::tuple([text, Term::int(last)]);
        for (left, right) in [(Term::text(&a), Term::text(&b)), (Term::text(&a), cells(&b))] {
            prop_assert_eq!((left.cmp(&right), left == right), (cells(&a).cmp(&cells(&b)), a == b));
            prop_assert_eq!(then(left, 1).cmp(&then(right, 0)), (&a, 1).cmp(&(&b, 0)));
        }
    }

    #[test]
    fn it_is_taken_apart_as_its_list(text in TEXT) {
        let pattern = Term::list_with_tail([var(0), var(1)], var(2));
        prop_assert_eq!(unify(&pattern, &Term::text(&text)), unify(&pattern, &cells(&text)));
        prop_assert_eq!(match_pattern(&pattern, &Term::text(&text)), match_pattern(&pattern, &cells(&text)));
    }
}

#[test]
fn long_text_is_spelled_out_and_dropped_without_recursion() {
    on_small_stack(|| {
        let text = "é".repeat(MILLION);
        assert!(Term::list([Term::text(&text)]) == Term::list([cells(&text)]));
    });
}

#[test]
fn shared_text_is_measured_and_compared_once() {
    let text = "a".repeat(MILLION);
    let [left, right] = [(); 2].map(|()| Term::list(vec![Term::text(&text); 100_000]));
    assert!(left == right);
    assert_eq!(left.text_len(), 100_000 * (MILLION as u64 + 4));
    assert!(doubled(40, Term::text(&text)).to_string().ends_with('…'));
}
