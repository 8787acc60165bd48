//! How a branch of a search ends: with an answer, or suspended.

use std::fmt;
use std::sync::Arc;

use super::Query;
use crate::convert::{ConvertError, FromTerm};
use crate::machine::Machine;
use crate::term::Term;
use crate::term::bounds::show;
use crate::term::compare::Comparer;

/// What a branch has found out about a goal's variables.
///
/// Variables that are still unbound appear as [`Var`](crate::term::Var)s, numbered from left to right.
#[derive(Clone)]
pub struct Bindings {
    query: Query,
    /// One for each of the query's open positions.
    terms: Vec<Term>,
}

impl Bindings {
    pub(crate) fn read(machine: &mut Machine, query: &Query) -> Self {
        Self { query: query.clone(), terms: machine.read(&machine.unknowns()) }
    }

    /// The value of a variable as a Rust value. Ask for a [`Term`] if it may have holes.
    ///
    /// # Errors
    ///
    /// If the goal has no such variable, or its value is not a `T`.
    pub fn get<T: FromTerm>(&self, name: &str) -> Result<T, ConvertError> {
        let position = self.query.position(name)?;
        let index = self.query.open_positions().take_while(|&open| open < position).count();
        T::from_term(self.query.settled(position).unwrap_or_else(|| &self.terms[index]))
    }

    /// Each variable with its value, in order of first mention. Those to which the query gave a value
    /// without holes are left out.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.query.open_positions().map(|position| self.query.name(position)).zip(&self.terms)
    }

    /// Whether [`Self::iter`] has no items.
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// Writes the bindings and a space, if there are any.
    fn write_prefix(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { Ok(()) } else { write!(f, "{self:+} ") }
    }
}

/// `{xs = [1], ys = _0}`.
impl fmt::Display for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, &self.terms, |f| {
            f.write_str("{")?;
            for (index, (name, term)) in self.iter().enumerate() {
                write!(f, "{}{name} = {term:+}", if index == 0 { "" } else { ", " })?;
            }
            f.write_str("}")
        })
    }
}

impl fmt::Debug for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Bindings {
    fn eq(&self, other: &Self) -> bool {
        // The values may be parts of each other, so one comparer serves them all.
        let mut comparer = Comparer::default();
        self.terms.len() == other.terms.len()
            && self.iter().zip(other.iter()).all(|((x, a), (y, b))| x == y && comparer.equal(a, b))
    }
}

impl Eq for Bindings {}

/// A value of a goal in normal form, with the values that its variables got on the way.
#[derive(Clone, PartialEq, Eq)]
pub struct Answer {
    bindings: Bindings,
    value: Term,
    disequalities: Vec<(Term, Term)>,
}

impl Answer {
    pub(crate) fn read(machine: &mut Machine, query: &Query) -> Self {
        let mut words = machine.unknowns();
        words.push(machine.value());
        let shown = words.len();
        let kept = machine.disequalities(&words);
        words.extend(kept.into_iter().flat_map(<[_; 2]>::from));
        let mut terms = machine.read(&words);
        // A side is the list of one term, or of those in a tuple.
        let side = |list: &Term| {
            let items = Vec::from_iter(
                std::iter::successors(list.as_cons(), |cell| cell.1.as_cons()).map(|cell| cell.0.clone()),
            );
            <[Term; 1]>::try_from(items).map_or_else(Term::tuple, |[only]| only)
        };
        let mut disequalities = Vec::new();
        if terms.len() > shown {
            let pairs = terms[shown..].chunks(2).map(|sides| (side(&sides[0]), side(&sides[1])));
            disequalities.extend(indexmap::IndexSet::<_>::from_iter(pairs));
            terms.truncate(shown);
        }
        let value = terms.pop().expect("there is a term for each word");
        Self { bindings: Bindings { query: query.clone(), terms }, value, disequalities }
    }

    /// What `=/=` still demands of its variables: in each pair, the two may not become equal. The first is a variable, or a tuple of them.
    pub fn disequalities(&self) -> &[(Term, Term)] {
        &self.disequalities
    }

    /// The goal's value.
    pub fn value(&self) -> &Term {
        &self.value
    }

    /// The goal's variables.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// Short for [`Bindings::get`].
    ///
    /// # Errors
    ///
    /// If the goal has no such variable, or its value is not a `T`.
    pub fn get<T: FromTerm>(&self, name: &str) -> Result<T, ConvertError> {
        self.bindings.get(name)
    }

