//! Prolog clauses and their text, which is plain ASCII that SWI-Prolog and GNU Prolog read alike.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use indexmap::IndexSet;

pub(super) type Name = Arc<str>;

/// GNU Prolog reads no integer from here on.
const WIDE: u64 = 1 << 60;

/// A clause that is longer than this gets a line for each goal.
const LINE: usize = 100;

/// A variable. Its name is a hint, made unique within each clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub id: usize,
    pub hint: Name,
}

impl Variable {
    /// A hint for the variable that holds this one's head normal form.
    pub fn evaluated_hint(&self) -> String {
        format!("H{}", capitalized(&self.hint))
    }
}

/// A term or a goal.
#[derive(Clone, Debug)]
pub(super) enum Term {
    Var(Variable),
    /// `_`.
    Any,
    Int(i64),
    Char(char),
    App(Name, Vec<Term>),
    List(Vec<Term>, Option<Box<Term>>),
    Infix(&'static str, Box<[Term; 2]>),
    /// `(a, b)`.
    All(Vec<Term>),
    /// `( condition -> then ; otherwise )`.
    If(Box<Term>, Vec<Term>, Vec<Term>),
}

impl Term {
    pub fn app(name: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self::App(name.into(), arguments.into_iter().collect())
    }

    pub fn atom(name: &str) -> Self {
        Self::app(name, [])
    }

    pub fn list(items: impl IntoIterator<Item = Term>) -> Self {
        Self::List(items.into_iter().collect(), None)
    }

    pub fn unify(self, other: Self) -> Self {
        Self::Infix("=", Box::new([self, other]))
    }

    pub fn pair(self, other: Self) -> Self {
        Self::Infix("-", Box::new([self, other]))
    }

    /// Calls `visit` on this term and each one inside it, from left to right.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        let (first, middle, last): (Option<&Term>, &[Term], &[Term]) = match self {
            Self::Var(_) | Self::Any | Self::Int(_) | Self::Char(_) => return,
            Self::App(_, items) | Self::All(items) => (None, items, &[]),
            Self::List(items, tail) => (None, items, tail.as_deref().map_or(&[], std::slice::from_ref)),
            Self::Infix(_, sides) => (None, &sides[..], &[]),
            Self::If(condition, then, otherwise) => (Some(condition), then, otherwise),
        };
        first.into_iter().chain(middle).chain(last).for_each(|term| term.visit(visit));
    }
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Names {
    /// Each name that is taken, and the last suffix that was tried on it.
    taken: HashMap<Name, usize>,
}

impl Names {
    /// `wanted` in ASCII, followed if need be by `separator` and a number.
    pub fn fresh(&mut self, wanted: &str, separator: &str) -> Name {
        let mut base = String::new();
        for character in wanted.replace("::", "__").chars() {
            match character {
                'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => base.push(character),
                _ => _ = write!(base, "U{:x}", u32::from(character)),
            }
        }
        let mut name: Name = base.as_str().into();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(base.as_str().into()).or_default();
            *suffix += 1;
            name = format!("{base}{separator}{suffix}").into();
        }
        self.taken.insert(name.clone(), 0);
        name
    }
}

/// `head :- body`.
pub(super) struct Clause {
    pub head: Term,
    pub body: Vec<Term>,
}

impl Clause {
    pub fn fact(head: Term) -> Self {
        Self { head, body: Vec::new() }
    }

