//! A search for a goal's answers: its limits, and the strategies that drive the machine.

mod breadth_first;
mod fair;
mod iterative;
#[cfg(feature = "parallel")]
mod parallel;
mod part;
mod trace;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub use part::Part;
pub use trace::{Branch, Outcome};

use self::breadth_first::BreadthFirst;
use self::fair::Fair;
use self::iterative::Iterative;
use self::part::Explorer;
use self::trace::Tracer;
use super::{Answer, Facts, Query, SearchError, Suspension};
use crate::convert::FromTerm;
use crate::machine::constraints::{Aim, Best};
use crate::machine::relations::{Shared, Tables};
use crate::machine::{Account, Canceller, Event, Limit, Limits, Machine, Statistics, ask_system};
use crate::term::View;

/// The order in which a search goes through its choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Each alternative to its end before the next. It is the fastest and needs the least memory, but
    /// an endless branch hides all later answers.
    #[default]
    DepthFirst,
    /// Answers in order of the number of choices made. It finds every answer unless a branch computes
    /// for ever between two choices.
    BreadthFirst,
    /// Depth first again and again, to a growing number of choices. It finds what breadth-first search
    /// finds, in no promised order, with the memory of depth-first search.
    IterativeDeepening,
    /// All branches in turns. It finds every answer, in no promised order.
    Fair,
}

/// A lazy iterator over the answers of a [`Query`], as [`Answer`]s or as Rust values.
///
/// It ends when no branch is left, or after an error that [ends the search](SearchError). A limit does
/// not end it: the limit comes again until it is raised, so stop at the first error that you do not
/// handle.
///
/// ```
/// use flcore::{Limit, Program, SearchError};
///
/// let program = Program::parse("count(n) => if n == 0 { 0 } else { 1 + count(n - 1) };")?;
/// let mut search = program.query("count(5000)")?.search().values::<i64>().max_steps(1000);
/// assert!(matches!(search.next(), Some(Err(SearchError::Limit(Limit::Steps)))));
/// search.set_max_steps(10_000);
/// assert_eq!(search.next().unwrap()?, 5000);
/// assert!(search.next().is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a search does nothing until it is asked for answers"]
pub struct Search<T = Answer> {
    run: Run,
    next: fn(&mut Run, &Limits) -> Option<Result<T, SearchError>>,
}

/// All of a search that does not depend on the type of its answers.
struct Run {
    query: Query,
    plan: Plan,
    engine: Engine,
    account: Arc<Account>,
    limits: Limits,
    facts: Option<Facts>,
    tables: Option<Tables>,
    aim: Option<Aim>,
    /// What the machines have found, and what has been handed out, which threads may do in another order.
    best: Option<[Arc<Best>; 2]>,
    stress: Option<usize>,
    is_lazy: bool,
}

#[derive(Clone, Debug)]
enum Plan {
    Whole(Strategy),
    Part(Part),
    #[cfg(feature = "parallel")]
    Parallel(usize),
}

enum Engine {
    Unstarted,
    /// It is over, but for this error.
    Over(Option<SearchError>),
    DepthFirst(Box<Machine>),
    BreadthFirst(Box<BreadthFirst>),
    Iterative(Iterative),
    Fair(Box<Fair>),
    Part(Explorer),
    Trace(Tracer),
    #[cfg(feature = "parallel")]
    Parallel(Box<parallel::Parallel>),
}

type Item = Result<Answer, SearchError>;

/// What an event means to the user of a search; `None` if the machine has no branch left.
fn report(machine: &mut Machine, event: Event, query: &Query) -> Option<Item> {
    Some(match event {
        Event::Answer => {
            let answer = Answer::read(machine, query);
            machine.abandon();
            Ok(answer)
        }
        Event::Suspended => Err(SearchError::Suspended(Suspension::read(machine, query))),
        Event::Limit(limit) => Err(SearchError::Limit(limit)),
        Event::Error(error) => Err(error.into()),
        Event::Exhausted => return None,
        event => unreachable!("the strategy that asks for {event:?} handles it"),
    })
}

