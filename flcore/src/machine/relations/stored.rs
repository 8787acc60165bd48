//! Calls of stored functions.

use std::sync::Arc;

use super::answers::{KNOWN, TARGETS, lasting};
use super::pool::Finder;
use super::rows::{Columns, Rows};
use super::shared::Progress;
use super::store::{Contents, Reader};
use super::value::{Nodes, Value};
use super::walk::Obstacle;
use super::{ARGUMENTS, FUNCTION, Relating, relating};
use crate::ir::builtins::RuntimeErrorKind;
use crate::ir::rules::FunctionId;
use crate::machine::code::{Slot, routines};
use crate::machine::host::guarded;
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Event, Fault, HOST_CALL_STEPS, Machine, RuntimeError, Step, Stop};

/// In the frame of [`Machine::has_row`]: the columns that are not `_`.
const GIVEN: Slot = 2;

// In that of `next_stored`.
const POSITION: Slot = 3;
const RUNS: Slot = 4;

/// The fields of a run of rows that stand together in one part of a relation.
mod run {
    pub const PART: usize = 0;
    pub const START: usize = 1;
    pub const COUNT: usize = 2;
    pub const NEXT: usize = 3;
}

impl Machine {
    /// Reads the arguments into the walk, and gives the function's position. `None` if they are being evaluated.
    #[inline(always)]
    fn stored_call(&mut self) -> Step<Option<usize>> {
        let (arguments, function) = (self.slot(ARGUMENTS), FunctionId::new(self.slot(FUNCTION).as_count()));
        let (Relating { shared, walk, .. }, heap) = (relating(&mut self.relating), &self.heap);
        let (index, mut nodes) = (shared.interface.schema.position(function), shared.access());
        let is_supplied = shared.contents.get(index).map(|contents| contents.source.is_some());
        walk.restart();
        let words = heap.fields(arguments);
        let outcome = match is_supplied {
            Some(true) => walk.add_all(words, heap, &mut nodes),
            _ => walk.add_all(words, heap, &mut Finder(&shared.pools, &nodes)),
        };
        drop(nodes);
        self.fuel -= walk.work as i64 / 8;
        match outcome {
            Err(Obstacle::Unevaluated) => self.jump(-1).map(|()| None),
            Err(Obstacle::Incomparable) => Err(self.raise(Fault::IllTyped)),
            Ok(()) if is_supplied.is_some() => Ok(Some(index)),
            Ok(()) => {
                let name = &self.executable.interface.schema.stored[index].name;
                let message = format!("`{name}` is `#[stored]`, but the search was given no facts");
                Err(self.raise(Fault::Told(RuntimeErrorKind::Facts, message.into())))
            }
        }
    }

