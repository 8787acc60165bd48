//! A lazy graph machine with a WAM's backtracking, as section 3.2 of Hanus, *The integration of
//! functions into logic programming* (1994), surveys them.
//!
//! A [`Machine`] runs one goal depth first and reports [`Event`]s. Between two instructions its whole
//! state is plain data, so it can stop anywhere, be copied, and move to another thread.

// What is `pub` here is only for generated code, through `__private`.
#![allow(unsafe_code, missing_docs, rustdoc::private_intra_doc_links)]

mod canceller;
mod checks;
pub(crate) mod code;
mod control;
mod error;
pub(crate) mod host;
pub(crate) mod library;
mod limits;
pub(crate) mod memory;
pub(crate) mod relations;
pub(crate) mod run;
pub(crate) mod structure;
mod tentative;

use std::ops::Range;
use std::sync::Arc;

pub use self::canceller::Canceller;
pub(crate) use self::code::digest::Digest;
pub(crate) use self::error::Fault;
pub use self::error::RuntimeError;
pub(crate) use self::host::table::HostValue;
pub(crate) use self::limits::{Account, Lease, MOST_WORDS};
pub use self::limits::{DEFAULT_MAX_MEMORY, Limit, Limits, Statistics};
pub(crate) use self::memory::room::ask_system;
pub(crate) use self::memory::stack::{LINK_SIZE, Link};
pub(crate) use self::memory::transfer::Detached;

use self::code::{Pc, Segment, routines};
use self::control::choice::{ChoicePoint, Steering};
use self::control::dependents::Agenda;
use self::control::streams::{Batch, Stream};
use self::control::threads::Threads;
use self::host::Interface;
use self::host::table::Hosts;
use self::library::InHeap;
use self::limits::Counts;
use self::memory::collector::Generations;
use self::memory::heap::Heap;
use self::memory::known::Known;
use self::memory::policy::{FIRST_NURSERY, Policy};
use self::memory::shelf::Shelves;
use self::memory::spare::Buffers;
use self::memory::transfer::Displaced;
use self::memory::word::{Address, Kind, Word};
use self::memory::words::Words;
use self::relations::{Relating, Walk};
use self::run::native::Entries;
use self::structure::{Fields, Trace};
use self::tentative::allowance::Allowance;
use self::tentative::lift::Lifting;
use self::tentative::pause::Pause;
use self::tentative::sweep::Sweeping;
use self::tentative::{Mark, Tentative};

/// Limits are polled, and tentative evaluation is timed, once in this many steps.
const POLL_INTERVAL: u64 = 1024;

/// What a call into the host counts as. It may be slow, and this brings the next poll nearer.
const HOST_CALL_STEPS: i64 = 32;

/// Why a machine has stopped.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// The branch has an answer, which can be read until the machine [abandons](Machine::abandon) it.
    Answer,
    /// Everything on the branch waits. It can be read until the next run, which backtracks.
    Suspended,
    /// The branch has failed, and there is no choice point, or the newest is an anchor.
    Exhausted,
    /// A steered search has come to a choice among this many alternatives, beyond its horizon.
    Choice(u32),
    /// One more choice point would be too many.
    Crowded,
    /// The run has taken the steps that it was given.
    Yield,
    Limit(Limit),
    Error(RuntimeError),
    /// Internal: the next value of an inner search is needed.
    Needs(Arc<Stream>),
}

/// Why an instruction did not simply complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    /// The machine goes on elsewhere, and comes back to the instruction later.
    Switched,
    Fail,
    /// The instruction has an effect that tentative evaluation must not have.
    Stuck,
    /// There is an event to report.
    Event,
}

type Step<T = ()> = Result<T, Stop>;

/// The code of a goal, and what it needs from its program.
#[derive(Debug)]
pub(crate) struct Executable {
    pub code: Arc<Segment>,
    pub interface: Arc<Interface>,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pc: Pc,
    /// The current frame's first slot.
    fp: usize,
    /// Steps left before the next poll.
    fuel: i64,
    heap: Heap,
    stack: Words,
    /// The words that the stack has beyond any `fp`.
    headroom: usize,
    /// The running thread's frames below the stack.
    frozen: Word,
    choices: Vec<ChoicePoint>,
    threads: Threads,
    tentative: Tentative,
    agenda: Agenda,
    /// The frame that is working [ahead], or 0.
    ahead: usize,
    sweeping: Sweeping,
    lifting: Lifting,
    known: Known,
    shelves: Shelves,
    /// The constants that are in the heap, by their numbers, or zero.
    constants: Vec<Word>,
    /// Only if the program has `const` items.
    in_heap: Option<Box<InHeap>>,
    /// Backtracking to a choice point whose heap ends above this has only the trail to undo.
    fence: Address,

    /// Whether other threads must run before the next instruction.
    attention: bool,
    /// Queue entries whose cells have just got their values.
    woken: Vec<Word>,
    /// Whether the watches are to be tried.
    retry_due: bool,
    /// Numbers queue entries in the order in which they were made.
    tickets: usize,
    main: Word,
    /// The list of the goal's variables.
    unknowns: Word,