impl Run {
    fn machine(&self, limits: &Limits) -> Result<Box<Machine>, SearchError> {
        let bytes = self.query.bytes();
        if bytes > limits.ceiling() {
            return Err(Limit::Memory.into());
        }
        ask_system(bytes, 0)?;
        let mut machine = self.query.start(self.account.clone());
        if !self.query.interface().schema.is_empty() {
            let (interface, store) = (self.query.interface().clone(), self.facts.as_ref().map(Facts::store));
            machine.relate(Arc::new(Shared::new(
                interface,
                store,
                self.tables.clone(),
                self.account.clone(),
            )?));
        }
        if let Some([found, _]) = &self.best {
            machine.improve_on(found.clone());
        }
        if let Some(words) = self.stress {
            machine.collect_every(words);
        }
        if self.is_lazy {
            machine.be_lazy();
        }
        Ok(machine)
    }

    fn start(&self, machine: Box<Machine>) -> Engine {
        match &self.plan {
            Plan::Whole(Strategy::DepthFirst) => Engine::DepthFirst(machine),
            Plan::Whole(Strategy::BreadthFirst) => Engine::BreadthFirst(Box::new(BreadthFirst::new(machine))),
            Plan::Whole(Strategy::IterativeDeepening) => Engine::Iterative(Iterative::new(machine)),
            Plan::Whole(Strategy::Fair) => Engine::Fair(Box::new(Fair::new(machine))),
            Plan::Part(part) if !part.is_from(&self.query) => Engine::Over(Some(part::foreign().into())),
            Plan::Part(part) => Engine::Part(Explorer::new(machine, part.clone())),
            #[cfg(feature = "parallel")]
            Plan::Parallel(threads) => Engine::Parallel(Box::new(parallel::Parallel::new(machine, *threads))),
        }
    }

    fn within_limits<R>(&mut self, work: impl FnOnce(&mut Self, &Limits) -> R) -> R {
        self.limits.start_clock();
        let limits = self.limits;
        let result = work(self, &limits);
        self.limits.stop_clock();
        result
    }

    fn next(&mut self, limits: &Limits) -> Option<Item> {
        loop {
            let item = self.next_found(limits);
            let (Some(Ok(answer)), Some([_, handed])) = (&item, &self.best) else { return item };
            let cost = answer.value().arguments().first().unwrap_or(answer.value());
            if !matches!(cost.view(), View::Int(cost) if !handed.improve(cost)) {
                return item;
            }
        }
    }

    fn next_found(&mut self, limits: &Limits) -> Option<Item> {
        if matches!(self.engine, Engine::Unstarted | Engine::Trace(_)) {
            match self.machine(limits) {
                Ok(machine) => self.engine = self.start(machine),
                Err(error) => return self.end_if_last(Some(Err(error))),
            }
        }
        let query = &self.query;
        let item = match &mut self.engine {
            Engine::Unstarted | Engine::Trace(_) => None,
            Engine::Over(error) => error.take().map(Err),
            Engine::DepthFirst(machine) => {
                let event = machine.run(limits, u64::MAX);
                let item = report(machine, event, query);
                if matches!(item, Some(Ok(_))) && machine.open_choices() == 0 {
                    self.engine = Engine::Over(None);
                }
                item
            }
            Engine::BreadthFirst(engine) => engine.next(limits, query),
            Engine::Iterative(engine) => engine.next(limits, query),
            Engine::Fair(engine) => engine.next(limits, query),
            Engine::Part(engine) => engine.next(limits, query),
            #[cfg(feature = "parallel")]
            Engine::Parallel(engine) => engine.next(limits, query),
        };
        self.end_if_last(item)
    }

    fn next_branch(&mut self, limits: &Limits) -> Option<Result<Branch, SearchError>> {
        loop {
            match &mut self.engine {
                Engine::Over(error) => return error.take().map(Err),
                Engine::Trace(tracer) => {
                    let item = tracer.next(limits, &self.query);
                    return self.end_if_last(item);
                }
                _ => match self.machine(limits) {
                    Ok(machine) => self.engine = Engine::Trace(Tracer::new(machine)),
                    Err(error) => return self.end_if_last(Some(Err(error))),
                },
            }
        }
    }

    fn end_if_last<T>(&mut self, item: Option<Result<T, SearchError>>) -> Option<Result<T, SearchError>> {
        if matches!(item, None | Some(Err(SearchError::Runtime(_) | SearchError::Host(_)))) {
            self.engine = Engine::Over(None);
        }
        item
    }

