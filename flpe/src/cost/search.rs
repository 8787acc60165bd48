//! One depth-first search: its threads, the queues in which they wait, and its choice points.

use super::Cost;
use super::heap::{Cell, Heap, Node};
use super::ledger::{Ledger, Owner};
use super::reduce::{Halt, Step};
use super::streams::World;
use crate::Error;

/// Why [`Search::run`] returned.
pub(super) enum Event {
    Answer,
    Suspended,
    Exhausted,
    Error(Error),
    /// It needs the next item of a stream, for a test or in earnest.
    Pulls {
        stream: u32,
        tentatively: bool,
    },
    Paused,
}

#[derive(Clone, Copy)]
struct Registers {
    thread: Cell,
    frames: Cell,
    /// The threads to run when this one waits or ends.
    ready: Cell,
    /// The scopes of calls that narrow under simplification, newest first.
    watches: Cell,
}

struct ChoicePoint {
    registers: Registers,
    ledger: usize,
    cell: Cell,
    /// A node that says how `cell` goes on.
    alternative: Cell,
}

pub(super) struct Search<'p> {
    pub heap: Heap<'p>,
    pub ledger: Ledger,
    /// A list of the value and the goal's variables.
    pub results: Cell,
    /// A cell with the `const` items that have been used, as locals.
    pub constants: Cell,
    pub tentative: bool,
    /// Advances whenever a test that was stuck might no longer be. It numbers waiting threads too.
    pub epoch: u64,
    /// Whether the costs of abandoned branches stay in the ledger.
    keeps_costs: bool,
    main: Cell,
    registers: Registers,
    choices: Vec<ChoicePoint>,
    /// Threads that are to run before the current one goes on, the first of them last.
    woken: Vec<Cell>,
    retry_due: bool,
    must_backtrack: bool,
}

