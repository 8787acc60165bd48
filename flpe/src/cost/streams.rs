//! Lazy lists from outside a search's heap, those of `values(e)` and of `extern` functions, and the
//! loop that drives a search together with the searches inside it.
//!
//! An item is remembered, so a list is the same when backtracking reads it again. Whoever reads an item
//! is charged all the work of finding it.

use std::collections::HashMap;
use std::sync::Arc;

use flcore::__private::Limits;
use flcore::__private::{call_text, host_query};
use flcore::flat::{self, Expr, FunctionId, VarId};
use flcore::types::ConstructorId;
use flcore::{Limit, Query, SearchError, Tables, Term};

use super::heap::{Cell, Code, Depth, Heap, Node};
use super::ledger::Owner;
use super::reduce::{Halt, Step};
use super::search::{Event, Search};
use super::terms::Terms;
use super::{Cost, Measurement, Meter, Profile, size};
use crate::Error;

/// The steps between two looks at the limits, and in the turn of a search that only a test needs.
const SLICE: u64 = 1024;

/// A cell is a 32-bit index.
const MOST_BYTES: u64 = 1 << 36;

enum Source<'p> {
    Search(Box<Search<'p>>),
    Host(FunctionId, Box<flcore::Search>),
    /// The nest has taken the search.
    Running,
    End,
    Suspended,
    Failed(Error),
}

struct Stream<'p> {
    /// Each value, and what it cost. One more entry of costs follows if the source has run dry.
    values: Vec<(Heap<'p>, Cell)>,
    costs: Vec<Vec<(Owner, Cost)>>,
    source: Source<'p>,
}

/// What the searches of one measurement share.
pub(super) struct World<'p> {
    pub module: &'p flat::Module,
    pub steps: u64,
    meter: &'p Meter,
    pub terms: Terms<'p>,
    streams: Vec<Stream<'p>>,
    /// What the searches and the streams take up.
    bytes: usize,
    /// By the address of the expression.
    sizes: HashMap<usize, u64>,
    captures: HashMap<usize, Vec<VarId>>,
    host_calls: HashMap<FunctionId, Query>,
    tables: Tables,
}

impl<'p> World<'p> {
    pub fn size(&mut self, expr: &'p Expr) -> u64 {
        *self.sizes.entry(std::ptr::from_ref(expr).addr()).or_insert_with(|| size(expr))
    }

    pub fn captures(&mut self, expr: &'p Expr) -> &[VarId] {
        self.captures.entry(std::ptr::from_ref(expr).addr()).or_insert_with(|| expr.free_variables())
    }

    fn add(&mut self, source: Source<'p>) -> u32 {
        self.bytes += size_of::<Stream<'_>>();
        self.streams.push(Stream { values: Vec::new(), costs: Vec::new(), source });
        self.streams.len() as u32 - 1
    }

    /// The stream of the values of `code`, whose locals are ground.
    pub fn encapsulate(&mut self, outer: &Heap<'p>, code: Code<'p>) -> u32 {
        let mut heap = Heap::new();
        let scope = heap.import(outer, code.scope);
        let search = start(heap, Code { scope, ..code }, Depth::Full, &[]);
        self.bytes += search.bytes();
        self.add(Source::Search(Box::new(search)))
    }

    /// The stream of the values of a call that the machine makes. For a stored or tabled function, each is a tuple of
    /// the value and the arguments.
    pub fn call_host(&mut self, heap: &mut Heap<'p>, id: FunctionId, arguments: Cell) -> Step<u32> {
        let arguments = self.terms.read(heap, &heap.items(arguments));
        let mut query = self.host_query(id).map_err(|error| Halt::Error(Box::new(error)))?;
        let names: Vec<String> = query.variables().map(str::to_owned).collect();
        for (name, argument) in names.iter().zip(arguments) {
            let refusal = |cause| Halt::Error(Box::new(self.extern_error(id, SearchError::Convert(cause))));
            query = query.bind(name, argument).map_err(refusal)?;
        }
        let search = self.meter.facts.iter().fold(query.search(), flcore::Search::facts).tables(&self.tables);
        Ok(self.add(Source::Host(id, Box::new(search))))
    }

    fn host_query(&mut self, id: FunctionId) -> Result<Query, Error> {
        if let Some(query) = self.host_calls.get(&id) {
            return Ok(query.clone());
        }
        let (program, function) = (&self.meter.program, &self.module.functions[id.index()]);
        let unused = (0..).map(|number| format!("x{number}")).filter(|name| program.function(name).is_none());
        let parameters: Vec<String> = unused.take(function.arity()).collect();
        let parameters = parameters.join(", ");
        let call = call_text(&function.name, &parameters);
        let query = host_query(
            program,
            &if function.attributes.external { call } else { format!("({call}, {parameters})") },
        )?;
        Ok(self.host_calls.entry(id).or_insert(query).clone())
    }