    pub fn write(&self, out: &mut String) {
        let (mut uses, mut order, mut wide) = (HashMap::<usize, usize>::new(), Vec::new(), IndexSet::new());
        for term in [&self.head].into_iter().chain(&self.body) {
            term.visit(&mut |term| match term {
                Term::Var(variable) => {
                    *uses.entry(variable.id).or_default() += 1;
                    order.push(variable);
                }
                Term::Int(value) if value.unsigned_abs() >= WIDE => _ = wide.insert(*value),
                _ => {}
            });
        }
        let (mut names, mut printer) = (Names::default(), Printer::default());
        for variable in order.into_iter().filter(|variable| uses[&variable.id] > 1) {
            printer
                .variables
                .entry(variable.id)
                .or_insert_with(|| names.fresh(&capitalized(&variable.hint), ""));
        }
        let mut goals = Vec::new();
        for value in wide {
            let name = names.fresh("Wide", "");
            goals.push(format!("wide('{value}', {name})"));
            printer.wide.insert(value, name);
        }
        goals.extend(self.body.iter().map(|goal| printer.text(goal)));
        let head = printer.text(&self.head);
        let length = head.len() + goals.iter().map(|goal| goal.len() + 2).sum::<usize>();
        _ = match goals.len() {
            0 => writeln!(out, "{head}."),
            _ if length < LINE => writeln!(out, "{head} :- {}.", goals.join(", ")),
            _ => writeln!(out, "{head} :-\n    {}.", goals.join(",\n    ")),
        };
    }
}

fn capitalized(hint: &str) -> String {
    let mut rest = hint.trim_start_matches('_').chars();
    match rest.next() {
        Some(first) if first.is_ascii_alphabetic() => {
            format!("{}{}", first.to_ascii_uppercase(), rest.as_str())
        }
        _ => "X".to_owned(),
    }
}

#[derive(Default)]
struct Printer {
    /// A variable that occurs once has no name.
    variables: HashMap<usize, Name>,
    wide: HashMap<i64, Name>,
}

impl Printer {
    fn text(&self, term: &Term) -> String {
        let mut out = String::new();
        self.term(term, &mut out);
        out
    }

    fn terms(&self, open: &str, terms: &[Term], out: &mut String) {
        out.push_str(open);
        for (index, term) in terms.iter().enumerate() {
            out.push_str(if index == 0 { "" } else { ", " });
            self.term(term, out);
        }
    }

    fn term(&self, term: &Term, out: &mut String) {
        match term {
            Term::Var(variable) => out.push_str(self.variables.get(&variable.id).map_or("_", |name| name)),
            Term::Any => out.push('_'),
            Term::Int(value) => match self.wide.get(value) {
                Some(name) => out.push_str(name),
                None => _ = write!(out, "{value}"),
            },
            Term::Char(value) if value.is_ascii_alphanumeric() => _ = write!(out, "char(0'{value})"),
            Term::Char(value) => _ = write!(out, "char({})", u32::from(*value)),
            Term::App(name, arguments) => {
                atom(name, out);
                if !arguments.is_empty() {
                    self.terms("(", arguments, out);
                    out.push(')');
                }
            }
            Term::List(items, tail) => {
                self.terms("[", items, out);
                if let Some(tail) = tail {
                    out.push('|');
                    self.term(tail, out);
                }
                out.push(']');
            }
            Term::Infix(operator, sides) => {
                self.term(&sides[0], out);
                _ = write!(out, " {operator} ");
                self.term(&sides[1], out);
            }
            Term::All(goals) if goals.is_empty() => out.push_str("true"),
            Term::All(goals) => {
                self.terms("(", goals, out);
                out.push(')');
            }
            Term::If(condition, then, otherwise) => {
                self.terms("( ", std::slice::from_ref(condition), out);
                self.terms(" -> ", then, out);
                self.terms(" ; ", otherwise, out);
                out.push_str(" )");
            }
        }
    }
}

/// Writes an atom that holds the bytes of `name`.
fn atom(name: &str, out: &mut String) {
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_plain || name == "!" || name == "-" {
        return out.push_str(name);
    }
    out.push('\'');
    for byte in name.bytes() {
        match byte {
            b' '..=b'~' if byte != b'\'' && byte != b'\\' => out.push(char::from(byte)),
            _ => _ = write!(out, "\\x{byte:x}\\"),
        }
    }
    out.push('\'');
}
