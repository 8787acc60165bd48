//! Modules whose host types are compared with Rust's. `ui/rules_drift.rs` has the messages.

use std::collections::VecDeque;
use std::path::PathBuf;

use flcore::{ConvertError, IntoTerm, Term};
use flcore_macros::{FromTerm, IntoTerm, rules};

use crate::all;

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
pub enum Tree<T> {
    Leaf,
    Node { label: T, children: Vec<Self> },
}

/// Converted by hand, so it agrees with any declaration.
pub struct Email(&'static str);

impl IntoTerm for Email {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.0.to_term()
    }
}

#[derive(IntoTerm)]
pub struct Account {
    email: Email,
    home: PathBuf,
    logins: VecDeque<(u8,)>,
}

pub trait Unit {}

impl Unit for char {}

#[derive(IntoTerm)]
pub struct Amount<U: Unit> {
    unit: U,
}

rules! {
    #[deny(rules)]
    #[host_types(Tree, Account, Amount)]
    mod agreeing {
        enum Tree<Item> { Node { children: [Tree<Item>], label: Item }, Leaf }
        struct Account { email: String, home: [char], logins: [(i64,)] }
        struct Amount<U> { unit: U }

        pub fn root<T>(Tree<T>) -> T;
        root(Node { label, .. }) => label;

        pub fn line(Account, Amount<char>) -> String;
        line(account, amount) => account.email ++ [amount.unit] ++ account.home;
    }
}

rules! {
    #[warn(rules)]
    #[expect(deprecated, reason = "the rules lack a constructor")]
    #[host_types(Tree)]
    mod drifted {
        enum Tree<T> { Leaf }

        pub fn leaf() -> Tree<i64>;
        leaf() => Leaf;
    }
}

#[test]
fn order_spelling_and_unknown_types_are_no_drift() {
    assert_eq!(all(agreeing::root(Tree::Node { label: 7, children: Vec::new() })), [7]);
    let account = Account { email: Email("ada"), home: "/".into(), logins: VecDeque::new() };
    assert_eq!(all(agreeing::line(account, Amount { unit: ':' })), ["ada:/"]);
}

#[test]
fn a_module_with_a_warning_runs() {
    assert_eq!(all(drifted::leaf()), [Tree::Leaf]);
}
