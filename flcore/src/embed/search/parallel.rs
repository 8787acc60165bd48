//! Parallel search: each worker starts on a [part](super::Part) of the first choice. Whenever no job is left
//! for the next that runs dry, one gives up half of its oldest alternatives in a copy of its machine.
//! Naming those as a part would mean recording every choice, which costs more than the few copies.
//!
//! The jobs are kept in depth-first order. The earliest is always running, and an error counts only once
//! all before it are done, so no answer of depth-first search is lost to a later branch.
//!
//! Workers run in *rounds*, each within one call of `next`. A round ends soon after there is something
//! to report. Nothing runs between rounds, so limits can be raised and dropping a search is immediate.
//!
//! Each round starts threads of its own. In a shared pool, a worker could wait behind the host's other work,
//! past its timeout, or keep the pool from running what a host function waits for.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::part::Explorer;
use super::{Item, part, report};
use crate::embed::{Query, SearchError};
use crate::machine::{Event, Limits, Machine, ask_system};

/// A worker looks up from its search after this many steps.
const SLICE: u64 = 1 << 12;

/// The first round goes on this long after its first answer. Starting a round wakes threads, which
/// takes the system a while to spread over the cores, so each later one may linger longer.
const FIRST_LINGER: Duration = Duration::from_millis(2);
const LONGEST_LINGER: Duration = Duration::from_millis(250);

/// A round ends at once when it has this many answers, or this many nodes in them.
const MOST_BUFFERED: usize = 4096;
const MOST_BUFFERED_NODES: usize = u16::MAX as usize;

/// A worker takes a step for each this many bytes of its machine before it copies that again.
const BYTES_PER_STEP: usize = 64;

struct Job {
    number: u64,
    explorer: Explorer,
    /// About how many steps it has taken since it was last copied.
    steps: u64,
}

pub(super) struct Parallel {
    threads: usize,
    /// The one machine, up to the first choice.
    root: Option<Box<Machine>>,
    linger: Duration,
    state: State,
}

#[derive(Default)]
struct State {
    /// The numbers of the jobs that are still wanted, running or not, in depth-first order.
    order: Vec<u64>,
    last_number: u64,
    /// Those that are not running.
    jobs: Vec<Job>,
    /// The error that follows them all.
    failure: Option<SearchError>,
    found: VecDeque<Item>,
    /// About how many nodes this round has added to those.
    nodes: usize,
    idle: usize,
    first_found: Option<Instant>,
    /// Only this round's: by the next call, the limit may have been raised.
    limit: Option<SearchError>,
}

struct Round<'a> {
    state: Mutex<State>,
    changed: Condvar,
    is_over: AtomicBool,
    linger: Duration,
    limits: &'a Limits,
    query: &'a Query,
}

impl Parallel {
    pub fn new(mut root: Box<Machine>, threads: usize) -> Self {
        root.steer(0);
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
        let threads = threads.min(*CORES + 1);
        Self { threads, root: Some(root), linger: FIRST_LINGER, state: State::default() }
    }

    pub fn has_item(&self) -> bool {
        !self.state.found.is_empty()
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Item> {
        if let Some(root) = &mut self.root {
            let alternatives = match root.run(limits, u64::MAX) {
                Event::Choice(count) => 0..count,
                event => return report(root, event, query),
            };
            if let Err(limit) = root.compact() {
                return Some(Err(limit.into()));
            }
            let copies = (1..self.threads).map_while(|_| root.may_copy(limits).ok().map(|()| root.clone()));
            let mut machines: Vec<Box<Machine>> = copies.collect();
            machines.extend(self.root.take());
            let parts = part::divide(&[], alternatives, machines.len());
            for (place, (part, machine)) in parts.zip(machines).enumerate() {
                self.state.add(place, Explorer::new(machine, part));
            }
        }
        if self.state.found.is_empty() && !self.state.jobs.is_empty() {
            let round = Round {
                state: Mutex::new(State {
                    first_found: None,
                    limit: None,
                    nodes: 0,
                    ..std::mem::take(&mut self.state)
                }),
                changed: Condvar::new(),
                is_over: AtomicBool::new(false),
                linger: self.linger,
                limits,
                query,
            };
            self.linger = LONGEST_LINGER.min(self.linger * 16);
            thread::scope(|scope| {
                // If the system has no more threads, fewer do the work.
                for _ in 1..self.threads {
                    _ = thread::Builder::new().spawn_scoped(scope, || round.work());
                }
                round.work();
            });
            self.state = round.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        }
        let State { found, order, limit, failure, .. } = &mut self.state;
        found.pop_front().or_else(|| if order.is_empty() { failure.take() } else { limit.take() }.map(Err))
    }
}

impl State {
    fn add(&mut self, place: usize, explorer: Explorer) {
        self.last_number += 1;
        self.order.insert(place, self.last_number);
        self.jobs.push(Job { number: self.last_number, explorer, steps: 0 });
    }

    /// `None` if an earlier job has failed.
    fn place(&self, job: &Job) -> Option<usize> {
        self.order.iter().position(|&number| number == job.number)
    }