    fn extern_error(&self, id: FunctionId, cause: SearchError) -> Error {
        Error::Extern { function: self.module.functions[id.index()].name.clone(), cause }
    }

    /// Adds to a stream a value if there is one, and what finding that out has cost.
    fn record(&mut self, stream: u32, value: Option<(Heap<'p>, Cell)>, costs: Vec<(Owner, Cost)>) {
        self.bytes += size_of_val(&value) + size_of_val(&costs[..]);
        self.bytes += value.as_ref().map_or(0, |value| value.0.bytes());
        self.streams[stream as usize].values.extend(value);
        self.streams[stream as usize].costs.push(costs);
    }

    fn ask_host(
        &mut self,
        stream: u32,
        id: FunctionId,
        mut search: Box<flcore::Search>,
        limits: &Limits,
    ) -> Source<'p> {
        let before = search.statistics().steps;
        search.set_max_steps(before.saturating_add(limits.steps.saturating_sub(self.steps)));
        search.set_max_memory(limits.memory.saturating_sub(self.bytes));
        limits.time_left().into_iter().for_each(|time| search.set_timeout(time));
        let item = search.next();
        self.steps += search.statistics().steps - before;
        match item {
            Some(Err(SearchError::Limit(limit))) => Source::Failed(Error::Limit(limit)),
            Some(Ok(answer)) => {
                let mut heap = Heap::new();
                let value = self.terms.write(&mut heap, answer.value());
                self.record(stream, Some((heap, value)), Vec::new());
                // Only a function with several values leaves a choice point, as it does on the machine.
                if search.statistics().choice_points == 0 { Source::End } else { Source::Host(id, search) }
            }
            Some(Err(cause)) => Source::Failed(self.extern_error(id, cause)),
            None => Source::End,
        }
    }
}

/// A search for the normal form of `code`.
fn start<'p>(mut heap: Heap<'p>, code: Code<'p>, depth: Depth, unknowns: &[Cell]) -> Search<'p> {
    let value = heap.add(Node::Thunk(code));
    let (pending, unknowns) = (heap.list(&[value]), heap.list(unknowns));
    let (root, results) =
        (heap.add(Node::Normalize(depth, pending, value)), heap.prepend(&[value], unknowns));
    Search::new(heap, root, results, depth != Depth::Data)
}

impl<'p> Search<'p> {
    /// The rewrite of a [`Node::Stream`].
    pub fn pull(&mut self, id: u32, position: u32, world: &World<'p>) -> Step<Node<'p>> {
        let (stream, index) = (&world.streams[id as usize], position as usize);
        let empty = Node::Construct(ConstructorId::NIL, Cell::END);
        let list = match (stream.values.get(index), &stream.source) {
            (Some((heap, value)), source) => {
                let is_last = matches!(source, Source::End) && index + 1 == stream.costs.len();
                let head = self.heap.import(heap, *value);
                let tail = self.heap.add(if is_last { empty } else { Node::Stream(id, position + 1) });
                Node::Construct(ConstructorId::CONS, self.heap.list(&[head, tail]))
            }
            (_, Source::End) => empty,
            (_, Source::Suspended) => return Err(Halt::Waits(self.heap.add(Node::Variable(Cell::END)))),
            (_, Source::Failed(error)) => return Err(Halt::Error(Box::new(error.clone()))),
            _ => return Err(Halt::Pulls(id)),
        };
        for &(owner, cost) in stream.costs.get(index).into_iter().flatten() {
            self.ledger.charge(owner, cost);
        }
        Ok(list)
    }
}

/// The goal's search, and the running searches inside it.
pub(super) struct Nest<'p> {
    world: World<'p>,
    root: Search<'p>,
    /// Outermost first, each with its stream.
    inner: Vec<(u32, Box<Search<'p>>)>,
    /// The depth of the outermost search that only a test needs, and the step at which its turn ends.
    turn: Option<(usize, u64)>,
}

impl<'p> Nest<'p> {
    pub fn new(meter: &'p Meter) -> Self {
        let (module, mut heap) = (meter.program.flat(), Heap::new());
        let unknowns: Vec<Cell> =
            (0..meter.goal.arity()).map(|_| heap.add(Node::Variable(Cell::END))).collect();
        let scope = (unknowns.iter().enumerate())
            .fold(Cell::END, |outer, (index, &cell)| heap.add(Node::Local(VarId::new(index), cell, outer)));
        let goal = Code { expr: &meter.goal.body, scope, owner: module.functions.len() as Owner };
        let world = World {
            module,
            steps: 0,
            meter,
            terms: Terms::new(&module.declarations),
            streams: Vec::new(),
            bytes: 0,
            sizes: HashMap::new(),
            captures: HashMap::new(),
            host_calls: HashMap::new(),
            tables: Tables::new(meter.limits.memory / 8),
        };
        Self { world, root: start(heap, goal, Depth::Data, &unknowns), inner: Vec::new(), turn: None }
    }

