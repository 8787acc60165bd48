//! Code that evaluates an expression.
//!
//! Slots are handed out like a stack, and each local keeps its own while it is in scope. An expression
//! that is put off, and the body of a closure, is *lifted*: it becomes a procedure of its variables.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::assemble::{Assembler, Draft, Item, Label};
use super::demand::{Analysis, Mode};
use super::reach::Searching;
use super::text::Matcher;
use super::{Definition, Kind, calculation, constant, selection};
use crate::ir::flat::{self, Builtin, Expr, Flexibility, FunctionId, Primitive, VarId};
use crate::ir::types::{ConstructorId, MAX_ARITY};
use crate::machine::code::{Depth, Instruction, NO_SLOT, Op, Pc, Slot, Target, routines};
use crate::machine::memory::word::Word;
use crate::source::budget;

/// The most slots in a frame. The margin is for the fields of one constructor.
const MOST_SLOTS: usize = NO_SLOT as usize - MAX_ARITY - 1;

/// What an instruction and a label are charged until their procedure is assembled.
const DRAFT_BYTES: usize = 96;
const LABEL_BYTES: usize = 32;

/// What becomes of a value.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Return,
    Slot {
        slot: Slot,
        then: Label,
    },
    /// A `bool` that is only branched on.
    Branch {
        yes: Label,
        no: Label,
        unbound: Unbound,
    },
}

/// What a branch does with an unbound variable.
#[derive(Clone, Copy)]
pub(super) enum Unbound {
    Wait,
    /// Binds it to the first, and then to the second if there is one.
    Narrow(bool, Option<bool>),
}

/// What a lifted procedure does.
#[derive(PartialEq, Eq, Hash)]
enum Lift {
    Expr(*const Expr),
    Selection(Flexibility, Word, usize),
}

/// A procedure that is yet to be written.
struct Lifted<'a> {
    entry: Pc,
    parameters: Vec<VarId>,
    body: &'a Expr,
}

pub(super) struct Emitter<'a, 'b> {
    pub assembler: &'a mut Assembler<'b>,
    pub module: &'a flat::Module,
    pub analysis: &'a Analysis<'a>,
    pub searching: &'a Searching<'a>,
    pub modes: &'a [Mode],
    lifted: Vec<Lifted<'a>>,
    entries: HashMap<Lift, Pc>,
    matchers: IndexMap<Matcher<'a>, Pc>,
    /// The lifted expressions that are cheap, and whose guess has failed.
    pub postponed: HashSet<*const Expr>,
    pub open: constant::Open,
    too_large: bool,

    items: Vec<Item>,
    /// Code for rare cases, which goes after the rest.
    cold: Vec<Item>,
    labels: Label,
    pub slots: HashMap<VarId, Slot>,
    joins: HashMap<VarId, Label>,
    /// The locals for which this procedure has made thunks.
    pub thunks: HashSet<VarId>,
    /// The first free slot.
    pub top: usize,
    frame_size: usize,
    /// The bytes that this procedure holds until it is assembled.
    drafted: usize,
}