    steering: Option<Box<Steering>>,
    /// The alternative that the current instruction's choice is to take.
    dictated: Option<u32>,
    /// The alternatives that are left to it, if its choice point was taken back.
    left: Option<Range<u32>>,
    most_choices: usize,
    /// Whether narrowing may start while a simplification is still running.
    fair: bool,

    /// The steps that this machine has taken, up to the last grant of fuel.
    clock: u64,
    granted: i64,
    next_tick: u64,
    statistics: Counts,
    lease: Lease,
    /// Whether the machine may have outgrown the memory limit.
    audit_due: bool,
    policy: Policy,
    generations: Generations,
    hosts: Hosts,
    batch: Batch,
    relating: Option<Box<Relating>>,
    executable: Arc<Executable>,
    native: Entries,
    event: Option<Event>,

    // Buffers that are kept for their capacity.
    survivors: Words,
    arguments: Vec<Word>,
    displaced: Displaced,
    pending: Trace,
    scanned: Trace,
    /// For the arguments of a function that was given as rows.
    key: Option<Box<Walk>>,
    /// Where flat unification stopped.
    unfinished: (Word, Word, Fields),
}

impl Machine {
    /// `shelved` is a heap to start with, and its floor.
    fn blank(
        executable: Arc<Executable>,
        account: Arc<Account>,
        shelved: Option<(Words, Address)>,
    ) -> Box<Self> {
        let Buffers { heap, mut stack, trail, choices } = Buffers::get();
        let (heap, floor) = shelved.unwrap_or((heap, 1));
        let mut heap = Heap::new(heap, trail, floor, FIRST_NURSERY);
        let main = heap.object(Kind::Mutable, [Word::ZERO]);
        let agenda = Agenda::new(&mut heap);
        // The inner loop notices that the stack is full only after it has opened one more frame.
        let headroom = 2 * (executable.code.frame_size.max(routines::FRAME_SIZE) + LINK_SIZE);
        stack.resize(headroom + 64, Word::ZERO);
        let mut machine = Box::new(Self {
            pc: routines::code().fail,
            fp: 0,
            fuel: 0,
            heap,
            stack,
            headroom,
            frozen: Word::NIL,
            choices,
            threads: Threads { running: main, ready: Word::NIL, watches: 0, joins: 0 },
            tentative: Tentative::default(),
            agenda,
            ahead: 0,
            sweeping: Sweeping::default(),
            lifting: Lifting::default(),
            known: Known::above(floor),
            shelves: Shelves::default(),
            constants: Vec::new(),
            in_heap: None,
            fence: floor,
            attention: false,
            woken: Vec::new(),
            retry_due: false,
            tickets: 0,
            main,
            unknowns: Word::NIL,
            steering: None,
            dictated: None,
            left: None,
            most_choices: usize::MAX,
            fair: false,
            clock: 0,
            granted: 0,
            next_tick: POLL_INTERVAL,
            statistics: Counts::default(),
            lease: Lease::new(account),
            audit_due: true,
            policy: Policy::default(),
            generations: Generations::default(),
            hosts: Hosts::default(),
            batch: Batch::default(),
            relating: None,
            native: Entries::of(&executable.code),
            executable,
            event: None,
            survivors: Words::default(),
            arguments: Vec::new(),
            displaced: Displaced::new(),
            pending: Trace::default(),
            scanned: Trace::default(),
            key: None,
            unfinished: Default::default(),
        });
        machine.clear_stack();
        machine
    }

    /// A machine about to call `entry` on the fields of `arguments`. The variables that
    /// [`Self::unknowns`] gives are the fields at the positions in `unknowns`.
    pub fn new(
        executable: Arc<Executable>,
        account: Arc<Account>,
        entry: Pc,
        arguments: &Detached,
        unknowns: impl DoubleEndedIterator<Item = usize>,
    ) -> Box<Self> {
        let mut machine = Self::blank(executable, account, None);
        if machine.executable.interface.has_constants {
            machine.own_constants();
        }
        let tuple = machine.unpack(arguments);
        machine.settle_arguments();
        let arity = tuple.field_count();
        assert_eq!(arity, usize::from(entry.get().arity), "a goal gets one argument for each variable");
        for position in unknowns.rev() {
            assert!(position < arity);
            machine.unknowns = machine.heap.cons(machine.heap.field(tuple, position), machine.unknowns);
        }
        let goal = machine.heap.allocate(1 + arity);
        machine.heap[goal] = entry.to_thunk();
        (0..arity).for_each(|index| machine.heap[goal + 1 + index] = machine.heap.field(tuple, index));
        machine.start(routines::code().answer, [Word::REFERENCE.at(goal)]);
        machine
    }

    /// Lets narrowing start before simplification has ended, so that an endless test hides no answer.
    pub fn be_fair(&mut self) {
        self.fair = true;
    }

    /// Forces a collection whenever `words` have been allocated.
    pub fn collect_every(&mut self, words: usize) {
        self.policy.stress = Some(words);
        self.heap.limit = self.heap.limit.min(self.heap.top + words);
    }

