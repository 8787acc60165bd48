//! Labelling: which variable to split next, and the search for one solution.

use super::domains::{Conflict, Outcome, Var};
use super::nodes::Number;
use super::propagators::Propagator;
use super::{Rest, Solver};

/// A domain with more values than this is split in halves, and a smaller one loses one value at a time.
const FEW: u64 = 256;

/// The variables that are to get values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Wanted {
    /// Those that have been [shown](Solver::show).
    Shown,
    /// Those that fix all others.
    All,
}

/// A choice between the lower and the upper values of a variable.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Split {
    pub var: Var,
    pub is_upper_first: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Listed(Wanted),
    Skipped(Wanted, u32),
    Solved(bool),
    Task,
}

/// What is to be done besides propagating.
#[derive(Clone, Debug, Default)]
enum Task {
    #[default]
    None,
    Fail,
    /// Finds one solution. It has the splits whose second parts are left, each with the state before it.
    Solve(Vec<(usize, Split)>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Labelling {
    /// By [`Wanted`]: the variables, and how many first ones are fixed.
    lists: [(Vec<Var>, u32); 2],
    /// Whether there is something for which no solution has been found.
    is_open: bool,
    task: Task,
    /// For each variable, the conflicts in which it has had a part, and whether its upper values are the more promising.
    /// Going back leaves this as it is.
    advice: Vec<(u32, bool)>,
    /// For each variable, how many of its splits have ended in a conflict, and the one that was split last. Going back leaves these too.
    failures: Vec<u32>,
    last: Option<Var>,
    /// Whether the truth of some `x == 3` is a variable. Constraints on such truths, as on a count, leave the domain of `x` whole until
    /// they fail. So its size says little, and failures weigh in: else the search would try all values of unrelated numbers in between.
    pub has_tests: bool,
}

impl Labelling {
    pub fn undo(&mut self, entry: Entry) {
        match entry {
            Entry::Listed(wanted) => _ = self.lists[wanted as usize].0.pop(),
            Entry::Skipped(wanted, count) => self.lists[wanted as usize].1 = count,
            Entry::Solved(is_solved) => self.is_open = is_solved,
            Entry::Task => self.task = Task::None,
        }
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.task, Task::None)
    }

    fn advice(&mut self, var: Var) -> &mut (u32, bool) {
        self.advice.resize(self.advice.len().max(var as usize + 1), (0, false));
        &mut self.advice[var as usize]
    }

    /// Notes a conflict.
    #[inline(always)]
    pub fn blame(&mut self, propagator: &Propagator) {
        if let Some(var) = self.last.filter(|_| self.has_tests) {
            self.failures.resize(self.failures.len().max(var as usize + 1), 0);
            self.failures[var as usize] = self.failures[var as usize].saturating_add(1);
        }
        if let Propagator::Reified(.., truth) = *propagator {
            self.advice(truth).0 += 1;
        }
    }
}

impl Solver {
    fn list(&mut self, wanted: Wanted, var: Var) {
        self.labelling.lists[wanted as usize].0.push(var);
        self.record(super::Entry::Labelling(Entry::Listed(wanted)));
    }

    /// Makes it one of the variables that fix all others.
    pub(super) fn decide_on(&mut self, var: Var) {
        self.list(Wanted::All, var);
        *self.labelling.advice(var) = (0, false);
    }

    pub fn show(&mut self, var: Var) {
        self.list(Wanted::Shown, var);
        self.reopen();
    }

    fn set_solved(&mut self, is_solved: bool) {
        if self.labelling.is_open == is_solved {
            self.labelling.is_open = !is_solved;
            self.record(super::Entry::Labelling(Entry::Solved(is_solved)));
        }
    }

    pub(super) fn reopen(&mut self) {
        self.set_solved(false);
    }

    /// Whether the constraints are known to have a solution.
    pub fn is_solved(&self) -> bool {
        !self.labelling.is_open
    }

    fn begin(&mut self, task: Task) {
        self.labelling.task = task;
        self.record(super::Entry::Labelling(Entry::Task));
    }

    /// Has the next [run](Self::run) find one solution.
    pub fn solve(&mut self) {
        self.begin(Task::Solve(Vec::new()));
    }

    /// Has the next run fail.
    pub fn refute(&mut self) {
        self.begin(Task::Fail);
    }

