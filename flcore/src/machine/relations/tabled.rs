//! Calls of tabled functions: SLG resolution with local scheduling (Chen and Warren, *Tabled evaluation with
//! delaying for general logic programs*, 1996), without the delaying.
//!
//! A machine that meets a call without a table has a *worker* fill it: an inner machine, which no strategy steers
//! or copies. In a worker, the rules of a new call run above a choice point of its caller, to which they fail back
//! after each answer. A branch that calls an [open](super::open) table is copied out of the heap as a consumer,
//! and copied back for each batch of new answers.
//!
//! Open tables belong to one worker. So `values` in a tabled function gets a worker of its own, which meets the
//! call that waits for it exactly if there is a cycle through `values`.

use std::sync::Arc;

use super::answers::{KNOWN, TARGETS};
use super::load::{Loader, bundle};
use super::open::{Consumer, OpenTables};
use super::rows::Columns;
use super::shared::{Access, Progress, Shared};
use super::value::{Node, Nodes, Value};
use super::walk::{Obstacle, Walk, plain};
use super::{ARGUMENTS, Caller, FUNCTION, Relating, relating};
use crate::ir::builtins::RuntimeErrorKind;
use crate::ir::rules::{FunctionId, Tabling};
use crate::machine::code::{Pc, Slot, routines};
use crate::machine::control::choice::Open;
use crate::machine::control::threads::Threads;
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Event, Fault, Machine, RuntimeError, Step, Stop};

// The frame of a call, after its arguments and its function.
/// A closure of the function's rules.
const RULES: Slot = 2;
/// The stream of its worker, or zero.
const WORKER: Slot = 3;

// The frames of `record` and `settle`, whose first slots are the value and the targets.
const TABLE: Slot = 1;
const VARIABLES: Slot = 2;

// The frame of a consumer.
const CONSUMER: Slot = 3;
const START: Slot = 4;

/// The most calls that the message about a cycle names.
const MOST_NAMED: usize = 12;

/// A table from which a call can read.
enum Found {
    Complete(Progress),
    Open(usize),
}

/// The known arguments of a call, if the others are distinct variables.
fn pattern(walk: &Walk) -> Option<Columns> {
    let (known, arguments) = (Columns::of(&walk.values, |value| !value.is_open()), &walk.values);
    let variables = arguments.iter().filter(|argument| argument.is_variable()).count();
    (variables == walk.variables.words.len() && variables + known.0.count_ones() as usize == arguments.len())
        .then_some(known)
}

fn find(call: Value, nodes: &mut Access<'_>, open: Option<&OpenTables>) -> Option<Found> {
    match nodes.memo().progress(call) {
        Progress::Uncalled => None,
        Progress::Begun => open?.position(call).map(Found::Open),
        complete => Some(Found::Complete(complete.clone())),
    }
}

/// A table of which the call in `walk` is an instance, and the arguments that are known in that table's call.
fn find_general(
    walk: &mut Walk,
    function: FunctionId,
    nodes: &mut Access<'_>,
    open: Option<&OpenTables>,
    position: usize,
) -> Option<(Found, Columns)> {
    let own = pattern(walk)?;
    for index in 0..nodes.memo().patterns.get(position)?.len() {
        let known = nodes.memo().patterns[position][index];
        if known == own || known.0 & !own.0 != 0 {
            continue;
        }
        let mut variables = (0..).map(Value::variable);
        let argument = |(column, &value)| if known.has(column) { Some(value) } else { variables.next() };
        let general: Vec<Value> = walk.values.iter().enumerate().filter_map(argument).collect();
        match find(walk.maker.call(nodes, function, &general), nodes, open) {
            // Picking among answers with variables could give one twice.
            None | Some(Found::Complete(Progress::Answers(_, false))) => {}
            Some(found) => return Some((found, known)),
        }
    }
    None
}

fn describe(call: Value, shared: &Shared) -> String {
    let nodes = shared.access();
    let Node::Call(function, _) = nodes.node(call) else { unreachable!("a table is for a call") };
    let name = &*shared.interface.schema.tabled(function).name;
    let tuple = nodes.term(call, shared.interface.symbols());
    format!(
        "{name}({})",
        Vec::from_iter(tuple.arguments().iter().map(|argument| format!("{argument:.80}"))).join(", ")
    )
}

impl Machine {
    fn open_tables(&mut self) -> &mut OpenTables {
        relating(&mut self.relating).open.as_mut().expect("only a worker has open tables")
    }

