//! The tables that one machine is still filling, and the consumers that wait for their answers.
//!
//! Tables stand on a stack, in the order in which they were opened. Those that depend on each other form a *group*,
//! found as in Gabow's path-based algorithm for strongly connected components. A group is complete when its first
//! table, the *leader*, has run out of alternatives and no consumer has answers left to read.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::distinct::{Distinct, half_hash};
use super::rows::{Columns, Rows};
use super::value::{Nodes, Value};
use crate::ir::flat::Tabling;
use crate::machine::control::threads::Threads;
use crate::machine::{Detached, HostValue};

/// Up to this many answers are told apart by looking through them.
const FEW: usize = 8;

/// A table of more answers than this takes new ones in batches, of about so many values.
const MANY: usize = 1 << 12;
const BATCH: usize = 256;

/// About what a channel takes besides its answers.
const CHANNEL_BYTES: usize = 160;

/// The answers of a table that agree in some columns, for the calls that are instances of its own.
#[derive(Clone, Debug, Default)]
struct Channel {
    answers: Vec<u32>,
    idle: Vec<u32>,
}

/// The channels for one set of columns.
#[derive(Clone, Debug)]
struct View {
    columns: Columns,
    channels: HashMap<Vec<Value>, usize>,
    /// The answers with a variable in one of the columns, which are in each channel.
    open: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub call: Value,
    /// The table whose rules first made the call.
    pub caller: Option<usize>,
    pub tabling: Tabling,
    /// The values of the call's variables, and then its own.
    pub answers: Rows,
    distinct: Distinct,
    /// The consumers of all answers that have read them all.
    idle: Vec<u32>,
    views: Vec<View>,
    channels: Vec<Channel>,
    bytes: usize,
}

/// A branch that has called an open table, set aside.
#[derive(Clone, Debug)]
pub(super) struct Consumer {
    pub branch: Detached,
    /// Only its counts have a meaning.
    pub threads: Threads,
    /// The table to which the branch gives answers.
    pub owner: usize,
    pub table: usize,
    pub channel: Option<usize>,
    /// The answers that it has been given.
    pub read: usize,
}

#[derive(Clone, Debug)]
struct Group {
    leader: usize,
    first_consumer: usize,
    /// The consumers with answers to read. Taking them in turn keeps `min` from trying long ways first.
    due: VecDeque<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OpenTables {
    pub tables: Vec<Table>,
    pub consumers: Vec<Consumer>,
    /// The table to which the running branch gives answers.
    pub running: Option<usize>,
    positions: HashMap<Value, usize>,
    groups: Vec<Group>,
    /// Answers for the running table that have not been looked at.
    batch: Vec<Value>,
    /// What the tables and the consumers own.
    owned: usize,
}

impl Consumer {
    fn bytes(&self) -> usize {
        32 + size_of_val(&self.branch.image.words[..]) + size_of_val(&self.branch.hosts[..])
    }
}

impl View {
    fn channel(&mut self, key: &[Value], channels: &mut Vec<Channel>) -> usize {
        *self.channels.entry_ref(key).or_insert_with(|| {
            channels.push(Channel { answers: self.open.clone(), idle: Vec::new() });
            channels.len() - 1
        })
    }

    /// Returns how many channels get the answer.
    fn add(
        &mut self,
        number: u32,
        answer: &[Value],
        channels: &mut Vec<Channel>,
        due: &mut VecDeque<u32>,
    ) -> usize {
        let key: Vec<Value> = self.columns.pick(answer).collect();
        let mut give = |channel: &mut Channel| {
            channel.answers.push(number);
            due.extend(channel.idle.drain(..));
        };
        if key.iter().all(|value| !value.is_open()) {
            let channel = self.channel(&key, channels);
            give(&mut channels[channel]);
            return 1;
        }
        self.open.push(number);
        let mut all: Vec<usize> = self.channels.values().copied().collect();
        all.sort_unstable();
        all.iter().for_each(|&channel| give(&mut channels[channel]));
        all.len()
    }
}

impl Table {
    /// The answer at a place in a channel, unless a better one has replaced it.
    #[inline(always)]
    pub fn answer_at(&self, channel: Option<usize>, place: usize) -> Option<&[Value]> {
        let answer =
            self.answers.row(channel.map_or(place, |channel| self.channels[channel].answers[place] as usize));
        (answer.last() != Some(&Value::BEATEN)).then_some(answer)
    }