impl<'p> Search<'p> {
    /// A search that evaluates `root`.
    pub fn new(mut heap: Heap<'p>, root: Cell, results: Cell, keeps_costs: bool) -> Self {
        let frames = heap.add(Node::Frame(root, Cell::END));
        let main = heap.add(Node::Thread { frames, join: Cell::END, ticket: 0 });
        Self {
            constants: heap.add(Node::Nothing),
            heap,
            ledger: Ledger::default(),
            results,
            tentative: false,
            epoch: 1,
            keeps_costs,
            main,
            registers: Registers { thread: main, frames, ready: Cell::END, watches: Cell::END },
            choices: Vec::new(),
            woken: Vec::new(),
            retry_due: false,
            must_backtrack: false,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.heap.bytes() + self.ledger.bytes() + size_of_val(&self.choices[..])
    }

    /// Runs until there is something to report, or the world's step count has reached `deadline`.
    pub fn run(&mut self, world: &mut World<'p>, deadline: u64) -> Event {
        while world.steps < deadline {
            if std::mem::take(&mut self.must_backtrack) && !self.backtrack() {
                return Event::Exhausted;
            }
            if self.heap.needs_collection() {
                self.collect();
            }
            if let Some(event) = self.advance(world) {
                self.must_backtrack = matches!(event, Event::Answer | Event::Suspended);
                return event;
            }
        }
        Event::Paused
    }

    fn advance(&mut self, world: &mut World<'p>) -> Option<Event> {
        let Some((cell, below)) = self.frame(self.registers.frames) else { return self.finish() };
        let outcome = match self.heap.get(cell) {
            Node::Retry(watches) => self.retry(cell, watches, world),
            Node::Forward(target) => {
                self.pop(below);
                Err(Halt::Needs(target))
            }
            _ => self.step(cell, world),
        };
        match outcome {
            Ok(()) if self.retry_due || !self.woken.is_empty() => {
                self.set_aside(0);
                self.registers.ready = self.heap.prepend(&[self.registers.thread], self.registers.ready);
                return self.switch();
            }
            Ok(()) | Err(Halt::Stuck) => {}
            Err(Halt::Evaluated) => self.pop(below),
            Err(Halt::Needs(next)) => self.push(next),
            Err(Halt::Watches(body)) => {
                let scope = self.open_scope();
                self.registers.watches = self.heap.prepend(&[scope], self.registers.watches);
                self.push(body);
            }
            Err(Halt::Tries(test)) => {
                return self.take_turn(test, world).map(|stream| Event::Pulls { stream, tentatively: true });
            }
            Err(Halt::Waits(variable)) => return self.wait(variable),
            Err(Halt::Pulls(stream)) => return Some(Event::Pulls { stream, tentatively: false }),
            Err(Halt::Fails) => self.must_backtrack = true,
            Err(Halt::Error(error)) => return Some(Event::Error(*error)),
        }
        None
    }

    fn frame(&self, frame: Cell) -> Option<(Cell, Cell)> {
        match self.heap.get(frame) {
            Node::Frame(cell, below) | Node::Scope { cell, below, .. } => Some((cell, below)),
            _ => None,
        }
    }

    fn push(&mut self, cell: Cell) {
        self.registers.frames = self.heap.add(Node::Frame(cell, self.registers.frames));
    }

    fn pop(&mut self, below: Cell) {
        let left = std::mem::replace(&mut self.registers.frames, below);
        self.close(left);
    }

    fn close(&mut self, frame: Cell) {
        if let Node::Scope { .. } = self.heap.get(frame) {
            self.heap.set(frame, Node::Nothing);
        }
    }

    /// Makes the top frame a scope.
    fn open_scope(&mut self) -> Cell {
        if let Node::Frame(cell, below) = self.heap.get(self.registers.frames) {
            self.registers.frames = self.heap.add(Node::Scope { cell, below, thread: self.registers.thread });
        }
        self.registers.frames
    }

    /// Takes the frames above an open scope from its thread, which is not running, and makes it ready.
    pub fn cut(&mut self, scope: Cell) {
        let Node::Scope { thread, .. } = self.heap.get(scope) else { return };
        let Node::Thread { mut frames, join, ticket } = self.heap.get(thread) else { return };
        while let Some((cell, below)) = self.frame(frames).filter(|_| frames != scope) {
            // The left side of an `&` loses its thread, and gets a new one if it is needed again.
            if let Node::Join(left, right) = self.heap.get(cell) {
                self.heap.set(cell, Node::Fork(left, right));
            }
            if let Node::Scope { .. } = self.heap.get(frames) {
                self.heap.set(frames, Node::Failed);
            }
            frames = below;
        }
        self.heap.set(thread, Node::Thread { frames, join, ticket: 0 });
        if ticket != 0 {
            self.registers.ready = self.heap.prepend(&[thread], self.registers.ready);
        }
    }

    fn spawn(&mut self, cell: Cell, join: Cell) -> Cell {
        let frames = self.heap.add(Node::Frame(cell, Cell::END));
        self.heap.add(Node::Thread { frames, join, ticket: 0 })
    }

    /// Starts a thread for the left side of the `&` in the top frame.
    pub fn fork(&mut self, left: Cell) {
        let join = self.open_scope();
        let thread = self.spawn(left, join);
        self.woken.push(thread);
    }

    fn finish(&mut self) -> Option<Event> {
        if self.registers.thread == self.main {
            return Some(Event::Answer);
        }
        // A left side that turns out false decides its `&` at once.
        if let Node::Thread { join, .. } = self.heap.get(self.registers.thread)
            && let Node::Scope { cell, .. } = self.heap.get(join)
            && let Node::Join(left, _) = self.heap.get(cell)
            && self.truth(left) == Some(false)
        {
            self.cut(join);
        }
        self.switch()
    }

    fn set_aside(&mut self, ticket: u64) {
        let Registers { thread, frames, .. } = self.registers;
        if let Node::Thread { join, .. } = self.heap.get(thread) {
            self.heap.set(thread, Node::Thread { frames, join, ticket });
        }
    }

    fn wait(&mut self, variable: Cell) -> Option<Event> {
        self.epoch += 1;
        self.set_aside(self.epoch);
        self.enqueue(variable, self.registers.thread, self.epoch);
        self.switch()
    }

    fn enqueue(&mut self, variable: Cell, thread: Cell, ticket: u64) {
        if let Node::Variable(next) = self.heap.get(variable) {
            let waiters = self.heap.add(Node::Waiter { thread, ticket, next });
            self.heap.set(variable, Node::Variable(waiters));
        }
    }

    /// Goes on with the woken threads, then with the watches, then with the threads that are ready.
    fn switch(&mut self) -> Option<Event> {
        if std::mem::take(&mut self.retry_due) {
            let mut open = self.heap.items(self.registers.watches);
            open.retain(|&scope| matches!(self.heap.get(scope), Node::Scope { .. }));
            self.registers.watches = self.heap.list(&open);
            open.reverse();
            let outermost_first = self.heap.list(&open);
            let retry = self.heap.add(Node::Retry(outermost_first));
            let thread = self.spawn(retry, Cell::END);
            self.woken.insert(0, thread);
        }
        for thread in self.woken.drain(..) {
            self.registers.ready = self.heap.prepend(&[thread], self.registers.ready);
        }
        while let Some((thread, rest)) = self.heap.split(self.registers.ready)
            && self.is_abandoned(thread)
        {
            self.registers.ready = rest;
        }
        let Some((thread, ready)) = self.heap.split(self.registers.ready) else {
            return Some(Event::Suspended);
        };
        let Node::Thread { frames, .. } = self.heap.get(thread) else {
            unreachable!("only threads are ready")
        };
        self.registers = Registers { thread, frames, ready, ..self.registers };
        None
    }

    /// Whether a cut has taken away the `&` that this thread, or one that it works for, was started by.
    fn is_abandoned(&self, mut thread: Cell) -> bool {
        while let Node::Thread { join, .. } = self.heap.get(thread) {
            match self.heap.get(join) {
                Node::Scope { thread: parent, .. } => thread = parent,
                scope => return matches!(scope, Node::Failed),
            }
        }
        false
    }

    /// To be called before anything that tentative evaluation must not do.
    pub fn commit(&self) -> Step<()> {
        if self.tentative { Err(Halt::Stuck) } else { Ok(()) }
    }

    /// Gives a variable its value, and returns the tickets and threads that still wait for it.
    fn overwrite(&mut self, variable: Cell, value: Node<'p>) -> Vec<(u64, Cell)> {
        let (Node::Variable(mut entry), mut waiting) = (self.heap.get(variable), Vec::new()) else {
            unreachable!("only a variable is bound");
        };
        while let Node::Waiter { thread, ticket, next } = self.heap.get(entry) {
            if matches!(self.heap.get(thread), Node::Thread { ticket: current, .. } if current == ticket) {
                waiting.push((ticket, thread));
            }
            entry = next;
        }
        self.heap.set(variable, value);
        self.epoch += 1;
        self.retry_due = self.registers.watches != Cell::END;
        waiting
    }

    pub fn bind(&mut self, variable: Cell, value: Node<'p>) {
        let mut waiting = self.overwrite(variable, value);
        waiting.sort_unstable();
        for (_, thread) in waiting.into_iter().rev() {
            if let Node::Thread { frames, join, .. } = self.heap.get(thread) {
                self.heap.set(thread, Node::Thread { frames, join, ticket: 0 });
                self.woken.push(thread);
            }
        }
    }

    /// Makes two variables one. What waits for either goes on waiting.
    pub fn alias(&mut self, one: Cell, other: Cell) {
        let (older, newer) = (one.min(other), one.max(other));
        for (ticket, thread) in self.overwrite(newer, Node::Forward(older)) {
            self.enqueue(older, thread, ticket);
        }
    }

    /// Passes a branching point. Backtracking will go on with `later` in `cell`.
    pub fn choose(&mut self, cell: Cell, owner: Owner, later: Option<Node<'p>>) -> Step<()> {
        self.commit()?;
        if let Some(later) = later {
            let alternative = self.heap.add(later);
            let ledger = if self.keeps_costs { 0 } else { self.ledger.mark() };
            self.choices.push(ChoicePoint { registers: self.registers, ledger, cell, alternative });
            self.heap.push_mark();
        }
        self.ledger.charge(owner, Cost::CHOICE);
        self.epoch += 1;
        Ok(())
    }

    fn backtrack(&mut self) -> bool {
        let Some(choice) = self.choices.pop() else { return false };
        self.heap.pop_mark();
        if !self.keeps_costs {
            self.ledger.undo(choice.ledger);
        }
        self.heap.set(choice.cell, self.heap.get(choice.alternative));
        self.registers = choice.registers;
        self.woken.clear();
        self.retry_due = false;
        true
    }

    pub fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    fn collect(&mut self) {
        fn cells(Registers { thread, frames, ready, watches }: &mut Registers) -> [&mut Cell; 4] {
            [thread, frames, ready, watches]
        }
        // The running thread's record would keep alive the frames that it had when it last stopped.
        self.set_aside(0);
        let mut roots = vec![&mut self.results, &mut self.constants, &mut self.main];
        roots.extend(cells(&mut self.registers));
        for choice in &mut self.choices {
            roots.extend(
                cells(&mut choice.registers).into_iter().chain([&mut choice.cell, &mut choice.alternative]),
            );
        }
        self.heap.collect(roots);
    }
}
