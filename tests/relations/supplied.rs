//! Rows that the host supplies.

use std::error::Error;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use flcore::{Facts, IntoTerm, RowSource, Tables, Term};

use crate::{lines, parse, search};

const RULES: &str = "#[stored] fn age(String) -> i64; #[stored] fn likes(String, String) -> bool; #[tabled] oldest() => once(age(_));";

/// It ignores what is known, notes that, and has a version unless that is 0.
#[derive(Clone, Default)]
struct Source(Arc<(Mutex<Vec<String>>, AtomicU64)>, Vec<Term>);

impl RowSource for Source {
    fn rows(&self, known: &[Option<Term>]) -> Result<Vec<Term>, Box<dyn Error + Send + Sync>> {
        let asked = format!("{known:?}");
        assert!(!asked.contains("crash"), "crashed");
        self.0.0.lock().unwrap().push(asked.clone());
        if asked.contains("fail") { Err("the database is away".into()) } else { Ok(self.1.clone()) }
    }

    fn version(&self) -> Option<u64> {
        Some(self.0.1.load(Relaxed)).filter(|&version| version != 0)
    }
}

fn source(rows: impl IntoIterator<Item: IntoTerm>) -> Source {
    Source(Arc::default(), rows.into_iter().map(|row| row.into_term().unwrap()).collect())
}

#[test]
fn a_source_is_asked_once_for_what_is_known() {
    let (program, likes) =
        (parse(RULES), source([("bo", "tea"), ("ada", "tea"), ("bo", "tea"), ("bo", "bo")]));
    let mut facts = Facts::new(&program);
    facts.supply("likes", likes.clone()).unwrap();
    let found = |goal| lines(search(&program, goal, &facts)).join("; ");
    assert_eq!(
        found(r#"likes(x, "tea") && exists(likes(_, "tea")) && !exists(likes(x, x))"#),
        r#"{x = "bo"} false; {x = "ada"} true"#
    );
    let asked = [r#"[None, Some("tea")]"#, r#"[Some("bo"), Some("bo")]"#, r#"[Some("ada"), Some("ada")]"#];
    assert_eq!(*likes.0.0.lock().unwrap(), asked);
    assert_eq!(found("likes(x, x) ? likes(['a', ..x], _)"), r#"{x = "bo"} true; {x = "da"} true"#);
    assert_eq!(found(r#"likes("fail", _)"#), "the database is away");
    assert_eq!(found(r#"likes("crash", _)"#), "in `likes`: the host panicked: crashed");
    assert!(facts.insert("likes", ("a", "b")).unwrap_err().to_string().contains("RowSource"));
    facts.supply("age", likes).unwrap();
    assert!(lines(search(&program, "age(_)", &facts))[0].contains("does not fit the signature"));
}

#[test]
fn tables_over_a_source_are_kept_only_under_a_version() {
    let (program, ages, tables) = (parse(RULES), source([("ada", 36)]), Tables::new(1 << 20));
    let mut facts = Facts::new(&program);
    facts.supply("age", ages.clone()).unwrap();
    let calls = [0, 0, 1, 1, 2, 2].map(|version| {
        ages.0.1.store(version, Relaxed);
        assert_eq!(lines(search(&program, "oldest()", &facts).tables(&tables)), ["36"]);
        ages.0.0.lock().unwrap().len()
    });
    assert_eq!(calls, [1, 2, 3, 3, 4, 4]);
}
