//! Lazy lists that come from outside the heap: those of `values(e)`, and of `extern` functions.
//!
//! An inner search is a machine of its own, which gets a copy of what `e` uses, or a [shelf](crate::machine::memory::shelf) with it.
//! Each value is
//! remembered with the rest of its stream, so the list is the same when backtracking reads it again.
//! One loop drives all nested machines, so their depth takes nothing from the host's stack.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::ir::rules::FunctionId;
use crate::machine::code::routines;
use crate::machine::host::table::HostValue;
use crate::machine::host::{Contained, Outcome, Values};
use crate::machine::memory::room::{EXPORT_FACTOR, READ_FACTOR};
use crate::machine::memory::shelf::Shelves;
use crate::machine::memory::word::{Address, Word};
use crate::machine::memory::words::Words;
use crate::machine::tentative::allowance::Allowance;
use crate::machine::{Detached, Event, Lease, Limit, Limits, Machine, RuntimeError, Step, Stop};

/// What the allocator and an `Arc` add to the blocks of an item.
const ITEM_OVERHEAD: usize = 48;

/// Compacting a machine of fewer bytes would only leave gaps that the allocator cannot fill.
const LEAST_COMPACTED: usize = 6 << 10;

/// An inner search may find one value that nothing has asked for, for each this many that it has handed out.
const HANDED_PER_EXTRA: usize = 8;

/// The most values in a batch, and the most words in each.
const LARGEST_BATCH: usize = 256;
const LARGEST_BATCHED: usize = 64;

/// The values of an inner search that are still to be handed out. One whose list is being read on and on finds
/// several in one turn, up to its next poll, since a change of machines costs more than most values.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Batch {
    values: Vec<Detached>,
    handed: usize,
}

/// The rest of a lazy list.
pub(crate) struct Stream(Mutex<State>);

#[derive(Default)]
enum State {
    Search(Box<Machine>),
    /// Its machine is in a [`Nest`]. Copies of a machine share their streams, so that may be another thread's.
    Running,
    Host(Values),
    Item {
        /// Values that come before `value`.
        batch: Vec<Detached>,
        value: Detached,
        rest: Arc<Stream>,
        _lease: Lease,
    },
    #[default]
    End,
    Suspended,
    Failed(Contained<RuntimeError>),
}

/// What a stream has found in one turn.
pub(in crate::machine) struct Turn<'a> {
    /// Values that come before `value`.
    pub batch: &'a [Detached],
    pub value: &'a Detached,
    pub rest: &'a Arc<Stream>,
}

impl Stream {
    pub(in crate::machine) fn of(search: Box<Machine>) -> Arc<Self> {
        Self::new(State::Search(search))
    }

    /// What `look` makes of its first values, if those have been found.
    pub(in crate::machine) fn look<T>(&self, look: impl FnOnce(Turn<'_>) -> T) -> Option<T> {
        let State::Item { batch, value, rest, .. } = &*self.state() else { return None };
        Some(look(Turn { batch, value, rest }))
    }

    fn new(state: State) -> Arc<Self> {
        Arc::new(Self(Mutex::new(state)))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Empties it, and adds the streams that it held to `orphans`.
    fn disown(&mut self, orphans: &mut Vec<Arc<Self>>) {
        match std::mem::take(self.0.get_mut().unwrap_or_else(PoisonError::into_inner)) {
            State::Item { rest, .. } => orphans.push(rest),
            State::Search(mut machine) => {
                let Machine { hosts, relating, .. } = &mut *machine;
                let held =
                    hosts.take_all().chain(relating.iter_mut().flat_map(|relating| relating.take_hosts()));
                orphans.extend(held.filter_map(|value| {
                    if let HostValue::Stream(stream) = value { Some(stream) } else { None }
                }));
            }
            _ => {}
        }
    }
}

/// Streams form long chains, which must not be dropped by recursion.
impl Drop for Stream {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.disown(&mut orphans);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut stream) = Arc::into_inner(orphan) {
                stream.disown(&mut orphans);
            }
        }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stream")
    }
}

/// The inner searches that are running, outermost first, each out of the stream that it belongs to.
#[derive(Default)]
struct Nest {
    levels: Vec<(Arc<Stream>, Box<Machine>)>,
    /// The depths at which a machine waits for the next in a tentative evaluation. The root is at 0.
    tentative: Vec<usize>,
}

