//! A short notation for systems, and the outcome of a search as text.

use flcore::narrowing::{NarrowError, Narrowing, Rule, Standard, Trs};
use flcore::term::{Term, Var};

pub const ADD: &str = "add(0, Y) -> Y; add(s(X), Y) -> s(add(X, Y));";
pub const MUL: &str = "mul(0, Y) -> 0; mul(s(X), Y) -> add(Y, mul(X, Y));";
pub const LEQ: &str = "leq(0, Y) -> true; leq(s(X), 0) -> false; leq(s(X), s(Y)) -> leq(X, Y);";
pub const APPEND: &str = "app(nil, Ys) -> Ys; app(cons(X, Xs), Ys) -> cons(X, app(Xs, Ys));";

/// Reads items that end in `;`: `left -> right`, perhaps with `| s = t, ..`, or terms that declare their
/// symbols. A name that starts with a capital is a variable.
pub fn system(text: &str) -> Trs {
    let mut builder = Trs::builder();
    for item in text.split(';').filter(|item| !item.trim().is_empty()) {
        let terms = terms(item);
        if item.contains("->") {
            let conditions = terms[2..].chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
            builder = builder.rule(Rule::conditional(terms[0].clone(), terms[1].clone(), conditions));
        } else {
            for term in terms {
                let flcore::term::View::App(symbol, arguments) = term.view() else {
                    panic!("{term} is no symbol")
                };
                builder = builder.symbol(symbol, arguments.len());
            }
        }
    }
    builder.build().unwrap()
}

/// The terms in `text`, whatever stands between them.
pub fn terms(text: &str) -> Vec<Term> {
    let (mut variables, mut open) = (Vec::new(), vec![("", Vec::new())]);
    for piece in text.split_inclusive(|character: char| !character.is_alphanumeric()) {
        let name = piece.trim_end_matches(|character: char| !character.is_alphanumeric());
        if piece.ends_with('(') {
            open.push((name, Vec::new()));
        } else if name.starts_with(char::is_uppercase) {
            let index = variables.iter().position(|known| *known == name).unwrap_or(variables.len());
            variables.extend((index == variables.len()).then_some(name));
            open.last_mut().unwrap().1.push(Var::new(index as u32).into());
        } else if !name.is_empty() {
            open.last_mut().unwrap().1.push(Term::app(name, []));
        }
        if piece.ends_with(')') {
            let (name, arguments) = open.pop().unwrap();
            open.last_mut().unwrap().1.push(Term::app(name, arguments));
        }
    }
    open.pop().unwrap().1
}

pub fn term(text: &str) -> Term {
    terms(text).remove(0)
}

/// A search that is cut off at depth 8.
pub fn search(rules: &str, equation: &str, strategy: Standard) -> Narrowing {
    system(rules).goal(equation).unwrap().narrow(strategy).max_depth(8).max_steps(2_000_000)
}

/// Each solution, `suspended` for each such branch, and `...` if the search was cut off at its depth.
pub fn outcome(search: Narrowing) -> Vec<String> {
    let mut lines = Vec::new();
    for item in search {
        match item {
            Ok(solution) => lines.push(solution.to_string()),
            Err(NarrowError::Suspended(_)) => lines.push("suspended".to_owned()),
            Err(NarrowError::Limit(flcore::Limit::Depth)) => return [lines, vec!["...".to_owned()]].concat(),
            Err(error) => panic!("{error}, after {lines:?}"),
        }
    }
    lines
}

pub fn solve(rules: &str, equation: &str, strategy: Standard) -> Vec<String> {
    outcome(search(rules, equation, strategy))
}

pub fn solve_normalizing(rules: &str, equation: &str, strategy: Standard) -> Vec<String> {
    outcome(search(rules, equation, strategy).normalize(true))
}

pub const NOTHING: [&str; 0] = [];