/// Adds the procedures of a definition. Returns `None` if one has too many slots or passes the budget.
pub(super) fn definition(
    assembler: &mut Assembler,
    module: &flat::Module,
    analysis: &Analysis,
    searching: &Searching,
    index: usize,
    definition: &Definition,
) -> Option<()> {
    assembler.begin_function(definition.name.clone());
    let mut emitter = Emitter {
        assembler,
        module,
        analysis,
        searching,
        modes: analysis.modes(index),
        lifted: Vec::new(),
        entries: HashMap::new(),
        matchers: IndexMap::new(),
        postponed: HashSet::new(),
        open: constant::Open::new(),
        too_large: false,
        items: Vec::new(),
        cold: Vec::new(),
        labels: 0,
        slots: HashMap::new(),
        joins: HashMap::new(),
        thunks: HashSet::new(),
        top: 0,
        frame_size: 0,
        drafted: 0,
    };
    let mut restart = None;
    emitter.procedure(Pc::unlinked(index), &definition.parameters, 0, |emitter| {
        if definition.is_strict {
            emitter.normalize_parameters(definition.parameters.len());
        }
        match &definition.kind {
            Kind::Plain if definition.is_strict => emitter.emit(&definition.body, Destination::Return),
            Kind::Plain => emitter.body(&definition.body, &definition.parameters),
            Kind::Extern(function) => {
                emitter.hand_over(routines::code().call_host, function.index(), definition.parameters.len())
            }
            Kind::Given(position) => emitter.hand_over(
                routines::code().call_given,
                *position as usize,
                definition.parameters.len(),
            ),
            Kind::Stored(function) => emitter.stored_call(
                *function,
                (0..definition.parameters.len() as Slot).collect(),
                Destination::Return,
            ),
            Kind::Tabled(function) => emitter.tabled(*function, &definition.parameters, &definition.body),
            Kind::Constant => emitter.named_constant(&definition.body),
            Kind::Routine(routine) => emitter.call(
                *routine,
                (0..definition.parameters.len() as Slot).collect(),
                Destination::Return,
            ),
            Kind::Shortcut(routine) => {
                emitter.shortcut(*routine, definition.parameters.len());
                emitter.emit(&definition.body, Destination::Return);
            }
            Kind::Unused => {}
            Kind::Builtin(operator) => {
                let b = definition.parameters.len() as Slot - 1;
                emitter.op(Op::Builtin { operator: *operator, dst: 0, a: 0, b, guess: 0 });
                emitter.op(Op::Return { src: 0 });
            }
            Kind::Simplified { tests, covers } => {
                restart = Some(emitter.simplified(tests, &definition.body, *covers))
            }
        }
    })?;
    if let Some(restart) = restart {
        emitter.restart(restart)?;
    }
    while let Some(Lifted { entry, parameters, body }) = emitter.lifted.pop() {
        emitter.procedure(entry, &parameters, 0, |emitter| emitter.body(body, &parameters))?;
    }
    let mut written = 0;
    while let Some((&matcher, &entry)) = emitter.matchers.get_index(written) {
        emitter.write_matcher(entry, matcher)?;
        written += 1;
    }
    Some(())
}