    /// Starts over with another plan, unless there is an error to report.
    fn replan(&mut self, plan: Plan) {
        self.plan = plan;
        self.best = self.aim.map(|aim| [aim; 2].map(Best::new));
        if !matches!(self.engine, Engine::Over(Some(_))) {
            self.engine = Engine::Unstarted;
        }
    }
}

impl Search {
    pub(crate) fn new(query: Query) -> Self {
        let run = Run {
            query,
            plan: Plan::Whole(Strategy::DepthFirst),
            engine: Engine::Unstarted,
            account: Arc::default(),
            limits: Limits::DEFAULT,
            facts: None,
            tables: None,
            aim: None,
            best: None,
            stress: None,
            is_lazy: false,
        };
        Self { run, next: Run::next }
    }

    /// A search that yields only `error`.
    pub(crate) fn failed(query: Query, error: SearchError) -> Self {
        let mut search = Self::new(query);
        search.run.engine = Engine::Over(Some(error));
        search
    }
}

impl<T> Search<T> {
    /// Yields the goal's values as Rust values. Ask for [`Term`](crate::Term)s if they may have holes.
    pub fn values<V: FromTerm>(self) -> Search<V> {
        let next = |run: &mut Run, limits: &Limits| {
            Some(run.next(limits)?.and_then(|answer| Ok(V::from_term(answer.value())?)))
        };
        Search { run: self.run, next }
    }