impl Nest {
    fn machine<'a>(&'a mut self, root: &'a mut Machine, depth: usize) -> &'a mut Machine {
        if depth == 0 { root } else { &mut self.levels[depth - 1].1 }
    }

    /// Puts the machines below `depth` back into their streams.
    fn unwind(&mut self, depth: usize) {
        for (stream, machine) in self.levels.drain(depth..) {
            *stream.state() = State::Search(machine);
        }
        while self.tentative.pop_if(|waiting| *waiting >= depth).is_some() {}
    }

    /// Notes a poll for each machine. If the turn of an outer one is over, it takes over again.
    fn tick(&mut self, root: &mut Machine) {
        for index in 0..self.tentative.len() {
            let depth = self.tentative[index];
            if self.machine(root, depth).tick() {
                return self.unwind(depth);
            }
        }
        self.machine(root, self.levels.len()).tick();
    }
}

impl Machine {
    /// Runs until there is something to report, or for about `slice` steps.
    pub fn run(&mut self, limits: &Limits, slice: u64) -> Event {
        let mut nest = Nest::default();
        let (mut elapsed, mut since_tick) = (0, 0);
        let event = loop {
            let depth = nest.levels.len();
            let machine = nest.machine(self, depth);
            let start = machine.clock;
            let event = machine.advance(limits);
            elapsed += machine.clock - start;
            // Many short inner searches must add up to a tick too.
            since_tick += if depth == 0 { 0 } else { machine.clock - start + 1 };
            let mut is_tick_due = false;
            match event {
                _ if !machine.batch.values.is_empty() => {
                    let (stream, inner) = nest.levels.pop().expect("only an inner search has a batch");
                    *stream.state() = inner.into_item(event);
                    nest.unwind(depth - 1);
                }
                None => is_tick_due = machine.is_tick_due(),
                Some(Event::Needs(stream)) => {
                    let waits_tentatively = machine.is_tentative();
                    let mut state = stream.state();
                    match std::mem::replace(&mut *state, State::Running) {
                        State::Search(mut inner) => {
                            inner.unpark();
                            nest.tentative.extend(waits_tentatively.then_some(depth));
                            nest.levels.push((stream.clone(), inner));
                        }
                        State::Running => {
                            drop(state);
                            std::thread::yield_now();
                            break Event::Yield;
                        }
                        advanced => *state = advanced,
                    }
                    continue;
                }
                // What an outer machine no longer needs may be all that is in the way.
                Some(Event::Limit(Limit::Memory)) if depth > 0 && self.frees_memory(&mut nest, limits) => {}
                Some(event @ Event::Limit(_)) => break event,
                Some(event) => {
                    let Some((stream, inner)) = nest.levels.pop() else { break event };
                    *stream.state() = inner.into_state(Some(event));
                    nest.unwind(depth - 1);
                }
            }
            if is_tick_due || since_tick > 2 * crate::machine::POLL_INTERVAL {
                since_tick = 0;
                nest.tick(self);
                if elapsed >= slice.saturating_add(nest.levels.len() as u64 * 8) {
                    break Event::Yield;
                }
            }
        };
        nest.unwind(0);
        event
    }

    fn frees_memory(&mut self, nest: &mut Nest, limits: &Limits) -> bool {
        let before = self.account().memory();
        for depth in 0..nest.levels.len() {
            let machine = nest.machine(self, depth);
            if machine.footprint() > LEAST_COMPACTED {
                _ = machine.compact();
            }
        }
        // With less than this to spare, the search would do little else.
        let total = self.lease.total_with(self.footprint());
        total <= limits.usable_memory() / 8 * 7 && total + before / 16 < before
    }

    /// For [`Runtime::Answer`](crate::machine::code::Runtime) in an inner search: takes the value, and says whether to look for more.
    pub(in crate::machine) fn add_to_batch(&mut self) -> bool {
        let value = self.export(self.value());
        let room = (self.batch.handed / HANDED_PER_EXTRA).min(LARGEST_BATCH);
        let goes_on = self.batch.values.len() < room
            && value.image.words.len() <= LARGEST_BATCHED
            && !self.may_call_host();
        self.batch.values.push(value);
        goes_on
    }

    fn may_call_host(&self) -> bool {
        self.executable.interface.has_externs()
            || self.relating.as_ref().is_some_and(|relating| relating.is_supplied())
    }