impl<'a> Emitter<'a, '_> {
    /// A procedure of `parameters`, and then of so many `more` words.
    pub fn procedure(
        &mut self,
        entry: Pc,
        parameters: &[VarId],
        more: usize,
        write: impl FnOnce(&mut Self),
    ) -> Option<()> {
        (self.labels, self.top, self.frame_size, self.slots) = (0, 0, 0, HashMap::new());
        self.thunks = HashSet::new();
        self.bind_new(parameters);
        self.new_slots(more);
        write(self);
        let mut items = std::mem::take(&mut self.items);
        items.append(&mut self.cold);
        let draft = Draft {
            items,
            labels: self.labels as usize,
            arity: parameters.len() + more,
            frame_size: self.frame_size,
        };
        let added = (!self.too_large && budget::spend(16)).then(|| self.assembler.add(entry, draft));
        budget::release(std::mem::take(&mut self.drafted));
        added
    }

    fn draft(&mut self, bytes: usize) {
        self.drafted += bytes;
        budget::hold(bytes);
    }

    fn body(&mut self, body: &'a Expr, parameters: &[VarId]) {
        if let (Some((shape, field)), [_]) = (selection(body), parameters) {
            self.op(Op::Select { field: field as u16, shape: shape.shape() });
        } else if self.postponed.contains(&std::ptr::from_ref(body)) {
            self.op(Op::Cheap);
        }
        self.emit(body, Destination::Return);
    }

    fn normalize_parameters(&mut self, count: usize) {
        let dst = self.new_slots(1);
        (0..count as Slot).for_each(|src| self.op(Op::Normalize { depth: Depth::Data, dst, src }));
        self.top -= 1;
    }

    pub fn op(&mut self, op: Op) {
        // Its live slots are a bit for each slot below the top. A wide frame keeps them.
        let live = self.top / 8;
        budget::hold(size_of::<Instruction>() + budget::BLOCK + live);
        self.draft(DRAFT_BYTES + live);
        self.items.push(Item::Op(op));
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    pub fn place(&mut self, label: Label) {
        self.draft(LABEL_BYTES);
        self.items.push(Item::Label(label));
    }

    /// A label for the next instruction.
    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    pub fn goto(&mut self, to: Label) {
        self.op(Op::Goto { to });
    }

    /// Writes code out of line, and returns its label.
    pub fn out_of_line(&mut self, write: impl FnOnce(&mut Self)) -> Label {
        let (main, top) = (std::mem::take(&mut self.items), self.top);
        let label = self.here();
        write(self);
        self.cold.append(&mut std::mem::replace(&mut self.items, main));
        self.top = top;
        label
    }

    /// The first of `count` new slots.
    pub fn new_slots(&mut self, count: usize) -> Slot {
        if self.top + count > MOST_SLOTS {
            self.too_large = true;
            return 0;
        }
        self.top += count;
        self.frame_size = self.frame_size.max(self.top);
        (self.top - count) as Slot
    }

    /// Gives the variables consecutive new slots, and returns the first.
    pub fn bind_new(&mut self, variables: &[VarId]) -> Slot {
        let first = self.new_slots(variables.len());
        budget::spend(2 * variables.len());
        self.slots.extend(variables.iter().copied().zip(first..=Slot::MAX));
        first
    }

    /// Makes `body` a procedure of `parameters` and then of what it captures, which this returns.
    pub fn lift(&mut self, parameters: &[VarId], body: &'a Expr) -> Box<Target> {
        let mut captured = body.free_variables();
        budget::spend(captured.len() * (1 + parameters.len() / 32));
        captured.retain(|variable| !parameters.contains(variable));
        budget::hold(
            size_of::<Lifted>()
                + 4 * budget::BLOCK
                + captured.len() * (size_of::<Slot>() + size_of::<VarId>()),
        );
        let args = captured.iter().map(|variable| self.slots[variable]).collect();
        let key = match (selection(body), body) {
            (Some((shape, field)), Expr::Case(case)) if parameters.is_empty() => {
                Lift::Selection(case.flexibility, shape, field)
            }
            _ => Lift::Expr(body),
        };
        let entry = *self.entries.entry(key).or_insert_with(|| {
            let entry = self.assembler.reserve();
            self.lifted.push(Lifted { entry, parameters: [parameters, &captured].concat(), body });
            entry
        });
        Box::new(Target { entry, args })
    }

    /// The entry of `matcher`, which is written once for each definition.
    pub fn matcher(&mut self, matcher: Matcher<'a>) -> Pc {
        *self.matchers.entry(matcher).or_insert_with(|| self.assembler.reserve())
    }

    /// Evaluates `expr`. Control never reaches the code that follows.
    pub fn emit(&mut self, expr: &'a Expr, destination: Destination) {
        let top = self.top;
        match expr {
            _ if !budget::spend(2) => {}
            Expr::Var(variable) if self.modes[variable.index()] == Mode::Join => {
                self.goto(self.joins[variable])
            }
            Expr::Var(variable) => self.variable(self.slots[variable], destination),
            _ if expr.is_fresh() => {
                let dst = self.slot_for(destination);
                self.op(Op::Fresh { dst });
                self.deliver(dst, destination);
            }
            Expr::Let(locals, body) => self.locals(locals, body, destination),
            Expr::Free(variables, body) => {
                self.fresh_variables(variables);
                self.emit(body, destination);
            }
            Expr::Case(case) => self.case(case, destination),
            Expr::Choice(alternatives) => self.choice(alternatives, destination),
            Expr::Fail => self.op(Op::Fail),
            Expr::Primitive(Primitive::Compare(comparison), operands) => {
                self.comparison(*comparison, operands, destination)
            }
            Expr::Primitive(Primitive::Unify, operands) => self.unification(operands, destination),
            _ if let Some((operator, operands)) = calculation(self.module, expr) => {
                let dst = self.slot_for(destination);
                self.arithmetic(operator, operands, dst, 0);
                self.deliver(dst, destination);
            }
            Expr::Primitive(Primitive::Concurrent, operands) => {
                let args = [self.delay(&operands[0], Mode::Lazy), self.closure(&[], &operands[1])];
                self.call(routines::code().conjoin, args.into(), destination);
            }
            Expr::Values(body) => self.values(body, false, destination),
            Expr::Call(function, _) if let Some(test) = self.existence(expr) => {
                self.exists(*function, test, destination)
            }
            Expr::Call(function, arguments) => {
                let args = self.arguments(*function, arguments);
                if self.is_stored(*function) {
                    self.stored_call(*function, args, destination);
                } else {
                    self.call(self.assembler.entry(*function), args, destination);
                }
            }
            Expr::Apply(function, arguments) => {
                let function = self.operand(function);
                let args = arguments.iter().map(|argument| self.delay(argument, Mode::Lazy)).collect();
                self.calling(destination, |dst| Op::Apply { dst, function, args });
            }
            _ => self.value(expr, destination),
        }
        self.top = top;
    }

    fn variable(&mut self, src: Slot, destination: Destination) {
        match destination {
            Destination::Return => return self.op(Op::Enter { src }),
            Destination::Slot { .. } => self.op(Op::Evaluate { src }),
            Destination::Branch { .. } => {}
        }
        self.deliver(src, destination);
    }

    /// Data or a function: something that needs only to be built.
    fn value(&mut self, expr: &'a Expr, destination: Destination) {
        if let Some(word) = constant::atom(expr) {
            return self.atom(word, destination);
        }
        let slot = self.slot_for(destination);
        self.build(expr, slot);
        if let (Destination::Return, Some(Item::Op(last))) = (destination, self.items.last_mut())
            && let Op::Construct { shape, args, .. } = last
            && let [first, ..] = args[..]
            && args.len() <= 2
        {
            *last = Op::ReturnConstruct2 {
                count: args.len() as u8,
                shape: *shape,
                args: [first, args[args.len() - 1]],
            };
        } else {
            self.deliver(slot, destination);
        }
    }

    pub fn atom(&mut self, word: Word, destination: Destination) {
        match destination {
            Destination::Return => self.op(Op::ReturnWord { word }),
            Destination::Slot { slot, then } => {
                self.op(Op::Load { dst: slot, word });
                self.goto(then);
            }
            Destination::Branch { yes, no, .. } => self.goto(if word == Word::TRUE { yes } else { no }),
        }
    }

    pub fn slot_for(&mut self, destination: Destination) -> Slot {
        if let Destination::Slot { slot, .. } = destination { slot } else { self.new_slots(1) }
    }

    /// Passes on the evaluated word in `src`.
    fn deliver(&mut self, src: Slot, destination: Destination) {
        match destination {
            Destination::Return => self.op(Op::Return { src }),
            Destination::Slot { slot, then } => {
                if slot != src {
                    self.op(Op::Move { dst: slot, src });
                }
                self.goto(then);
            }
            Destination::Branch { yes, no, unbound } => self.branch(src, yes, no, unbound),
        }
    }

    /// An instruction that is a tail call when it has no `dst`.
    pub fn calling(&mut self, destination: Destination, op: impl FnOnce(Slot) -> Op) {
        if matches!(destination, Destination::Return) {
            return self.op(op(NO_SLOT));
        }
        let dst = self.slot_for(destination);
        self.op(op(dst));
        self.deliver(dst, destination);
    }

    pub fn call(&mut self, entry: Pc, args: Box<[Slot]>, destination: Destination) {
        self.calling(destination, |dst| Op::Call { dst, target: Box::new(Target { entry, args }) });
    }

    /// A slot for `expr`, which is evaluated unless it is a variable: instructions see to those.
    pub fn operand(&mut self, expr: &'a Expr) -> Slot {
        if let Expr::Var(variable) = expr {
            return self.slots[variable];
        }
        let (slot, then) = (self.new_slots(1), self.label());
        self.emit(expr, Destination::Slot { slot, then });
        self.place(then);
        slot
    }

    /// Slots for expressions that an instruction or a function evaluates in this order.
    pub fn operands(&mut self, exprs: &[&'a Expr]) -> Vec<Slot> {
        let last_work =
            exprs.iter().rposition(|expr| !matches!(expr, Expr::Var(_)) && !super::delay::is_value(expr));
        let slots = exprs.iter().enumerate().map(|(index, expr)| {
            let src = self.operand(expr);
            if matches!(expr, Expr::Var(_)) && last_work.is_some_and(|last| index < last) {
                self.op(Op::Evaluate { src });
            }
            src
        });
        slots.collect()
    }

    fn arguments(&mut self, function: FunctionId, arguments: &'a [Expr]) -> Box<[Slot]> {
        let summary = self.analysis.summary(function);
        let mut slots = vec![NO_SLOT; arguments.len()];
        let first: Vec<&Expr> = summary.first.iter().map(|&position| &arguments[position]).collect();
        let mode = |position: usize| if summary.strict[position] { Mode::Strict } else { Mode::Lazy };
        // What is put off before a choice is there for all of its branches.
        if arguments.len() > first.len() && first.iter().any(|argument| self.searching.is_in(argument)) {
            budget::spend(arguments.len() * first.len() / 32);
            for (position, argument) in arguments.iter().enumerate() {
                if !summary.first.contains(&position) && self.searching.is_worth_sharing(argument) {
                    slots[position] = self.delay(argument, mode(position));
                }
            }
        }
        for (slot, &position) in self.operands(&first).into_iter().zip(&summary.first) {
            slots[position] = slot;
        }
        for (position, slot) in slots.iter_mut().enumerate().filter(|(_, slot)| **slot == NO_SLOT) {
            *slot = self.delay(&arguments[position], mode(position));
        }
        slots.into()
    }

    fn locals(&mut self, locals: &'a [(VarId, Expr)], body: &'a Expr, destination: Destination) {
        for (variable, value) in self.in_order_of_making(locals) {
            let slot = match self.modes[variable.index()] {
                Mode::Join => {
                    let label = self.label();
                    self.joins.insert(*variable, label);
                    continue;
                }
                Mode::Eager => self.operand(value),
                Mode::Forced => {
                    let src = self.operand(value);
                    if matches!(value, Expr::Var(_)) {
                        self.op(Op::Evaluate { src });
                    }
                    src
                }
                Mode::Strict => self.delay(value, Mode::Strict),
                Mode::Lazy | Mode::Guard => {
                    if !budget::is_overdrawn()
                        && !self.is_light(value)
                        && self.is_only_used_lazily(*variable, body)
                    {
                        self.thunks.insert(*variable);
                    }
                    self.delay(value, Mode::Lazy)
                }
            };
            self.slots.insert(*variable, slot);
        }
        self.emit(body, destination);
        for (variable, value) in locals.iter().rev().filter(|local| self.modes[local.0.index()] == Mode::Join)
        {
            self.place(self.joins[variable]);
            self.emit(value, destination);
        }
    }

    /// The locals, with the work that does not depend on a choice among them ahead of that.
    fn in_order_of_making(&self, locals: &'a [(VarId, Expr)]) -> Vec<&'a (VarId, Expr)> {
        let mode = |local: &(VarId, Expr)| self.modes[local.0.index()];
        let chooses = |local: &(VarId, Expr)| mode(local) == Mode::Eager && self.searching.is_in(&local.1);
        let (before, rest) = locals.split_at(locals.iter().position(chooses).unwrap_or(locals.len()));
        let mut late = HashSet::new();
        let (early, after): (Vec<_>, Vec<_>) = rest.iter().partition(|local| {
            let is_early = matches!(mode(local), Mode::Lazy | Mode::Strict)
                && self.searching.is_worth_sharing(&local.1)
                && !local.1.free_variables().iter().any(|variable| late.contains(variable));
            is_early || !late.insert(local.0)
        });
        before.iter().chain(early).chain(after).collect()
    }

    /// Whether `body` might build its result without having evaluated a local.
    fn is_only_used_lazily(&self, local: VarId, body: &Expr) -> bool {
        !matches!(body, Expr::Case(case) if case.scrutinee.descendants().any(|part| *part == Expr::Var(local)))
    }

    pub fn fresh_variables(&mut self, variables: &[VarId]) {
        for variable in variables {
            let dst = self.bind_new(&[*variable]);
            self.op(Op::Fresh { dst });
        }
    }

    /// With a `guess`, the operands are [cheap](super::cheap) and nothing is evaluated.
    pub fn arithmetic(&mut self, operator: Builtin, operands: &'a [Expr], dst: Slot, guess: Label) {
        let (top, a, b) = (self.top, &operands[0], &operands[operands.len() - 1]);
        let small = |expr| constant::atom(expr).filter(|word| word.is_small());
        let addition = match (operator, small(a), small(b)) {
            (Builtin::ADD, _, Some(word)) => Some((a, word)),
            (Builtin::ADD, Some(word), _) => Some((b, word)),
            (Builtin::SUBTRACT, _, Some(word)) => Word::small(-word.as_small()).map(|negated| (a, negated)),
            _ => None,
        };
        if let Some((a, word)) = addition {
            let a = self.operands_or_guess(&[a], guess)[0];
            self.op(Op::AddWord { dst, a, guess, word });
        } else {
            let slots = self.operands_or_guess(&[a, b][..operands.len()], guess);
            let (a, b) = (slots[0], slots[operands.len() - 1]);
            self.op(match operator {
                Builtin::ADD => Op::Add { dst, a, b, guess },
                Builtin::SUBTRACT => Op::Subtract { dst, a, b, guess },
                Builtin::MULTIPLY | Builtin::DIVIDE | Builtin::REMAINDER => {
                    Op::Arithmetic { operator, dst, a, b, guess }
                }
                _ => Op::Builtin { operator, dst, a, b, guess },
            });
        }
        self.top = top;
    }

    pub fn operands_or_guess(&mut self, exprs: &[&'a Expr], guess: Label) -> Vec<Slot> {
        if guess == 0 {
            return self.operands(exprs);
        }
        exprs.iter().map(|expr| self.guessed(expr, guess)).collect()
    }

    pub fn load(&mut self, word: Word) -> Slot {
        let dst = self.new_slots(1);
        self.op(Op::Load { dst, word });
        dst
    }

    pub fn tuple(&mut self, args: Box<[Slot]>) -> Slot {
        let shape = Word::constructor(ConstructorId::TUPLE, args.len());
        if args.is_empty() {
            return self.load(shape);
        }
        let dst = self.new_slots(1);
        self.op(Op::Construct { dst, shape: shape.shape(), args });
        dst
    }

    /// Calls a routine on the tuple of the parameters, and a number that says whose they are.
    fn hand_over(&mut self, routine: Pc, function: usize, arity: usize) {
        let tuple = self.tuple((0..arity as Slot).collect());
        let function = self.load(Word::count(function));
        self.call(routine, [tuple, function].into(), Destination::Return);
    }
}