    /// [`Runtime::CallStored`](crate::machine::code::Runtime).
    pub(in crate::machine) fn call_stored(&mut self) -> Step {
        let Some(index) = self.stored_call()? else { return Ok(()) };
        let (arguments, is_tentative) = (self.slot(ARGUMENTS), self.is_tentative());
        // Such a choice must not depend on what was once removed, or a path could not be replayed elsewhere.
        let is_exact = is_tentative || self.steering.is_some();
        let (Relating { shared, walk, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let (Contents { rows, source, .. }, key) = (&*shared.contents[index], &walk.values[..]);
        let known = Columns::of(key, |value| !value.is_open());
        if is_tentative && !known.is_all(key.len()) {
            self.tentative.causes.extend(&walk.variables.words);
            return Err(Stop::Stuck);
        } else if source.is_some() {
            let progress = self.supplied(index, known)?;
            if is_tentative && matches!(progress, Progress::Answers(..)) {
                return Err(Stop::Stuck);
            }
            let targets = self.targets_among(arguments, known);
            return self.give_complete(progress, targets, Columns::default(), &[]);
        }
        if let [part] = &rows.parts[..]
            && !part.has_removals()
        {
            let ((rows, by), places) = (part.rows(known), part.find(known, key));
            if is_tentative && places.len() > 1 {
                return Err(Stop::Stuck);
            }
            let slots = lasting(rows, by, places);
            return self.give_lasting(arguments, known, slots);
        }
        let (mut runs, mut count) = (Word::NIL, 0);
        for (number, part) in rows.parts.iter().enumerate().rev() {
            let mut places = part.find(known, key);
            while !places.is_empty() {
                let is_removed = |place: &usize| part.at(known, *place).is_none();
                let gap =
                    if is_exact && part.has_removals() { places.clone().rfind(is_removed) } else { None };
                let start = gap.map_or(places.start, |gap| gap + 1);
                if start < places.end {
                    let [number, start, length] = [number, start, places.end - start].map(Word::count);
                    (runs, count) = (
                        heap.object(Kind::Arguments, [number, start, length, runs]),
                        count + length.as_count(),
                    );
                }
                places.end = gap.unwrap_or(places.start);
            }
        }
        if is_tentative && count > 1 {
            return Err(Stop::Stuck);
        }
        if count == 0 {
            return self.fail_next();
        }
        self.start(
            routines::code().next_stored,
            [arguments, known.to_word(), Word::count(count), Word::count(index), runs],
        );
        self.next_stored()
    }

    /// [`Runtime::NextStored`](crate::machine::code::Runtime): for rows in several parts, or among removed ones.
    pub(in crate::machine) fn next_stored(&mut self) -> Step {
        let (mut place, mut runs) = (self.next_position()?, self.slot(RUNS));
        while let Some(further) = place.checked_sub(self.heap.field(runs, run::COUNT).as_count()) {
            (place, runs) = (further, self.heap.field(runs, run::NEXT));
        }
        let [part, start] = [run::PART, run::START].map(|field| self.heap.field(runs, field).as_count());
        let (known, position) = (Columns::from_word(self.slot(KNOWN)), self.slot(POSITION).as_count());
        self.give_copy(self.slot(TARGETS), known, |relating| {
            relating.shared.contents[position].rows.parts[part].at(known, start + place)
        })
    }

    /// [`Runtime::HasRow`](crate::machine::code::Runtime): `exists` of a call whose arguments are given or `_`.
    pub(in crate::machine) fn has_row(&mut self) -> Step {
        let Some(index) = self.stored_call()? else { return Ok(()) };
        let given = Columns::from_word(self.slot(GIVEN));
        let Relating { shared, walk, .. } = relating(&mut self.relating);
        if let Some(&variable) = walk.variables.words.first() {
            return Err(self.wait_for(variable));
        }
        let Contents { rows, source, .. } = &*shared.contents[index];
        let exists = match source {
            Some(_) => !matches!(self.supplied(index, given)?, Progress::NoAnswer),
            None => rows
                .parts
                .iter()
                .any(|part| part.find(given, &walk.values).any(|place| part.at(given, place).is_some())),
        };
        self.leave(Word::boolean(exists))
    }

    /// The rows that the host has for the call in the walk, as a table of the columns that are not `known`.
    #[inline(never)]
    fn supplied(&mut self, index: usize, known: Columns) -> Step<Progress> {
        self.defer_if_early()?;
        let function = FunctionId::new(self.slot(FUNCTION).as_count());
        let Relating { shared, walk, .. } = relating(&mut self.relating);
        let (interface, mut nodes) = (&*shared.interface, shared.access());
        let stored = &interface.schema.stored[index];
        let column = |column: usize| if known.has(column) { walk.values[column] } else { Value::variable(0) };
        let key: Vec<Value> = (0..stored.columns.len()).map(column).collect();
        let call = walk.maker.call(&mut nodes, function, &key);
        if let found @ (Progress::NoAnswer | Progress::Value(_) | Progress::Answers(..)) =
            nodes.memo().progress(call)
        {
            return Ok(found.clone());
        }
        let term = |&value: &Value| (!value.is_open()).then(|| nodes.term(value, interface.symbols()));
        let terms: Vec<_> = key.iter().map(term).collect();
        drop(nodes);
        let reply = guarded(|| {
            let source = shared.contents[index].source.as_ref().ok_or(Fault::Unimplemented)?;
            let given = source.rows(&terms).map_err(|error| Fault::Host(Arc::from(error)))?;
            let (mut reader, mut nodes, mut seen) =
                (Reader::default(), shared.access(), hashbrown::HashSet::new());
            let mut rows = Rows::new(stored.arity - known.0.count_ones() as usize + 1);
            for row in &given {
                let row = reader
                    .read(row, &stored.columns, interface, &mut nodes)
                    .map_err(|(_, error)| Fault::Result(error))?;
                let value = (row.len() == stored.arity).then_some(Value::TRUE);
                let rest =
                    row.iter().enumerate().filter(|(column, _)| !known.has(*column)).map(|(_, &value)| value);
                let answer: Vec<Value> = rest.chain(value).collect();
                if known.agree(row, &key) && seen.insert(answer.clone()) {
                    rows.push(&answer);
                }
            }
            nodes.memo().complete(call, rows);
            Ok((nodes.memo().progress(call).clone(), given.len()))
        });
        let name = stored.name.clone();
        self.audit_due = true;
        match reply {
            Ok((progress, count)) => {
                self.fuel -= HOST_CALL_STEPS + count as i64;
                Ok(progress)
            }
            Err(fault) => self
                .commit()
                .and_then(|()| Err(self.report(Event::Error(RuntimeError::new(fault, Some(name)))))),
        }
    }
}