    /// Yields the whole search tree, failures too: each branch, and then those that it leads to. The
    /// order is depth first whatever the strategy. The choices within `values(e)` are not shown. A
    /// search that has begun starts over.
    ///
    /// ```
    /// use flcore::{Outcome, Program};
    ///
    /// let mut leaves = Vec::new();
    /// for branch in Program::parse("")?.query("x || fail()")?.search().trace() {
    ///     let branch = branch?;
    ///     match branch.outcome() {
    ///         Outcome::Answer(answer) => leaves.push(answer.to_string()),
    ///         Outcome::Failed => leaves.push(format!("{} fails", branch.bindings())),
    ///         _ => {}
    ///     }
    /// }
    /// assert_eq!(leaves, ["{x = true} true", "{x = false} fails"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trace(mut self) -> Search<Branch> {
        self.run.replan(Plan::Whole(Strategy::DepthFirst));
        Search { run: self.run, next: Run::next_branch }
    }

    /// Gives the stored functions their rows, as `facts` has them now. A search that has begun starts over.
    pub fn facts(mut self, facts: &impl AsRef<Facts>) -> Self {
        self.run.facts = Some(facts.as_ref().clone());
        self.run.replan(self.run.plan.clone());
        self
    }

    /// Takes the answers of tabled calls from `tables` where they still hold, and leaves new ones there. A search that
    /// has begun starts over.
    pub fn tables(mut self, tables: &Tables) -> Self {
        self.run.tables = Some(tables.clone());
        self.run.replan(self.run.plan.clone());
        self
    }

    /// Yields only answers that cost less than all before them, so the last is the best, and a limit leaves the best so far. The cost is
    /// the goal's value, or the first part of that if it is a tuple. A search that has begun starts over.
    ///
    /// In depth-first search, on threads and in fair search, each cost also bounds the rest of the search.
    ///
    /// ```
    /// let program = flcore::Program::parse("near(n) => (abs(x * x - n), x) where x = between(0, n);")?;
    /// let best = program.query("near(1000)")?.search().minimize().values::<(i64, i64)>().last();
    /// assert_eq!(best.unwrap()?, (24, 32));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimize(self) -> Self {
        self.aim(Aim::Least)
    }

    /// Like [`Self::minimize`], for the greatest cost.
    pub fn maximize(self) -> Self {
        self.aim(Aim::Greatest)
    }

    fn aim(mut self, aim: Aim) -> Self {
        self.run.aim = Some(aim);
        self.run.replan(self.run.plan.clone());
        self
    }

    /// Sets the order of the search. A search that has begun starts over.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.run.replan(Plan::Whole(strategy));
        self
    }

    /// Searches on `threads` threads, for the answers of depth-first search in any order. One thread
    /// is the caller's. The others last for a call of `next`, and are at most as many as the machine has cores.
    /// This replaces the [strategy](Self::strategy). A search that has begun starts over.
    #[cfg(feature = "parallel")]
    pub fn threads(mut self, threads: usize) -> Self {
        self.run.replan(if threads > 1 {
            Plan::Parallel(threads)
        } else {
            Plan::Whole(Strategy::DepthFirst)
        });
        self
    }

    /// Searches only `part`, depth first. This replaces the [strategy](Self::strategy). A search that
    /// has begun starts over.
    pub fn part(mut self, part: Part) -> Self {
        self.run.replan(Plan::Part(part));
        self
    }

    /// Divides the whole search into about `count` parts, under this search's limits. There are fewer
    /// if it has too few branches. Taken in order, their answers are those of depth-first search.
    ///
    /// # Errors
    ///
    /// If a limit is reached. An error in the program is left for the part in which it happens.
    pub fn split(&mut self, count: usize) -> Result<Vec<Part>, SearchError> {
        if let Engine::Over(Some(error)) = &self.run.engine {
            return Err(error.clone());
        }
        self.run.within_limits(|run, limits| {
            Ok(part::split(run.machine(limits)?, count, limits, run.query.origin())?)
        })
    }

    /// Stops after this many steps in all. There is no limit by default.
    ///
    /// A step is a call, the start of a delayed expression, a backtrack, a return from before a choice, or a few nodes of a structure
    /// that is compared or unified. The count is repeatable, but may change between releases.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.set_max_steps(steps);
        self
    }

    /// Stops when the search needs more than this many bytes, after collecting all garbage. The default
    /// is [`DEFAULT_MAX_MEMORY`](crate::DEFAULT_MAX_MEMORY), and one machine never takes more than 16 GiB.
    ///
    /// It covers the heaps, stacks and trails of all branches and threads, and the room to collect
    /// them. For a moment, as to read an answer, a search may hold a fifth more and 10 MiB. The limit does not
    /// cover the program, answers that were handed out, or what opaque values own.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.set_max_memory(bytes);
        self
    }

    /// Stops after this much time in all. Time between calls of `next` does not count.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.set_timeout(time);
        self
    }

    /// [`Self::max_steps`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_max_steps(&mut self, steps: u64) {
        self.run.limits.steps = steps;
    }

    /// [`Self::max_memory`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_max_memory(&mut self, bytes: usize) {
        self.run.limits.memory = bytes;
    }

    /// [`Self::timeout`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_timeout(&mut self, time: Duration) {
        self.run.limits.timeout = Some(time);
    }

    /// A handle with which another thread can stop this search.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.run.account.clone())
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        let statistics = self.run.account.statistics();
        // The step at which a search stops is counted before it is taken.
        let is_pending = self.run.limits.steps.checked_add(1) == Some(statistics.steps);
        Statistics { steps: statistics.steps - u64::from(is_pending), ..statistics }
    }

    /// For testing the collector: collects whenever `words` have been allocated.
    pub(crate) fn collect_every(mut self, words: usize) -> Self {
        self.run.stress = Some(words);
        self
    }

    /// For testing early evaluation against none.
    pub(crate) fn without_speculation(mut self) -> Self {
        self.run.is_lazy = true;
        self
    }
}

impl Search<Branch> {
    /// If the branch that was just yielded ends in a choice, skips all that follows from it.
    pub fn prune(&mut self) {
        if let Engine::Trace(tracer) = &mut self.run.engine {
            tracer.prune();
        }
    }
}

impl<T> Iterator for Search<T> {
    type Item = Result<T, SearchError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.run.within_limits(self.next)
    }

    /// The lower bound is 1 if threads have already found the next item.
    #[cfg(feature = "parallel")]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (matches!(&self.run.engine, Engine::Parallel(engine) if engine.has_item()).into(), None)
    }
}

impl<T> std::iter::FusedIterator for Search<T> {}

impl<T> fmt::Debug for Search<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("plan", &self.run.plan)
            .field("statistics", &self.statistics())
            .finish_non_exhaustive()
    }
}

impl From<Limit> for SearchError {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
