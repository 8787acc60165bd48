//! Independent parts of a search, each named by the choices that lead to it.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Item, report};
use crate::embed::Query;
use crate::machine::{Event, Fault, Limit, Limits, Machine, RuntimeError};

/// While splitting, a branch that computes this long after its last choice is left as one part.
const LONGEST_STRETCH: u64 = 1 << 22;

/// While splitting, at most this many choices are looked at for each part that is wanted.
const CHOICES_PER_PART: usize = 16;

/// A share of the branches of a search, from [`Search::split`](crate::Search::split).
///
/// It is only a short list of numbers, and with the `serde` feature it can be sent to another process.
/// Whoever runs it needs the same release of this crate, the same program and the same query with the
/// same values, and repeats the computation that leads to it. So `extern` functions must give the same
/// results each time. Any other search refuses it with [`ForeignPart`](crate::RuntimeErrorKind::ForeignPart),
/// though it cannot tell opaque values of one type apart, nor implementations of a function.
///
/// ```
/// let query = flcore::Program::parse("")?.query("any_of(range(0, 100))")?;
/// let mut total = 0;
/// for part in query.search().split(8)? {
///     total += query.search().part(part).values::<i64>().sum::<Result<i64, _>>()?;
/// }
/// assert_eq!(total, 4950);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Part {
    /// The alternative to take at each of the first choices.
    path: Vec<u32>,
    /// The alternatives to take at the next choice, unless it is all of them.
    last: Option<Range<u32>>,
    /// The [origin](Query::origin) of its search, in halves that any reader of JSON keeps whole.
    origin: Option<[u32; 2]>,
}

pub(super) fn foreign() -> RuntimeError {
    RuntimeError::new(Fault::ForeignPart, None)
}

fn halves(digest: u64) -> [u32; 2] {
    [(digest >> 32) as u32, digest as u32]
}

impl Part {
    /// The default part is all of any search.
    pub(super) fn is_from(&self, query: &Query) -> bool {
        *self == Self::default() || self.origin == Some(halves(query.origin()))
    }

    /// The number of choices that it dictates.
    fn depth(&self) -> usize {
        self.path.len() + usize::from(self.last.is_some())
    }
}

/// A machine on its way to a part, and then within it.
pub(super) struct Explorer {
    pub machine: Box<Machine>,
    /// The part, until its choices have been made.
    destination: Option<Part>,
}

impl Explorer {
    /// `machine` is at its start, or at its first choice.
    pub fn new(mut machine: Box<Machine>, part: Part) -> Self {
        if part.depth() == 0 {
            machine.stop_steering();
            return Self::within(machine);
        }
        machine.steer(0);
        Self { machine, destination: Some(part) }
    }

    /// Explores all that `machine` has left.
    pub fn within(machine: Box<Machine>) -> Self {
        Self { machine, destination: None }
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Item> {
        let event = self.run(limits, u64::MAX);
        report(&mut self.machine, event, query)
    }

    /// Searches depth first for about `slice` steps.
    pub fn run(&mut self, limits: &Limits, slice: u64) -> Event {
        if self.destination.is_some() {
            match self.travel(limits, slice) {
                Ok(()) => self.machine.stop_steering(),
                Err(event) => return event,
            }
        }
        self.machine.run(limits, slice)
    }

    /// Makes the part's choices, unless something else happens first.
    fn travel(&mut self, limits: &Limits, slice: u64) -> Result<(), Event> {
        while let Some(part) = &self.destination {
            let event = self.machine.run(limits, slice);
            let depth = self.machine.depth();
            let wanted = part.path.get(depth).map(|&only| only..only.saturating_add(1)).or(part.last.clone());
            match (event, wanted) {
                (event @ (Event::Limit(_) | Event::Error(_) | Event::Yield), _) => return Err(event),
                // A machine that is not steered takes all of them by itself.
                (Event::Choice(count), Some(wanted)) if wanted == (0..count) => {}
                (Event::Choice(count), Some(wanted)) if !wanted.is_empty() && wanted.end <= count => {
                    self.machine.dictate(wanted)
                }
                _ => return Err(Event::Error(foreign())),
            }
            self.destination.take_if(|part| depth + 1 == part.depth());
        }
        Ok(())
    }
}

/// The parts that share the `alternatives` of the choice at `path` about evenly.
pub(super) fn divide(path: &[u32], alternatives: Range<u32>, count: usize) -> impl Iterator<Item = Part> {
    let share = alternatives.len().div_ceil(count);
    alternatives.clone().step_by(share).map(move |start| Part {
        path: path.to_vec(),
        last: Some(start..alternatives.end.min(start + share as u32)),
        origin: None,
    })
}

/// Divides the tree, shallowest choices first, and leaves out the branches that are found to fail.
pub(super) fn split(
    mut root: Box<Machine>,
    count: usize,
    limits: &Limits,
    origin: u64,
) -> Result<Vec<Part>, Limit> {
    root.steer(0);
    let (mut open, mut closed) = (VecDeque::from([Part::default()]), Vec::new());
    for _ in 0..count.saturating_mul(CHOICES_PER_PART) {
        let missing = count.saturating_sub(open.len() + closed.len());
        let Some(part) = open.pop_front_if(|_| missing > 0) else { break };
        let (path, alternatives) = match part.last.clone() {
            Some(alternatives) if alternatives.len() > 1 => (part.path, alternatives),
            last => {
                let event = match last {
                    None => root.run(limits, LONGEST_STRETCH),
                    Some(_) => {
                        root.may_copy(limits)?;
                        let mut explorer = Explorer::new(root.clone(), part.clone());
                        let detour = explorer.travel(limits, LONGEST_STRETCH).err();
                        detour.unwrap_or_else(|| explorer.machine.run(limits, LONGEST_STRETCH))
                    }
                };
                match event {
                    Event::Choice(alternatives) => {
                        (part.path.into_iter().chain(last.map(|only| only.start)).collect(), 0..alternatives)
                    }
                    Event::Limit(limit) => return Err(limit),
                    Event::Exhausted => continue,
                    _ => {
                        closed.push(part);
                        continue;
                    }
                }
            }
        };
        open.extend(divide(&path, alternatives, missing + 1));
    }
    closed.extend(open);
    closed.sort_by_cached_key(|part| {
        part.path.iter().copied().chain(part.last.as_ref().map(|last| last.start)).collect::<Vec<_>>()
    });
    Ok(closed.into_iter().map(|part| Part { origin: Some(halves(origin)), ..part }).collect())
}