    /// What the stream of an inner search becomes at an event, if it has values.
    fn into_item(mut self: Box<Self>, event: Option<Event>) -> State {
        let value = self.batch.values.pop().unwrap_or_default();
        let batch =
            if self.batch.values.is_empty() { Vec::new() } else { self.batch.values.drain(..).collect() };
        self.batch.handed += 1 + batch.len();
        let lease = self.lease_for(batch.iter().chain([&value]));
        State::Item { batch, value, rest: Stream::new(self.into_state(event)), _lease: lease }
    }

    /// The same, if it has none. An event that does not end the search comes again when that goes on.
    fn into_state(mut self: Box<Self>, event: Option<Event>) -> State {
        match event {
            Some(Event::Answer) if self.choices.is_empty() => return State::End,
            Some(Event::Answer) => self.abandon(),
            Some(Event::Exhausted) => return State::End,
            Some(Event::Suspended) => return State::Suspended,
            Some(Event::Error(error)) => return State::Failed(Contained::new(error)),
            _ => {}
        }
        self.park();
        State::Search(self)
    }

    fn lease_for<'a>(&self, values: impl IntoIterator<Item = &'a Detached>) -> Lease {
        let mut lease = Lease::new(self.lease.account().clone());
        let size = |value: &Detached| {
            size_of::<Detached>()
                + value.image.words.capacity() * size_of::<Word>()
                + size_of_val(&value.hosts[..])
        };
        lease.set(size_of::<Stream>() + ITEM_OVERHEAD + values.into_iter().map(size).sum::<usize>());
        lease
    }

    /// [`Runtime::Encapsulate`](crate::machine::code::Runtime): turns the closure in slot 0, which has no
    /// thunks or variables, into the stream of its values.
    pub(in crate::machine) fn encapsulate(&mut self) -> Step {
        self.defer_if_early()?;
        self.afford_copying(&[self.slot(0)], EXPORT_FACTOR, Self::is_shelved)?;
        let (data, uses_shelf) = self.export_inwards(self.slot(0));
        let shelf = self.shelves.above.clone().filter(|_| uses_shelf);
        let lent = shelf.as_ref().map(|shelf| shelf.lend(None));
        self.fuel -= lent.as_ref().map_or(0, |(.., copied)| *copied as i64 / 64);
        let heap = lent.map(|(words, floor, _)| (words, floor));
        let mut inner = self.inner_machine(heap);
        inner.shelves = shelf.map(Shelves::on).unwrap_or_default();
        let closure = inner.unpack(&data);
        let code = routines::code();
        inner.start(if self.slot(1) == Word::TRUE { code.inner_test } else { code.inner_answer }, [closure]);
        self.fuel -= 1 + data.image.words.len() as i64 / 16;
        let stream = self.add_search(inner);
        self.deliver(0, stream)
    }

    pub(in crate::machine) fn inner_machine(&self, shelved: Option<(Words, Address)>) -> Box<Self> {
        let mut inner = Self::blank(self.executable.clone(), self.account().clone(), shelved);
        inner.tentative.allowance = Allowance::new(self.tentative.allowance.is_lazy);
        inner.relating = self.relating.as_ref().map(|relating| relating.inner());
        if let Some(words) = self.policy.stress {
            inner.collect_every(words);
        }
        inner
    }

    pub(in crate::machine) fn add_search(&mut self, inner: Box<Self>) -> Word {
        self.add_stream(Stream::of(inner))
    }

    /// Has an inner search that gives no values run to its end. The current instruction runs again until it has.
    pub(in crate::machine) fn await_end(&mut self, word: Word) -> Step {
        let HostValue::Stream(stream) = self.hosts.get(word).clone() else { unreachable!("it is a search") };
        let event = match &*stream.state() {
            State::Search(_) | State::Running => Event::Needs(stream.clone()),
            State::Failed(error) => Event::Error(RuntimeError::clone(error)),
            _ => return Ok(()),
        };
        Err(self.report(event))
    }

    pub(in crate::machine) fn add_stream(&mut self, stream: Arc<Stream>) -> Word {
        let word = self.hosts.add(HostValue::Stream(stream));
        self.audit_due |= self.hosts.needs_sweep();
        word
    }

    /// [`Runtime::Pull`](crate::machine::code::Runtime): returns the list for the stream in slot 0.
    pub(in crate::machine) fn pull(&mut self) -> Step {
        let HostValue::Stream(stream) = self.hosts.get(self.slot(0)).clone() else {
            unreachable!("only a stream is pulled");
        };
        let mut state = stream.state();
        if let State::Host(values) = &mut *state {
            self.defer_if_early()?;
            self.fuel -= crate::machine::HOST_CALL_STEPS;
            *state = match values.next(&self.executable.interface) {
                Some(Ok(value)) => {
                    let lease = self.lease_for([&value]);
                    State::Item {
                        batch: Vec::new(),
                        value,
                        rest: Stream::new(std::mem::take(&mut state)),
                        _lease: lease,
                    }
                }
                Some(Err(error)) => State::Failed(Contained::new(error)),
                None => State::End,
            };
        }
        drop(state);
        let list = self.with_turn(&stream, |machine, turn| {
            let Some(Turn { batch, value, rest }) = turn else { return Ok(Word::NIL) };
            machine.afford_heap(value.image.words.len())?;
            machine.fuel -= value.image.words.len() as i64 / 16;
            let (head, rest) = (machine.unpack(value), machine.add_stream(rest.clone()));
            let tail = machine.heap.put(Word::REFERENCE, [routines::code().pull.to_thunk(), rest]);
            let list = machine.heap.cons(head, tail);
            Ok(batch.iter().rfold(list, |list, value| {
                let head = machine.unpack(value);
                machine.heap.cons(head, list)
            }))
        })?;
        self.leave(list)
    }

    /// Has a search run now if that cannot be seen, even for a speculation. That suits one which many thunks will need.
    pub(in crate::machine) fn compute_early(&mut self, stream: &Arc<Stream>) -> Step {
        let is_due =
            matches!(*stream.state(), State::Search(_)) && !self.may_call_host() && !self.is_unasked();
        if is_due { Err(self.report(Event::Needs(stream.clone()))) } else { Ok(()) }
    }

    /// Has `take` look at the first values of a stream, or at its end. The current instruction runs again until it can.
    pub(in crate::machine) fn with_turn(
        &mut self,
        stream: &Arc<Stream>,
        take: impl FnOnce(&mut Self, Option<Turn<'_>>) -> Step<Word>,
    ) -> Step<Word> {
        match &*stream.state() {
            State::Search(_) | State::Running => {
                self.defer_if_early()?;
                Err(self.report(Event::Needs(stream.clone())))
            }
            State::Item { batch, value, rest, .. } => take(self, Some(Turn { batch, value, rest })),
            State::End | State::Host(_) => take(self, None),
            State::Suspended => {
                let never = self.heap.variable();
                Err(self.wait_for(never))
            }
            State::Failed(error) => {
                self.commit()?;
                Err(self.report(Event::Error(RuntimeError::clone(error))))
            }
        }
    }

    /// [`Runtime::CallHost`](crate::machine::code::Runtime): slots `[tuple of ground arguments, function]`. For
    /// many values, it goes on with their lazy list in slot 0.
    pub(in crate::machine) fn call_host(&mut self) -> Step {
        self.defer_if_early()?;
        let (tuple, function) = (self.slot(0), FunctionId::new(self.slot(1).as_count()));
        let arguments: Vec<Word> =
            (0..tuple.field_count()).map(|index| self.heap.field(tuple, index)).collect();
        self.afford_copying(&arguments, READ_FACTOR, |_, _| false)?;
        let arguments = self.read(&arguments);
        self.fuel -= crate::machine::HOST_CALL_STEPS;
        let state = match self.executable.interface.call(function, &arguments) {
            Ok(Outcome::One(value)) => {
                self.afford_heap(value.image.words.len())?;
                let value = self.unpack(&value);
                self.audit_due |= self.hosts.needs_sweep();
                return self.leave(value);
            }
            Ok(Outcome::None) => return Err(Stop::Fail),
            Ok(Outcome::Many(values)) => State::Host(values),
            // As a stream, the error can wait for its turn without a second call.
            Err(error) => State::Failed(Contained::new(error)),
        };
        let stream = self.add_stream(Stream::new(state));
        let list = self.heap.put(Word::REFERENCE, [routines::code().pull.to_thunk(), stream]);
        self.deliver(0, list)
    }
}