    /// The number of bytes in its whole text, as for [`Term::text_len`].
    pub fn text_len(&self) -> u64 {
        if self.bindings.is_empty() && self.disequalities.is_empty() {
            return self.value.text_len();
        }
        // As one term, so that what they share is walked once. `{a, b} c` is one byte shorter than `(a, b, c)`.
        let names: usize = self.bindings.iter().map(|(name, _)| name.len() + " = ".len()).sum();
        let more = match self.disequalities.len() {
            0 => 0,
            count => " where ".len() - ", ".len() + count * (" =/= ".len() - ", ".len()),
        };
        let less = if self.bindings.is_empty() { "()".len() } else { 1 };
        Term::tuple(self.terms().cloned()).text_len().saturating_add((names + more - less) as u64)
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        let sides = self.disequalities.iter().flat_map(|(left, right)| [left, right]);
        self.bindings.terms.iter().chain([&self.value]).chain(sides)
    }
}

/// `{xs = [1], ys = _0} true`, without the braces if there are no variables, and perhaps with `where _0 =/= []`. The text is
/// [bounded](crate::term#printing) as a whole.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.terms(), |f| {
            self.bindings.write_prefix(f)?;
            write!(f, "{:+}", self.value)?;
            self.disequalities.iter().enumerate().try_for_each(|(index, (left, right))| {
                write!(f, "{} {left:+} =/= {right:+}", if index == 0 { " where" } else { "," })
            })
        })
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A branch on which every computation waits for a variable that none will bind.
#[derive(Clone, PartialEq, Eq)]
pub struct Suspension {
    bindings: Bindings,
    waits: Vec<Wait>,
}

/// One computation of a [`Suspension`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    variable: Term,
    name: Option<Arc<str>>,
    function: Option<Arc<str>>,
    is_for_number: bool,
}

impl Suspension {
    pub(crate) fn read(machine: &mut Machine, query: &Query) -> Self {
        let (mut words, awaited) = (machine.unknowns(), machine.awaited());
        words.extend(awaited.iter().map(|wait| wait.0));
        let mut terms = machine.read(&words);
        let variables = terms.split_off(words.len() - awaited.len());
        let bindings = Bindings { query: query.clone(), terms };
        let waits = variables.into_iter().zip(awaited).map(|(variable, (_, places))| Wait {
            name: bindings.iter().find(|binding| *binding.1 == variable).map(|binding| binding.0.into()),
            is_for_number: places.first().is_some_and(|place| place.get().op.wants_number()),
            function: machine.function_among(places.into_iter()),
            variable,
        });
        Self { waits: waits.collect(), bindings }
    }

    /// The goal's variables.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// What waits, in the order in which it began to.
    pub fn waits(&self) -> &[Wait] {
        &self.waits
    }

    /// The alternate form, with so little of the bindings that an error has room to say what waits.
    pub(crate) fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.sign_plus() || self.bindings.is_empty() {
            return write!(f, "{self:+#}");
        }
        write!(f, "{:.1000} suspended", self.bindings)?;
        self.write_waits(f)
    }

    fn write_waits(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 5;
        for (index, wait) in self.waits.iter().take(MOST_SHOWN).enumerate() {
            write!(f, "{} {wait}", if index == 0 { ":" } else { "," })?;
        }
        if self.waits.len() > MOST_SHOWN {
            write!(f, ", and {} more", self.waits.len() - MOST_SHOWN)?;
        }
        Ok(())
    }
}

/// `{x = _0} suspended`. The alternate form, `{:#}`, goes on to say what waits.
impl fmt::Display for Suspension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, &self.bindings.terms, |f| {
            self.bindings.write_prefix(f)?;
            f.write_str("suspended")?;
            if f.alternate() { self.write_waits(f) } else { Ok(()) }
        })
    }
}

impl fmt::Debug for Suspension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, &self.bindings.terms, |f| {
            f.debug_struct("Suspension")
                .field("bindings", &self.bindings)
                .field("waits", &self.waits)
                .finish()
        })
    }
}

impl Wait {
    /// The variable that it waits for, numbered as in the [bindings](Suspension::bindings).
    pub fn variable(&self) -> &Term {
        &self.variable
    }

    /// That variable's name, if it is one of the goal's.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether it is arithmetic or a comparison with a number, which would go ahead on a number from `between`.
    pub(crate) fn is_for_number(&self) -> bool {
        self.is_for_number
    }

    /// The function in which it waits; `None` for the goal itself.
    pub fn function(&self) -> Option<&str> {
        self.function.as_deref()
    }
}

/// `` `square` waits for `v` ``.
impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Some(function) => write!(f, "`{function}` waits for ")?,
            None => f.write_str("the goal waits for ")?,
        }
        match &self.name {
            Some(name) => write!(f, "`{name}`"),
            None => write!(f, "`{}`", self.variable),
        }
    }
}