    /// Notes which values of the variables in a cost make it less, or with `false` greater.
    pub fn aim_at(&mut self, cost: Number, is_least: bool) {
        for (node, factor) in self.spelled_out([(cost, 1), (Number::Known(0), 0)]).terms {
            if let Some(var) = self.nodes[node as usize].var {
                self.labelling.advice(var).1 = (factor < 0) == is_least;
            }
        }
    }

    /// Has later splits stay near the solution that has been found.
    pub fn remember_solution(&mut self) {
        for position in 0..self.labelling.lists[Wanted::All as usize].0.len() {
            let var = self.labelling.lists[Wanted::All as usize].0[position];
            if self.labelling.advice(var).0 > 0 {
                self.labelling.advice(var).1 = self.domains.value(var) == Some(1);
            }
        }
    }

    /// The first variable with the fewest values. That also depends on what other branches have shown: on failures if it `may_learn`,
    /// and on the way to a better cost if it `is_advised`.
    pub fn pick(&mut self, wanted: Wanted, may_learn: bool, is_advised: bool) -> Option<Split> {
        let failures = if may_learn { &self.labelling.failures[..] } else { &[] };
        let (vars, skipped) = &self.labelling.lists[wanted as usize];
        let (mut vars, skipped) = (&vars[*skipped as usize..], *skipped);
        let fixed = vars.iter().take_while(|&&var| self.domains.value(var).is_some()).count();
        vars = &vars[fixed..];
        let (mut best, mut least) = (None, (u64::MAX, 0));
        for &var in vars {
            self.work += 1;
            let spread = self.domains.spread(var);
            if spread == 0 {
                continue;
            }
            let size = match failures {
                [] => spread,
                _ => {
                    spread.saturating_mul(1 << 24)
                        / (1 + failures.get(var as usize).map_or(0, |&n| u64::from(n)))
                }
            };
            let conflicts =
                self.labelling.advice.get(var as usize).filter(|_| is_advised).map_or(0, |advice| advice.0);
            if best.is_none() || (size, !conflicts) < least {
                (best, least) = (Some(var), (size, !conflicts));
                if size == 1 && !is_advised {
                    break;
                }
            }
        }
        if fixed > 0 {
            self.labelling.lists[wanted as usize].1 += fixed as u32;
            self.record(super::Entry::Labelling(Entry::Skipped(wanted, skipped)));
        }
        best.map(|var| Split { var, is_upper_first: is_advised && self.labelling.advice(var).1 })
    }

    /// Keeps the first or the second part of the values. Neither is empty.
    pub fn split(&mut self, Split { var, is_upper_first }: Split, is_second: bool) -> Outcome {
        let (min, max) = self.domains.wide(var);
        let last_lower = match is_upper_first {
            _ if self.domains.spread(var) >= FEW => (min + max) >> 1,
            true => max - 1,
            false => min,
        };
        self.labelling.last = Some(var);
        self.reopen();
        self.domains
            .within(var, if is_upper_first == is_second { (min, last_lower) } else { (last_lower + 1, max) })
    }

    pub fn restrict(&mut self, var: Var, bounds: (i128, i128)) -> Outcome {
        self.reopen();
        self.domains.within(var, bounds)
    }

    /// Propagates and does its task, until its [work](Self::work) has passed `most`.
    pub fn run(&mut self, most: usize) -> Outcome<Rest> {
        let mut open = match std::mem::take(&mut self.labelling.task) {
            Task::None => return self.propagate(most),
            Task::Fail => return Err(Conflict),
            Task::Solve(open) => open,
        };
        loop {
            match self.propagate(most) {
                Ok(Rest::OutOfWork) => {
                    self.labelling.task = Task::Solve(open);
                    return Ok(Rest::OutOfWork);
                }
                Ok(Rest::Done) => {
                    let Some(split) = self.pick(Wanted::All, true, false) else {
                        self.set_solved(true);
                        return Ok(Rest::Done);
                    };
                    open.push((self.version(), split));
                    self.restore(self.version());
                    self.split(split, false)?;
                }
                Err(Conflict) => {
                    let (version, split) = open.pop().ok_or(Conflict)?;
                    self.restore(version);
                    self.split(split, true)?;
                }
            }
            self.work += 8;
        }
    }
}