    /// [`Runtime::CallTabled`](crate::machine::code::Runtime).
    pub(in crate::machine) fn call_tabled(&mut self) -> Step {
        self.commit()?;
        if self.slot(WORKER) != Word::ZERO {
            self.await_end(self.slot(WORKER))?;
        }
        if self.numbers.is_some() {
            self.label_for_table(self.slot(ARGUMENTS))?;
        }
        let (arguments, function) = (self.slot(ARGUMENTS), FunctionId::new(self.slot(FUNCTION).as_count()));
        let (Relating { shared, walk, open, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let (mut nodes, position) = (shared.access(), shared.interface.schema.position(function));
        walk.restart();
        let outcome = walk.add_all(heap.fields(arguments), heap, &mut nodes);
        self.fuel -= walk.work as i64 / 8;
        if let Err(obstacle) = outcome {
            drop(nodes);
            return self.get_past(obstacle, "arguments");
        }
        nodes.adds = false;
        let mut call = walk.maker.call(&mut nodes, function, &walk.values);
        let mut found = find(call, &mut nodes, open.as_deref());
        if found.is_none()
            && let Some((found, general)) =
                find_general(walk, function, &mut nodes, open.as_deref(), position)
        {
            drop(nodes);
            let rest = walk.values.iter().enumerate().filter(|(column, _)| !general.has(*column));
            let key: Vec<Value> = rest.map(|(_, &value)| value).collect();
            let targets = self.targets_among(arguments, general);
            return self.read_table(found, targets, Columns::of(&key, |value| !value.is_open()), &key);
        }
        if found.is_none() {
            nodes.adds = true;
            call = walk.maker.call(&mut nodes, function, &walk.values);
            let patterns = &mut nodes.memo().patterns;
            patterns.resize(patterns.len().max(position + 1), Vec::new());
            let new = pattern(walk).filter(|known| !patterns[position].contains(known));
            patterns[position].extend(new);
            if let Some((kept, states)) = shared.states(function)
                && let Some(answers) = kept.get((shared.interface.schema.stamp, call), &states, &mut nodes)
            {
                self.fuel -= answers.len() as i64 / 8;
                nodes.memo().complete(call, answers);
                found = find(call, &mut nodes, None);
            }
        }
        drop(nodes);
        let (targets, is_worker) = (bundle(heap, &walk.variables.words), open.is_some());
        let rules = self.heap.field(self.slot(RULES), 0);
        match found {
            Some(found) => self.read_table(found, targets, Columns::default(), &[]),
            None if is_worker => self.generate(call, Pc::from_word(rules), targets),
            None => {
                let mut worker = self.inner_machine(None);
                relating(&mut worker.relating).open = Some(Box::default());
                worker.start(routines::code().work, [call.to_inert(), rules]);
                let stream = self.add_search(worker);
                self.set(WORKER, stream);
                self.await_end(stream)
            }
        }
    }

    /// Has the instruction before this one evaluate what is in the way, or raises an error.
    fn get_past(&mut self, obstacle: Obstacle, place: &str) -> Step {
        if obstacle == Obstacle::Unevaluated {
            return self.jump(-1);
        }
        let message = format!("the {place} of a tabled call cannot hold a function or an opaque value");
        Err(self.raise(Fault::Told(RuntimeErrorKind::Incomparable, message.into())))
    }

    fn read_table(&mut self, found: Found, targets: Word, known: Columns, key: &[Value]) -> Step {
        let table = match found {
            Found::Complete(progress) => return self.give_complete(progress, targets, known, key),
            Found::Open(table) => table,
        };
        self.afford_freezing()?;
        let threads = self.threads;
        let slots = [targets, known.to_word(), Word::ZERO, Word::ZERO, Word::ZERO];
        self.freeze();
        let frames = self.saved_start(routines::code().next_open, slots, self.frozen);
        let [stale, due, aliasing] = self.agenda.cells().map(|cell| self.heap.content(cell));
        let roots =
            self.heap.object(Kind::Arguments, [frames, threads.running, threads.ready, stale, due, aliasing]);
        let branch = self.export_branch(roots);
        self.fuel -= 1 + branch.image.words.len() as i64 / 16;
        let open = self.open_tables();
        let channel = (known.0 != 0).then(|| open.channel(table, known, key));
        let owner = open.running.expect("only the rules of a table call an open one");
        open.add_consumer(Consumer { branch, threads, owner, table, channel, read: 0 });
        Err(Stop::Fail)
    }

    /// [`Runtime::Work`](crate::machine::code::Runtime): the start of a worker, on a call and its rules.
    pub(in crate::machine) fn work(&mut self) -> Step {
        self.generate(Value::from_inert(self.slot(0)), Pc::from_word(self.slot(1)), Word::NIL)
    }

    /// Opens a table and starts on its rules, above a choice point at which the caller goes on.
    fn generate(&mut self, call: Value, rules: Pc, targets: Word) -> Step {
        self.afford_freezing()?;
        let (Relating { shared, callers, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let mut nodes = shared.access();
        if matches!(nodes.memo().progress(call), Progress::Begun)
            && Caller::iter(callers).any(|caller| caller == call)
        {
            drop(nodes);
            return Err(self.raise_cycle(call));
        }
        nodes.memo().note(call, Progress::Begun);
        let Node::Call(function, arguments) = nodes.node(call) else { unreachable!("a table is for a call") };
        let (mut loader, tabling) = (Loader::default(), shared.interface.schema.tabled(function).tabling);
        let mut words = std::mem::take(&mut self.arguments);
        words.clear();
        words.extend(arguments.iter().map(|argument| loader.load(heap, argument, &nodes)));
        drop(nodes);
        let variables = bundle(heap, &loader.variables);
        let table = Word::count(self.open_tables().open(call, tabling, loader.variables.len()));
        self.start(routines::code().settle, [targets, table]);
        self.push_choice(self.pc, Open::Other, 0);

        let running = self.heap.object(Kind::Mutable, [Word::ZERO]);
        self.begin_branch(
            Threads { running, ready: Word::NIL, watches: 0, joins: 0 },
            [Word::NIL, Word::NIL, Word::UNBOUND],
        );
        self.clear_stack();
        self.frozen = self.saved_return(routines::code().record, [table, variables]);
        self.arguments = words;
        self.call(rules)
    }

    /// Replaces the threads and the agenda of the running branch, until it backtracks.
    fn begin_branch(&mut self, threads: Threads, agenda: [Word; 3]) {
        self.threads = threads;
        for (cell, content) in self.agenda.cells().into_iter().zip(agenda) {
            if self.heap.content(cell) != content {
                self.heap.write(cell, content);
            }
        }
    }

    /// [`Runtime::Record`](crate::machine::code::Runtime): adds the value in slot 0 to a table, and fails.
    #[inline(never)]
    pub(in crate::machine) fn record(&mut self) -> Step {
        if self.numbers.is_some() {
            self.label_for_table(Word::NIL)?;
        }
        let (value, table, variables) = (self.slot(0), self.slot(TABLE).as_count(), self.slot(VARIABLES));
        let (open, heap) = (&mut relating(&mut self.relating).open, &self.heap);
        let words = heap.fields(variables).iter().copied().chain([value]);
        if open.as_mut().is_some_and(|open| open.add_to_batch(table, words.map(|word| plain(heap, word)))) {
            return self.fail_next();
        }
        self.record_any()
    }

    #[inline(never)]
    fn record_any(&mut self) -> Step {
        let (value, table, variables) = (self.slot(0), self.slot(TABLE).as_count(), self.slot(VARIABLES));
        if self.has_differed
            && !self.disequalities(&[self.heap.fields(variables), &[value]].concat()).is_empty()
        {
            let message = "an answer of a tabled call cannot keep a disequality; bind its variables first";
            return Err(self.raise(Fault::Told(RuntimeErrorKind::TableSuspended, message.into())));
        }
        let (Relating { shared, walk, open, .. }, heap) = (relating(&mut self.relating), &self.heap);
        let (mut nodes, open) = (shared.access(), open.as_mut().expect("only a worker has open tables"));
        walk.restart();
        let mut outcome = walk.add_all(heap.fields(variables), heap, &mut nodes);
        if outcome.is_ok() {
            outcome = walk.add_all(&[value], heap, &mut nodes);
        }
        self.fuel -= walk.work as i64 / 8;
        let is_unordered = open.tables[table].tabling != Tabling::All
            && walk.values.last().is_some_and(|value| value.is_open());
        if outcome.is_ok() && !is_unordered {
            open.add_answer(table, &walk.values, &nodes);
            drop(nodes);
            return self.fail_next();
        }
        drop(nodes);
        outcome.map_or_else(|obstacle| self.get_past(obstacle, "answers"), Ok)?;
        if outcome.is_ok() { self.refuse_suspension() } else { Ok(()) }
    }

    /// [`Runtime::Settle`](crate::machine::code::Runtime): what a caller does when the rules of its table, or a
    /// consumer, have no alternative left.
    pub(in crate::machine) fn settle_table(&mut self) -> Step {
        let (targets, table) = (self.slot(TARGETS), self.slot(TABLE).as_count());
        let open = self.open_tables();
        open.flush();
        open.running = open.tables[table].caller;
        if !open.is_leader(table) {
            return self.read_table(Found::Open(table), targets, Columns::default(), &[]);
        }
        if let Some(number) = open.next_due() {
            return self.resume_consumer(number);
        }
        let Relating { shared, open, .. } = relating(&mut self.relating);
        let (mut nodes, open) = (shared.access(), open.as_mut().expect("only a worker has open tables"));
        let call = open.tables[table].call;
        open.complete(|call, mut answers| {
            // In this order, they do not depend on which other tables there were.
            if answers.len() > 1 {
                self.fuel -= answers.len() as i64 / 8;
                answers = answers.sorted(&nodes, |answer| answer.last() != Some(&Value::BEATEN));
            }
            if let (Some(_), Node::Call(function, _)) = (&shared.kept, nodes.node(call))
                && let Some((kept, states)) = shared.states(function)
            {
                kept.put((shared.interface.schema.stamp, call), states, &answers, &nodes);
            }
            nodes.memo().complete(call, answers);
        });
        let progress = open.running.map(|_| nodes.memo().progress(call).clone());
        drop(nodes);
        self.give_complete(progress.ok_or(Stop::Fail)?, targets, Columns::default(), &[])
    }

    fn resume_consumer(&mut self, number: usize) -> Step {
        let size = self.open_tables().consumers[number].branch.image.words.len();
        self.afford_heap(size)?;
        self.push_choice(self.pc, Open::Other, 0);
        let places = self.open_tables().take_turn(number);
        let Consumer { branch, threads, .. } = &mut self.open_tables().consumers[number];
        let (branch, threads) = (std::mem::take(branch), *threads);
        let roots = self.unpack(&branch);
        self.open_tables().consumers[number].branch = branch;
        let [frames, running, ready, stale, due, aliasing] =
            std::array::from_fn(|index| self.heap.field(roots, index));
        self.begin_branch(Threads { running, ready, ..threads }, [stale, due, aliasing]);
        self.switch_to(frames);
        self.fuel -= 1 + size as i64 / 16;
        self.audit_due |= self.hosts.needs_sweep();
        let [count, number, start] = [places.len(), number, places.start].map(Word::count);
        self.start(self.pc, [self.slot(TARGETS), self.slot(KNOWN), count, number, start]);
        Ok(())
    }

    /// [`Runtime::NextOpen`](crate::machine::code::Runtime).
    #[inline(never)]
    pub(in crate::machine) fn next_open(&mut self) -> Step {
        let (place, number) =
            (self.slot(START).as_count() + self.next_position()?, self.slot(CONSUMER).as_count());
        self.give_copy(self.slot(TARGETS), Columns::from_word(self.slot(KNOWN)), |relating| {
            let open = relating.open.as_ref()?;
            let Consumer { table, channel, .. } = open.consumers[number];
            open.tables[table].answer_at(channel, place)
        })
    }

    /// In a worker, raises the error for a branch that cannot go on.
    pub(in crate::machine) fn refuse_suspension(&mut self) -> Step {
        let Some(relating) = &self.relating else { return Ok(()) };
        let Some(call) = relating.running() else { return Ok(()) };
        let message = format!(
            "a branch of the tabled call `{}` is suspended, since it needs the value of a logic variable",
            describe(call, &relating.shared)
        );
        Err(self.report(Event::Error(RuntimeError::new(
            Fault::Told(RuntimeErrorKind::TableSuspended, message.into()),
            None,
        ))))
    }

    fn raise_cycle(&mut self, call: Value) -> Stop {
        let Relating { shared, callers, open, .. } = relating(&mut self.relating);
        let tables = open.iter().flat_map(|open| {
            std::iter::successors(open.running, |&table| open.tables[table].caller)
                .map(|table| open.tables[table].call)
        });
        let mut cycle: Vec<Value> =
            tables.chain(Caller::iter(callers).take_while(|&caller| caller != call)).chain([call]).collect();
        cycle.reverse();
        let mut names: Vec<String> =
            cycle.iter().take(MOST_NAMED).map(|&call| describe(call, shared)).collect();
        names.extend((cycle.len() > MOST_NAMED).then(|| format!("{} more", cycle.len() - MOST_NAMED)));
        let message = format!(
            "a tabled call depends on itself through `values` or `exists`, in the cycle {} -> {}",
            names.join(" -> "),
            names[0]
        );
        let fault = Fault::Told(RuntimeErrorKind::Cycle, Arc::from(message));
        self.report(Event::Error(RuntimeError::new(fault, None)))
    }
}
