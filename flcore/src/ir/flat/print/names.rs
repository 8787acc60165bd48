//! Legal and distinct names. A name stays as it is where it can, and one from another format is made legal.

use std::collections::{HashMap, HashSet};

use unicode_ident::{is_xid_continue, is_xid_start};

const KEYWORDS: [&str; 13] = [
    "else", "enum", "extern", "false", "fn", "if", "let", "match", "narrow", "pub", "struct", "true", "where",
];

/// How a name starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Case {
    Lower,
    Upper,
}

/// `name`, changed as little as it takes to be a name of that `case`.
pub(crate) fn legal(name: &str, case: Case) -> String {
    let mut word = String::with_capacity(name.len());
    for character in name.chars() {
        match character {
            '\'' => word.push_str("_prime"),
            '"' => word.push_str("_second"),
            _ => word.push(if is_xid_continue(character) { character } else { '_' }),
        }
    }
    let fits = |word: &str| {
        let starts_well = word != "_" && word.starts_with(|first| first == '_' || is_xid_start(first));
        starts_well && word.starts_with(char::is_uppercase) == (case == Case::Upper)
    };
    if fits(&word) {
        return word;
    }
    let (recased, prefix) = match case {
        Case::Lower => (word.to_lowercase(), 'x'),
        Case::Upper => {
            (word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect(), 'X')
        }
    };
    if fits(&recased) { recased } else { format!("{prefix}{word}") }
}

/// A legal name as it is written, which is raw if it is a keyword.
pub(crate) fn written(name: String) -> String {
    if KEYWORDS.contains(&&*name) { format!("r#{name}") } else { name }
}

/// Hands out names that differ from each other, and takes them back in reverse order.
#[derive(Default)]
pub(crate) struct Namespace {
    taken: HashSet<String>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
    /// Each name given, what was asked for, and its number before.
    log: Vec<(String, String, usize)>,
}

impl Namespace {
    pub(super) fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `wish`, or else `wish` with a number.
    pub(crate) fn take(&mut self, wish: String) -> String {
        let number = self.numbers.entry(wish.clone()).or_insert(0);
        let (before, mut name) = (*number, wish.clone());
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{wish}{number}");
        }
        self.log.push((name.clone(), wish, before));
        name
    }

    pub(crate) fn mark(&self) -> usize {
        self.log.len()
    }

    /// Frees the names that were taken since `mark`.
    pub(crate) fn release(&mut self, mark: usize) {
        for (name, wish, number) in self.log.drain(mark..).rev() {
            self.taken.remove(&name);
            self.numbers.insert(wish, number);
        }
    }

    /// A name for each of `items`. Those that are legal go first.
    pub(super) fn assign<'a>(&mut self, items: impl Iterator<Item = (&'a str, Case)>) -> Vec<String> {
        let wish = |(index, (name, case)): (usize, (&str, Case))| {
            let wish = legal(name, case);
            (wish != name, index, wish)
        };
        let mut wishes: Vec<_> = items.enumerate().map(wish).collect();
        wishes.sort();
        let mut names = vec![String::new(); wishes.len()];
        let mut refused = Vec::new();
        for (_, index, wish) in wishes {
            if self.contains(&wish) { refused.push((index, wish)) } else { names[index] = self.take(wish) }
        }
        refused.into_iter().for_each(|(index, wish)| names[index] = self.take(wish));
        names
    }
}