    /// Leaves each thunk as it is until it is needed.
    pub fn be_lazy(&mut self) {
        self.tentative.allowance = Allowance::new(true);
    }

    pub fn account(&self) -> &Arc<Account> {
        self.lease.account()
    }

    /// The steps that this machine has taken, with those of the one that it was copied from.
    #[cfg(feature = "parallel")]
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// The steps that this machine has taken so far.
    fn now(&self) -> u64 {
        self.clock.saturating_add_signed(self.granted - self.fuel)
    }

    fn report(&mut self, event: Event) -> Stop {
        self.event = Some(event);
        Stop::Event
    }

    #[cold]
    fn raise(&mut self, fault: Fault) -> Stop {
        if self.is_tentative() {
            return Stop::Stuck;
        }
        self.report(Event::Error(RuntimeError::new(fault, self.current_function())))
    }

    /// The function that is running; `None` for the goal itself.
    pub fn current_function(&self) -> Option<Arc<str>> {
        let frames = std::iter::successors(Some(self.current()), |frame| self.caller(frame.fp));
        let frozen = std::iter::successors(Some(self.frozen), |&frame| {
            (frame != Word::NIL).then(|| self.heap.field(frame, 0))
        });
        let frozen = frozen
            .filter(|frame| frame.is(Kind::Frame))
            .map(|frame| Pc::from_word(self.heap.field(frame, 1)));
        self.function_among(frames.map(|frame| frame.pc).chain(frozen))
    }

    /// The function of the first instruction outside the routines; `None` for the goal itself.
    pub fn function_among(&self, mut places: impl Iterator<Item = Pc>) -> Option<Arc<str>> {
        places.find_map(|pc| self.executable.code.function_at(pc))?.cloned()
    }

    /// Fails the tentative evaluation or else the branch. Returns false if there is nowhere to go on.
    #[inline(never)]
    fn fail(&mut self) -> bool {
        if !self.is_tentative() {
            return self.backtrack();
        }
        if self.pause(self.tentative.mark.frame(), Pause::Failed).is_err() {
            self.pc = routines::code().fail;
        }
        true
    }

    #[inline(always)]
    fn needs_service(&self) -> bool {
        (self.heap.top > self.heap.limit) | (self.fuel < 0) | self.attention | self.audit_due
    }

    /// Runs until there is an event or a poll is due.
    fn advance(&mut self, limits: &Limits) -> Option<Event> {
        let left = match self.lease.account().steps_left(limits) {
            Ok(left) => left,
            Err(limit) => return Some(Event::Limit(limit)),
        };
        self.granted = left.min(self.next_tick.saturating_sub(self.clock)) as i64;
        self.fuel = self.granted;
        self.audit_due |= limits.memory != self.policy.limit || self.is_review_due();
        let event = self.spend_fuel(limits);
        let spent = (self.granted - self.fuel) as u64;
        self.clock += spent;
        self.lease.account().spend(spent);
        self.lease.account().record(std::mem::take(&mut self.statistics));
        event
    }

    fn spend_fuel(&mut self, limits: &Limits) -> Option<Event> {
        loop {
            // An interned thunk counts as evaluated, so nothing may find one half done.
            if self.relating.is_some() && self.pc == routines::code().interned {
                _ = self.unfold();
            }
            if self.fp > self.stack_limit() {
                self.grow_stack();
            }
            let stop = if self.attention && self.afford_freezing().is_ok() {
                self.attend()
            } else if self.fuel < 0 && !self.attention {
                return None;
            } else {
                match if self.needs_service() { self.serve(limits) } else { Ok(()) } {
                    Ok(()) if self.attention => Stop::Switched,
                    Ok(()) => self.dispatch().err().unwrap_or(Stop::Switched),
                    Err(Limit::Memory | Limit::System) if self.give_way() => Stop::Switched,
                    Err(limit) => return Some(Event::Limit(limit)),
                }
            };
            match stop {
                Stop::Switched => {}
                Stop::Stuck => self.get_stuck(),
                Stop::Event => return self.event.take(),
                Stop::Fail => {
                    self.abandon();
                    return Some(Event::Exhausted);
                }
            }
        }
    }

    /// Sees to memory, and to the clock if that has taken a collection.
    fn serve(&mut self, limits: &Limits) -> Result<(), Limit> {
        let collections = self.statistics.collections;
        self.manage_memory(limits)?;
        if self.statistics.collections == collections { Ok(()) } else { self.account().is_in_time(limits) }
    }

    /// Ends what is being evaluated before it is needed. Returns whether it has ended anything.
    fn give_way(&mut self) -> bool {
        let outcome = if self.tentative.mark.has(Mark::TIMED) {
            self.give_up_speculation()
        } else if self.is_unasked() {
            self.pause(self.tentative.outer_turn, Pause::Interrupted)
        } else {
            return false;
        };
        self.policy.wanted = 0;
        outcome.is_ok()
    }

    /// Whether a poll's worth of steps has gone by. Where limits stopped the machine makes no difference.
    fn is_tick_due(&mut self) -> bool {
        let due = self.clock > self.next_tick;
        if due {
            self.next_tick = self.clock + POLL_INTERVAL;
        }
        due
    }
}