    fn count(&self, channel: Option<usize>) -> usize {
        channel.map_or(self.answers.len(), |channel| self.channels[channel].answers.len())
    }

    fn size(&self) -> usize {
        self.bytes + self.answers.size() + self.distinct.size() + CHANNEL_BYTES * self.channels.len()
    }

    /// Whether `answer` is new, or better than the one that it then replaces. It is to be the next.
    fn admits(&mut self, answer: &[Value], nodes: &impl Nodes) -> bool {
        let Self { answers, distinct, tabling, .. } = self;
        let (next, last) = (answers.len(), answer.len() - 1);
        let key = &answer[..last + usize::from(*tabling == Tabling::All)];
        let gives_way = |answers: &mut Rows, rival: usize| {
            let old = &mut answers.values_mut()[rival * answer.len() + last];
            let is_better = match tabling {
                Tabling::All => false,
                Tabling::Min => nodes.order(answer[last], *old).is_lt(),
                Tabling::Max => nodes.order(answer[last], *old).is_gt(),
            };
            if is_better {
                *old = Value::BEATEN;
            }
            is_better
        };
        if next < FEW {
            let rival = (0..next).rfind(|&number| answers.row(number).starts_with(key));
            return rival.is_none_or(|rival| gives_way(answers, rival));
        }
        for number in 0..if distinct.is_empty() { next } else { 0 } {
            let old = answers.row(number)[..key.len()].to_vec();
            distinct.enter((half_hash(&old), number), answers, &old, |_, _| true);
        }
        distinct.enter((half_hash(key), next), answers, key, gives_way)
    }

    /// Adds an answer that it has admitted.
    #[inline(always)]
    fn push(&mut self, answer: &[Value], due: &mut VecDeque<u32>) {
        let number = self.answers.len() as u32;
        self.answers.push(answer);
        if !self.idle.is_empty() {
            due.extend(self.idle.drain(..));
        }
        for view in &mut self.views {
            self.bytes += 2 * size_of::<u32>() * view.add(number, answer, &mut self.channels, due);
        }
    }
}

impl OpenTables {
    pub fn size(&self) -> usize {
        self.owned
            + self.tables.capacity() * size_of::<Table>()
            + self.consumers.capacity() * (size_of::<Consumer>() + 2 * size_of::<u32>())
            + self.groups.capacity() * size_of::<Group>()
            + 2 * self.positions.allocation_size()
    }

    pub fn position(&self, call: Value) -> Option<usize> {
        self.positions.get(&call).copied()
    }

    /// Opens a table for a call with so many variables, and makes it the running one.
    pub fn open(&mut self, call: Value, tabling: Tabling, variables: usize) -> usize {
        self.flush();
        let position = self.tables.len();
        let (caller, answers) = (self.running.replace(position), Rows::new(variables + 1));
        let (distinct, idle, views, channels) = Default::default();
        self.tables.push(Table { call, caller, tabling, answers, distinct, idle, views, channels, bytes: 0 });
        self.groups.push(Group {
            leader: position,
            first_consumer: self.consumers.len(),
            due: VecDeque::new(),
        });
        self.positions.insert(call, position);
        position
    }

    fn due(groups: &mut [Group]) -> &mut VecDeque<u32> {
        &mut groups.last_mut().expect("an open table is in a group").due
    }

    /// Adds the answer that `values` gives to the batch, if the running table takes batches and each value is there.
    #[inline(always)]
    pub fn add_to_batch(&mut self, position: usize, values: impl Iterator<Item = Option<Value>>) -> bool {
        let (table, start) = (&self.tables[position], self.batch.len());
        if table.answers.len() <= MANY || table.tabling != Tabling::All {
            return false;
        }
        for value in values {
            let Some(value) = value else {
                self.batch.truncate(start);
                return false;
            };
            self.batch.push(value);
        }
        if self.batch.len() >= BATCH {
            self.flush();
        }
        true
    }

    /// Adds an answer to the running table.
    pub fn add_answer(&mut self, position: usize, answer: &[Value], nodes: &impl Nodes) {
        if self.add_to_batch(position, answer.iter().copied().map(Some)) {
            return;
        }
        let table = &mut self.tables[position];
        let before = table.size();
        if table.admits(answer, nodes) {
            table.push(answer, Self::due(&mut self.groups));
        }
        self.owned += table.size() - before;
    }