    pub fn next(&mut self, limits: &Limits) -> Result<Option<Measurement>, Error> {
        loop {
            let search = self.inner.last_mut().map_or(&mut self.root, |level| &mut level.1);
            if self.world.steps >= limits.steps {
                return Err(Error::Limit(Limit::Steps));
            }
            limits.check_clock().map_err(Error::Limit)?;
            let (before, last_step) = (search.bytes(), limits.steps.min(self.world.steps + SLICE));
            let event = search.run(&mut self.world, last_step);
            self.world.bytes = (self.world.bytes + search.bytes()).saturating_sub(before);
            if self.world.bytes as u64 > MOST_BYTES.min(limits.memory as u64) {
                return Err(Error::Limit(Limit::Memory));
            }
            match event {
                Event::Paused => {}
                Event::Pulls { stream, tentatively } => self.enter(stream, tentatively, limits),
                event => match (self.inner.pop(), event) {
                    (Some((stream, search)), event) => self.leave(stream, search, event),
                    (None, Event::Error(error)) => return Err(error),
                    (None, Event::Exhausted) => return Ok(None),
                    (None, event) => return Ok(Some(self.measurement(matches!(event, Event::Answer)))),
                },
            }
            let is_over = |turn: &mut (usize, u64)| self.inner.len() <= turn.0 || self.world.steps >= turn.1;
            if let Some((depth, _)) = self.turn.take_if(is_over) {
                for (stream, search) in self.inner.drain(depth..) {
                    self.world.streams[stream as usize].source = Source::Search(search);
                }
            }
        }
    }

    fn enter(&mut self, stream: u32, tentatively: bool, limits: &Limits) {
        match std::mem::replace(&mut self.world.streams[stream as usize].source, Source::Running) {
            Source::Search(search) => {
                if tentatively && self.turn.is_none() {
                    // Turns grow, so that getting back down a deep nest never uses one up.
                    self.turn = Some((self.inner.len(), self.world.steps + SLICE + self.world.steps / 16));
                }
                self.inner.push((stream, search));
            }
            Source::Host(id, search) => {
                self.world.streams[stream as usize].source = self.world.ask_host(stream, id, search, limits);
            }
            _ => unreachable!("only a stream with a resting source is pulled"),
        }
    }

    fn leave(&mut self, stream: u32, mut search: Box<Search<'p>>, event: Event) {
        let value = matches!(event, Event::Answer).then(|| {
            let mut heap = Heap::new();
            let value = heap.import(&search.heap, search.heap.items(search.results)[0]);
            (heap, value)
        });
        self.world.record(stream, value, std::mem::take(&mut search.ledger).totals().collect());
        let bytes = search.bytes();
        let source = match event {
            Event::Answer if search.has_alternatives() => Source::Search(search),
            Event::Suspended => Source::Suspended,
            Event::Error(error) => Source::Failed(error),
            _ => Source::End,
        };
        if !matches!(source, Source::Search(_)) {
            self.world.bytes = self.world.bytes.saturating_sub(bytes);
        }
        self.world.streams[stream as usize].source = source;
    }

    fn measurement(&mut self, has_value: bool) -> Measurement {
        let mut cells = self.root.heap.items(self.root.results);
        let value = cells.remove(0);
        cells.extend(has_value.then_some(value));
        let shown = cells.len();
        cells.extend(self.root.differing());
        let mut terms = self.world.terms.read(&mut self.root.heap, &cells);
        let mut disequalities = super::differ::unifiers(&terms.split_off(shown));
        let all = Term::tuple(terms.iter().cloned());
        disequalities.retain(|bindings| {
            let mut variables =
                bindings.iter().flat_map(|(var, value)| value.variables().into_iter().chain([*var]));
            has_value && variables.any(|var| all.contains_var(var))
        });
        let value = if has_value { terms.pop() } else { None };
        let name = |owner: Owner| {
            let function = self.world.module.functions.get(owner as usize);
            function.map_or_else(|| Arc::from("<goal>"), |function| function.name.clone())
        };
        let mut rows: Vec<_> = self.root.ledger.totals().map(|(owner, cost)| (name(owner), cost)).collect();
        rows.sort_by(|one, other| other.1.steps.cmp(&one.1.steps).then_with(|| one.0.cmp(&other.0)));
        let bindings = self.world.meter.goal.variables.iter().cloned().zip(terms).collect();
        Measurement { bindings, value, disequalities, profile: Profile(rows) }
    }
}
