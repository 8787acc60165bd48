//! A goal that is ready to run, and the values that the host gives its variables.

use std::fmt;
use std::sync::Arc;
use std::vec::Drain;

use super::{Answer, Search, SearchError};
use crate::convert::{ConvertError, IntoTerm};
use crate::ir::flat;
use crate::machine::code::Pc;
use crate::machine::host::{Encoder, Interface, Ty};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Account, Digest, Executable, Machine};
use crate::term::walk::Fold;
use crate::term::{Symbol, Term, View};

/// A goal over a [`Program`](crate::Program), checked and compiled.
///
/// A query is immutable and cheap to clone. Prepare it once, and [bind](Self::bind) and
/// [search](Self::search) it as often as you like, on any number of threads.
///
/// ```
/// let program = flcore::Program::parse("")?;
/// let split = program.query("xs ++ ys =:= zs")?;
/// let first = split.bind("zs", [1, 2])?.search().next().unwrap()?;
/// assert_eq!(first.get::<Vec<i64>>("ys")?, [1, 2]);
/// assert_eq!(split.bind("zs", "abc")?.search().count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Query(Arc<Bound>);

struct Goal {
    executable: Arc<Executable>,
    entry: Pc,
    names: Vec<Arc<str>>,
    types: Vec<Ty>,
}

#[derive(Clone)]
struct Bound {
    goal: Arc<Goal>,
    /// Its root holds a word for each variable.
    encoder: Encoder,
    given: Vec<Option<Term>>,
}

impl Query {
    pub(crate) fn new(executable: Executable, entry: Pc, goal: &flat::Function) -> Self {
        let (mut encoder, types) = Encoder::new(goal.signature.parameters.iter());
        let variables: Vec<Word> = types.iter().map(|_| encoder.variable()).collect();
        let image = &mut encoder.data.image;
        image.root = image.put(Word::object(Kind::Arguments, variables.len()), &variables);
        let names = goal.variables[..goal.arity()].to_vec();
        let goal = Arc::new(Goal { executable: Arc::new(executable), entry, names, types });
        Self(Arc::new(Bound { goal, encoder, given: vec![None; variables.len()] }))
    }

    /// The names of the goal's variables, in order of first mention.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.goal.names.iter().map(|name| &**name)
    }

    /// This query with a value for one of its variables. The value is data: no text in it is ever read
    /// as rules. A [`Term`] may have holes; equal [`Var`](crate::term::Var)s are the same logic
    /// variable, across all of a query's values.
    ///
    /// # Errors
    ///
    /// If the goal has no such variable, it has a value already, or `value` has another type.
    pub fn bind(&self, name: &str, value: impl IntoTerm) -> Result<Self, ConvertError> {
        let position = self.position(name)?;
        if self.0.given[position].is_some() {
            return Err(ConvertError::unfit(format!("`{name}` has a value already")));
        }
        self.bind_all([(position, value.into_term())])
    }

    pub(crate) fn bind_all(
        &self,
        values: impl IntoIterator<Item = (usize, Result<Term, ConvertError>)>,
    ) -> Result<Self, ConvertError> {
        let mut bound = Bound::clone(&self.0);
        for (position, term) in values {
            let (term, goal) = (term?, &bound.goal);
            let word = bound.encoder.encode(&goal.executable.interface, goal.types[position], &term)?;
            let image = &mut bound.encoder.data.image;
            image.words[image.root.address() - 1 + position] = word;
            bound.given[position] = Some(term);
        }
        Ok(Self(Arc::new(bound)))
    }

    /// A new search for the goal's answers. Nothing is evaluated until one is asked for.
    pub fn search(&self) -> Search {
        self.clone().into_iter()
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize, ConvertError> {
        self.variables().position(|variable| variable == name).ok_or_else(|| {
            let known: Vec<String> =
                self.variables().take(20).map(|variable| format!("`{variable}`")).collect();
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            ConvertError::unfit(format!("the goal has no variable `{name}`; it has {known}"))
        })
    }

    /// The value of a variable that no answer can add to.
    pub(crate) fn settled(&self, position: usize) -> Option<&Term> {
        self.0.given[position].as_ref().filter(|term| term.is_ground())
    }

    /// The positions of the variables that an answer gives values to.
    pub(crate) fn open_positions(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.0.given.len()).filter(|&position| self.settled(position).is_none())
    }

    pub(crate) fn name(&self, position: usize) -> &str {
        &self.0.goal.names[position]
    }

    /// The size of its values in a heap.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.0.encoder.data.image.words[..])
    }

    /// A digest of the program, the goal and the values, which is the same in every process.
    pub(crate) fn origin(&self) -> u64 {
        let Executable { code, interface } = &*self.0.goal.executable;
        let leaf = |view: View<'_>| match view {
            View::Var(var) => Digest::of(&(0u8, var.index() as u64)),
            View::Int(value) => Digest::of(&(1u8, value)),
            View::Char(value) => Digest::of(&(2u8, value)),
            View::App(symbol, _) => Digest::of(&(3u8, symbol.name())),
            View::Opaque(value) => Digest::of(&(4u8, value.type_name())),
            View::Float(value) => Digest::of(&(5u8, value)),
            View::Function => 0,
        };
        let mut fold = Fold::new();
        let values = self.0.given.iter().map(|value| {
            let combine = |term: &Term, parts: Drain<'_, u64>| {
                parts.fold(leaf(term.view()), |digest, part| Digest::of(&(digest, part)))
            };
            value.as_ref().map(|value| fold.run(value, |_| None, combine))
        });
        let names: Vec<&str> = interface.symbols().iter().map(Symbol::name).collect();
        Digest::of(&(code.digest(), names, values.collect::<Vec<_>>()))
    }

    pub(super) fn interface(&self) -> &Arc<Interface> {
        &self.0.goal.executable.interface
    }

    pub(crate) fn start(&self, account: Arc<Account>) -> Box<Machine> {
        let Bound { goal, encoder, .. } = &*self.0;
        Machine::new(goal.executable.clone(), account, goal.entry, &encoder.data, self.open_positions())
    }
}

impl IntoIterator for Query {
    type Item = Result<Answer, SearchError>;
    type IntoIter = Search;

    fn into_iter(self) -> Search {
        Search::new(self)
    }
}

impl IntoIterator for &Query {
    type Item = Result<Answer, SearchError>;
    type IntoIter = Search;

    fn into_iter(self) -> Search {
        self.search()
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("variables", &self.0.goal.names).finish_non_exhaustive()
    }
}