    /// Adds the batch. That must be done before another table runs.
    #[inline(never)]
    pub fn flush(&mut self) {
        let Some(running) = self.running.filter(|_| !self.batch.is_empty()) else { return };
        let (table, due) = (&mut self.tables[running], Self::due(&mut self.groups));
        let before = table.size();
        let (answers, mut hashes) = (self.batch.chunks_exact(table.answers.width()), [0; BATCH]);
        answers.clone().zip(&mut hashes).for_each(|(answer, hash)| *hash = half_hash(answer));
        table.distinct.fetch(&hashes[..answers.len()], &table.answers);
        for (answer, hash) in answers.zip(hashes) {
            if table.distinct.enter((hash, table.answers.len()), &mut table.answers, answer, |_, _| false) {
                table.push(answer, due);
            }
        }
        self.batch.clear();
        self.owned += table.size() - before;
    }

    /// The channel of the answers that can agree with `key` in some columns.
    pub fn channel(&mut self, position: usize, columns: Columns, key: &[Value]) -> usize {
        let table = &mut self.tables[position];
        let before = table.size();
        let index = table.views.iter().position(|view| view.columns == columns).unwrap_or_else(|| {
            let mut view = View { columns, channels: HashMap::new(), open: Vec::new() };
            for (number, answer) in (0..).zip(table.answers.iter()) {
                table.bytes += 2
                    * size_of::<u32>()
                    * view.add(number, answer, &mut table.channels, &mut VecDeque::new());
            }
            table.views.push(view);
            table.views.len() - 1
        });
        let channel = table.views[index].channel(&Vec::from_iter(columns.pick(key)), &mut table.channels);
        self.owned += table.size() - before;
        channel
    }

    pub fn add_consumer(&mut self, consumer: Consumer) {
        while let Some(mut group) = self.groups.pop_if(|group| group.leader > consumer.table) {
            let due = Self::due(&mut self.groups);
            if due.len() < group.due.len() {
                std::mem::swap(due, &mut group.due);
            }
            due.append(&mut group.due);
        }
        self.owned += consumer.bytes();
        self.consumers.push(consumer);
        self.schedule(self.consumers.len() - 1);
    }

    fn schedule(&mut self, number: usize) {
        let Consumer { table, channel, read, .. } = self.consumers[number];
        let table = &mut self.tables[table];
        match channel {
            _ if read < table.count(channel) => Self::due(&mut self.groups).push_back(number as u32),
            Some(channel) => table.channels[channel].idle.push(number as u32),
            None => table.idle.push(number as u32),
        }
    }

    pub fn is_leader(&self, position: usize) -> bool {
        self.groups.last().is_some_and(|group| group.leader == position)
    }

    /// The consumer of the newest group whose turn it is.
    pub fn next_due(&self) -> Option<usize> {
        self.groups.last()?.due.front().map(|&number| number as usize)
    }

    /// Gives that consumer its turn: the places of the answers that it has not read.
    pub fn take_turn(&mut self, number: usize) -> std::ops::Range<usize> {
        Self::due(&mut self.groups).pop_front();
        let consumer = &mut self.consumers[number];
        let end = self.tables[consumer.table].count(consumer.channel);
        let start = std::mem::replace(&mut consumer.read, end);
        self.running = Some(consumer.owner);
        self.schedule(number);
        start..end
    }

    /// Takes out the tables of the newest group, with its leader last, as their calls and their answers.
    pub fn complete(&mut self, mut each: impl FnMut(Value, Rows)) {
        let Some(Group { leader, first_consumer, .. }) = self.groups.pop() else { return };
        self.consumers.drain(first_consumer..).for_each(|consumer| self.owned -= consumer.bytes());
        for table in self.tables.drain(leader..).rev() {
            self.owned -= table.size();
            self.positions.remove(&table.call);
            let Table { call, answers, .. } = { table };
            each(call, answers);
        }
    }

    pub fn take_hosts(&mut self) -> impl Iterator<Item = HostValue> {
        self.consumers.drain(..).flat_map(|consumer| consumer.branch.hosts)
    }
}
