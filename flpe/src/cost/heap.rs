//! The graph that is rewritten. All of a search's state is in it, so one trail undoes everything.

use std::collections::HashMap;

use flcore::flat::{Builtin, Comparison, Expr, FunctionId, Literal, VarId};
use flcore::types::ConstructorId;

use super::ledger::Owner;

/// The place of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cell(u32);

impl Cell {
    /// The end of every list.
    pub const END: Self = Self(0);

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// An expression with the [`Node::Local`]s that it sees.
#[derive(Clone, Copy, Debug)]
pub(super) struct Code<'p> {
    pub expr: &'p Expr,
    pub scope: Cell,
    pub owner: Owner,
}

/// How far a normal form goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// To the outermost constructor.
    Head,
    Data,
    /// Into closures too.
    Full,
    /// Into closures too, and waiting for each variable.
    Ground,
}

/// What is known of a rule's test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub cell: Cell,
    /// The epoch in which it was last found stuck.
    pub stuck: u64,
    pub next: Cell,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node<'p> {
    Literal(Literal),
    Construct(ConstructorId, Cell),
    Function(FunctionId),
    Closure(Code<'p>),
    /// An index into the table of host values.
    Opaque(usize),
    /// The right-hand side that a rule has reached.
    Committed(Cell),
    /// An unbound variable, with its [`Node::Waiter`]s.
    Variable(Cell),

    Forward(Cell),
    Failed,
    Thunk(Code<'p>),
    Call(FunctionId, Cell),
    Apply(Cell, Cell),
    /// A case, its scrutinee, and the next arm for narrowing.
    Case(Code<'p>, Cell, u32),
    /// A choice and its next alternative.
    Choice(Code<'p>, u32),
    /// The first operand, and the second or else [`Cell::END`].
    Arithmetic(Builtin, Cell, Cell),
    /// The list holds the pairs still to be visited.
    Compare(Comparison, Cell),
    Unify(Cell),
    /// `Pattern::fit`: its closure, the call of that, and its argument.
    Fit(Cell, Cell, Cell),
    /// The parts of a functional pattern and of its argument that are still to be matched.
    Match {
        pairs: Cell,
        state: Cell,
        result: Cell,
    },
    /// A part of an argument that a pattern's variable stands for, and the state of that match.
    Loan(Cell, Cell),
    /// The left side of `&` as `true` or `false`, and the value that narrowing gives it next.
    Truth(Cell, Owner, bool),
    /// `&` before its left side has a thread, and after.
    Fork(Cell, Cell),
    Join(Cell, Cell),
    /// The cells still to be evaluated to a depth, and the result once they are.
    Normalize(Depth, Cell, Cell),
    Simplify {
        tests: Cell,
        turn: Cell,
        body: Cell,
        covers: bool,
        narrowing: bool,
    },
    /// `values(e)` or a call of the host, with ground operands.
    Encapsulate(Code<'p>),
    Host(FunctionId, Cell),
    /// The arguments of a stored or tabled call, and a pair of its value and what they are to become.
    Answered(Cell, Cell),
    /// A stream as a list, from a position on.
    Stream(u32, u32),
    /// Any element of a list.
    AnyOf(Cell, Owner),
    /// The watches whose rules are still to be tried again.
    Retry(Cell),

    Item(Cell, Cell),
    Local(VarId, Cell, Cell),
    Test(Test),
    /// A cell that a thread needs, and the frame below it.
    Frame(Cell, Cell),
    /// A frame down to which its thread can be cut. It is overwritten when the thread leaves it.
    Scope {
        cell: Cell,
        below: Cell,
        thread: Cell,
    },
    /// `join` is the scope of the `&` whose left side it evaluates. `ticket` is 0 unless it waits.
    Thread {
        frames: Cell,
        join: Cell,
        ticket: u64,
    },
    Waiter {
        thread: Cell,
        ticket: u64,
        next: Cell,
    },
    Nothing,
}

impl Node<'_> {
    pub fn boolean(value: bool) -> Self {
        Self::Construct(if value { ConstructorId::TRUE } else { ConstructorId::FALSE }, Cell::END)
    }

    /// Whether it is in head normal form.
    pub fn is_evaluated(&self) -> bool {
        use Node::*;
        matches!(
            self,
            Literal(_) | Construct(..) | Function(_) | Closure(_) | Opaque(_) | Committed(_) | Variable(_)
        )
    }

    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut Cell)) {
        use Node::*;
        match self {
            Literal(_) | Function(_) | Opaque(_) | Failed | Stream(..) | Nothing => {}
            Closure(code) | Thunk(code) | Choice(code, _) | Encapsulate(code) => visit(&mut code.scope),
            Construct(_, a) | Committed(a) | Variable(a) | Forward(a) | Call(_, a) | Compare(_, a) => {
                visit(a)
            }
            Unify(a) | Truth(a, ..) | Host(_, a) | AnyOf(a, _) | Retry(a) => visit(a),
            Case(Code { scope: a, .. }, b, _)
            | Apply(a, b)
            | Loan(a, b)
            | Answered(a, b)
            | Arithmetic(_, a, b)
            | Fork(a, b)
            | Join(a, b)
            | Normalize(_, a, b)
            | Item(a, b)
            | Local(_, a, b)
            | Test(self::Test { cell: a, next: b, .. })
            | Frame(a, b)
            | Thread { frames: a, join: b, .. }
            | Waiter { thread: a, next: b, .. } => [a, b].into_iter().for_each(visit),
            Simplify { tests: a, turn: b, body: c, .. }
            | Fit(a, b, c)
            | Match { pairs: a, state: b, result: c }
            | Scope { cell: a, below: b, thread: c } => [a, b, c].into_iter().for_each(visit),
        }
    }
}

/// A state of the heap to come back to.
#[derive(Clone, Copy)]
struct Mark {
    nodes: usize,
    trail: usize,
}

pub(super) struct Heap<'p> {
    nodes: Vec<Node<'p>>,
    trail: Vec<(Cell, Node<'p>)>,
    marks: Vec<Mark>,
    /// How many nodes the last collection left.
    live: usize,
}

impl<'p> Heap<'p> {
    pub fn new() -> Self {
        Self { nodes: vec![Node::Nothing], trail: Vec::new(), marks: Vec::new(), live: 0 }
    }

    pub fn get(&self, cell: Cell) -> Node<'p> {
        self.nodes[cell.index()]
    }

    pub fn add(&mut self, node: Node<'p>) -> Cell {
        self.nodes.push(node);
        Cell(self.nodes.len() as u32 - 1)
    }

    pub fn set(&mut self, cell: Cell, node: Node<'p>) {
        let old = std::mem::replace(&mut self.nodes[cell.index()], node);
        let Some(mark) = self.marks.last().filter(|mark| cell.index() < mark.nodes) else { return };
        // A loop rewrites one cell again and again, and only its oldest content is needed.
        if !self.trail[mark.trail..].iter().rev().take(4).any(|entry| entry.0 == cell) {
            self.trail.push((cell, old));
        }
    }

    /// The end of a chain of forwardings, which is shortened on the way.
    pub fn resolve(&mut self, mut cell: Cell) -> Cell {
        while let Node::Forward(next) = self.get(cell) {
            if let further @ Node::Forward(_) = self.get(next) {
                self.set(cell, further);
            }
            cell = next;
        }
        cell
    }

    pub fn prepend(&mut self, items: &[Cell], rest: Cell) -> Cell {
        items.iter().rfold(rest, |rest, &item| self.add(Node::Item(item, rest)))
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.prepend(items, Cell::END)
    }

    /// The first cell and the rest of a list of items or of locals.
    pub fn split(&self, list: Cell) -> Option<(Cell, Cell)> {
        match self.get(list) {
            Node::Item(item, rest) | Node::Local(_, item, rest) => Some((item, rest)),
            _ => None,
        }
    }

    pub fn items(&self, list: Cell) -> Vec<Cell> {
        std::iter::successors(self.split(list), |&(_, rest)| self.split(rest)).map(|pair| pair.0).collect()
    }

    pub fn lookup(&self, mut scope: Cell, variable: VarId) -> Cell {
        while let Node::Local(name, cell, outer) = self.get(scope) {
            if name == variable {
                return cell;
            }
            scope = outer;
        }
        unreachable!("a checked program binds every variable that it uses")
    }

    pub fn push_mark(&mut self) {
        self.marks.push(Mark { nodes: self.nodes.len(), trail: self.trail.len() });
    }

    pub fn pop_mark(&mut self) {
        let Some(mark) = self.marks.pop() else { return };
        for (cell, node) in self.trail.drain(mark.trail..).rev() {
            self.nodes[cell.index()] = node;
        }
        self.nodes.truncate(mark.nodes);
    }

    /// Copies what `root` reaches in another heap. Variables are new, and nothing waits for them.
    pub fn import(&mut self, source: &Self, root: Cell) -> Cell {
        let start = self.nodes.len();
        let mut copies = HashMap::from([(Cell::END, Cell::END)]);
        let mut copy = |heap: &mut Self, cell: Cell| {
            *copies.entry(cell).or_insert_with(|| match source.get(cell) {
                Node::Variable(_) => heap.add(Node::Variable(Cell::END)),
                node => heap.add(node),
            })
        };
        let root = copy(self, root);
        let mut next = start;
        while let Some(mut node) = self.nodes.get(next).copied() {
            node.for_each_cell(|cell| *cell = copy(self, *cell));
            self.nodes[next] = node;
            next += 1;
        }
        root
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.trail[..])
    }

    pub fn needs_collection(&self) -> bool {
        self.nodes.len() > 2 * self.live + (1 << 16)
    }

    /// Frees what neither `roots` nor the trail reach. Nodes keep their order, so marks keep their meaning.
    pub fn collect(&mut self, mut roots: Vec<&mut Cell>) {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending: Vec<Cell> = roots.iter().map(|root| **root).chain([Cell::END]).collect();
        for (cell, node) in &mut self.trail {
            pending.push(*cell);
            node.for_each_cell(|cell| pending.push(*cell));
        }
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut reached[cell.index()], true) {
                self.nodes[cell.index()].for_each_cell(|cell| pending.push(*cell));
            }
        }
        let mut places = vec![0];
        places.extend(reached.iter().scan(0, |count, &kept| {
            *count += u32::from(kept);
            Some(*count)
        }));
        let relocate = |cell: &mut Cell| cell.0 = places[cell.index()];
        let mut kept = reached.into_iter();
        self.nodes.retain(|_| kept.next() == Some(true));
        self.nodes.iter_mut().for_each(|node| node.for_each_cell(relocate));
        for (cell, node) in &mut self.trail {
            relocate(cell);
            node.for_each_cell(relocate);
        }
        roots.iter_mut().for_each(|root| relocate(root));
        self.marks.iter_mut().for_each(|mark| mark.nodes = places[mark.nodes] as usize);
        self.live = self.nodes.len() + self.trail.len();
    }
}