    fn take_earliest(&mut self) -> Option<Job> {
        let index = (0..self.jobs.len()).min_by_key(|&index| self.place(&self.jobs[index]))?;
        Some(self.jobs.swap_remove(index))
    }

    /// Ends the search with the job at `place`.
    fn fail(&mut self, place: usize, error: SearchError) {
        self.order.truncate(place);
        self.jobs.retain(|job| self.order.contains(&job.number));
        self.failure = Some(error);
    }
}

/// Ends the round when a worker leaves it, so that none waits for one that has panicked.
struct Leaving<'a>(&'a Round<'a>);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.end(&mut self.0.state());
    }
}

/// The nodes in an item, counting no more than [`MOST_BUFFERED_NODES`] for a term.
fn nodes(item: &Item) -> usize {
    let (bindings, value) = match item {
        Ok(answer) => (answer.bindings(), Some(answer.value())),
        Err(SearchError::Suspended(suspension)) => (suspension.bindings(), None),
        Err(_) => return 0,
    };
    bindings.iter().map(|binding| binding.1).chain(value).map(|term| usize::from(term.weight())).sum()
}

impl Round<'_> {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, _state: &mut State) {
        self.is_over.store(true, Relaxed);
        self.changed.notify_all();
    }

    fn work(&self) {
        let _leaving = Leaving(self);
        while let Some(job) = self.take_job() {
            let number = job.number;
            let unfinished = self.explore(job);
            let mut state = self.state();
            match unfinished.filter(|job| state.place(job).is_some()) {
                Some(job) => state.jobs.push(job),
                None => state.order.retain(|&other| other != number),
            }
            if state.order.is_empty() {
                self.end(&mut state);
            }
        }
    }

    fn take_job(&self) -> Option<Job> {
        let mut state = self.state();
        while !self.is_over.load(Relaxed) {
            if let Some(job) = state.take_earliest() {
                return Some(job);
            }
            state.idle += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle -= 1;
        }
        None
    }

    /// Searches until the part is exhausted or the round is over. Returns what is left.
    fn explore(&self, mut job: Job) -> Option<Job> {
        while !self.is_over.load(Relaxed) {
            let start = job.explorer.machine.clock();
            let event = job.explorer.run(self.limits, SLICE);
            let (machine, is_yield) = (&mut job.explorer.machine, matches!(event, Event::Yield));
            // A machine's clock leaves out its inner searches.
            job.steps += if is_yield { SLICE } else { machine.clock() - start };
            let item = if is_yield { None } else { Some(report(machine, event, self.query)?) };
            let mut state = self.state();
            let place = state.place(&job)?;
            match item {
                Some(Err(limit @ SearchError::Limit(_))) => state.limit = Some(limit),
                Some(Err(error @ (SearchError::Runtime(_) | SearchError::Host(_)))) => {
                    state.fail(place, error);
                    return None;
                }
                Some(item) => {
                    state.nodes += nodes(&item);
                    state.found.push_back(item);
                    state.first_found.get_or_insert_with(Instant::now);
                }
                None => {}
            }
            let has_lingered = state.first_found.is_some_and(|first| first.elapsed() >= self.linger);
            let is_full = state.found.len() >= MOST_BUFFERED || state.nodes >= MOST_BUFFERED_NODES;
            if state.limit.is_some() || has_lingered || is_full {
                self.end(&mut state);
            } else if state.jobs.len() <= state.idle && job.may_share(self.limits) {
                drop(state);
                let shared = job.share();
                let mut state = self.state();
                let place = state.place(&job)?;
                state.add(place + 1, shared);
                self.changed.notify_one();
            }
        }
        Some(job)
    }
}

impl Job {
    /// Whether it has alternatives to spare, has done enough since its last copy to pay for another, and
    /// would leave the search most of its memory.
    fn may_share(&self, limits: &Limits) -> bool {
        let (machine, bytes) = (&self.explorer.machine, self.explorer.machine.footprint());
        machine.open_choices() > 0
            && self.steps >= (bytes / BYTES_PER_STEP) as u64
            && machine.account().memory() + bytes <= limits.memory / 2
            && ask_system(bytes, machine.account().memory()).is_ok()
    }

    fn share(&mut self) -> Explorer {
        self.steps = 0;
        Explorer::within(self.explorer.machine.give_up_alternatives())
    }
}

#[test]
fn a_worker_that_panics_ends_the_round() {
    let query = crate::embed::Program::parse("").unwrap().query("1").unwrap();
    let round = Round {
        state: Mutex::new(State { order: vec![1], ..State::default() }),
        changed: Condvar::new(),
        is_over: AtomicBool::new(false),
        linger: FIRST_LINGER,
        limits: &Limits::DEFAULT,
        query: &query,
    };
    thread::scope(|scope| {
        let holder = scope.spawn(|| {
            let _leaving = Leaving(&round);
            std::panic::resume_unwind(Box::new("with the only job"));
        });
        assert!(round.take_job().is_none());
        assert!(holder.join().is_err());
    });
}
