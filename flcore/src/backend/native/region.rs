//! One arm of a [chunk](super::chunk): the instructions of one procedure.
//!
//! Slots are local variables between one call or return and the next; the live ones are stored in the
//! frame whenever anything else might look. The time to build the result goes with the number of calls
//! in it, each of which is a borrow to check. So it reads and writes through pointers, compares bare
//! numbers, and leaves all that it can to the chunk's tails.

use std::fmt::Write;

use super::blocks::{Jumps, Layout};
use super::procedure::{Call, Number, Procedure, arms, literal};
use super::sites::{forced, leaves_region, object, shares_check};
use super::variables;
use crate::machine::code::{NO_SLOT, Offset, Op, Slot};
use crate::machine::memory::word::Word;
use crate::machine::{LINK_SIZE, Link};

/// A loop of up to this many instructions is written twice. One copy is entered only at its start, so its
/// turns need not ask where to begin.
const LONGEST_COPIED: usize = 20;

/// Writes the arms for a procedure. The first of the `entries` is its start.
pub(super) fn write(text: &mut String, procedure: &Procedure, entries: &[Number], is_plain: bool) {
    let is_lazy = procedure.numbers().any(|number| procedure.delays_itself_at(number));
    let loops = is_lazy || procedure.numbers().any(|number| procedure.loops_at(number));
    let own_result = match forced(procedure, procedure.start)[..] {
        [slot] if is_lazy => Some(slot),
        _ => None,
    };
    let (first, rest) =
        entries.split_at(if loops && procedure.len() <= LONGEST_COPIED { 1 } else { entries.len() });
    Region { procedure, loops, is_plain, own_result }.write(text, first);
    if !rest.is_empty() {
        Region { procedure, loops: false, is_plain: false, own_result: None }.write(text, rest);
    }
}

struct Region<'a> {
    procedure: &'a Procedure<'a>,
    /// Whether a call or a thunk of the procedure itself goes straight back to its start.
    loops: bool,
    is_plain: bool,
    /// For a loop down a lazy structure: the slot that its first instruction evaluates. That mostly holds
    /// one of its own thunks, so it mostly returns to its own start.
    own_result: Option<Slot>,
}

impl Region<'_> {
    fn write(&self, text: &mut String, entries: &[Number]) {
        let (procedure, start) = (self.procedure, self.procedure.start);
        let patterns: Vec<String> = entries.iter().map(Number::to_string).collect();
        _ = write!(text, "{} => {{", patterns.join("|"));
        let layout = Layout::new(entries, |number| {
            let goes_on = procedure.op(number).writes().is_some() && !leaves_region(procedure, number);
            // The machine makes these jumps, and comes back by an entry.
            let mut jumps = procedure.jumps(number);
            match *procedure.op(number) {
                Op::Try { .. } => jumps.clear(),
                Op::Narrow { .. } => {
                    jumps = Vec::from_iter(procedure.only_alternative(number).map(|(_, test)| test + 1))
                }
                Op::Compare { general, .. } => {
                    jumps.retain(|&to| to != number.wrapping_add_signed(general as isize))
                }
                _ => {}
            }
            jumps
                .into_iter()
                .filter(|&to| to != procedure.start)
                .chain(goes_on.then_some(number + 1))
                .collect()
        });
        let first = entries[0];
        let mut on_first = self.load(first, NO_SLOT) + &self.plain_call();
        if self.loops {
            _ = write!(text, "{} 'again: loop {{", std::mem::take(&mut on_first));
        }
        if self.own_result.is_some() {
            text.push_str("let result: Word; 'back: {");
        }
        let head = |jumps: &mut Jumps| {
            // Only the first turn of a loop begins anywhere but at the start.
            let again = if self.loops { format!("entry = {start};") } else { String::new() };
            let arm = |&entry: &Number| {
                format!("{entry} => {{ {again} {} {} }}", self.load(entry, NO_SLOT), self.go(entry, jumps))
            };
            let arms: String = entries[1..].iter().map(arm).collect();
            let on_first = on_first + &self.go(first, jumps);
            let others = format!("if entry != {first} {{ match entry {{ {arms} _ => {{}} }} }}");
            if arms.is_empty() { on_first } else { others + &on_first }
        };
        let body = text.len();
        layout.write(text, head, |number, jumps| self.instruction(number, jumps));
        if self.own_result.is_some() && !text[body..].contains("break 'back;") {
            text.push('}');
        } else if let Some(slot) = self.own_result {
            let (link, load) = (self.link(start, slot, Link::UPDATE), self.load(start, slot));
            _ = write!(
                text,
                "}} if r.leave_to(code.jump({start}), {link}, result) {{ {load} s{slot} = result; continue 'again; }} value = result; break 'leave;"
            );
        }
        text.push_str(if self.loops { "} }\n" } else { "}\n" });
    }

    fn leave(&self, value: &str) -> String {
        match self.own_result {
            Some(_) => format!("result = {value}; break 'back;"),
            None => format!("value = {value}; break 'leave;"),
        }
    }

    /// Evaluates a slot and returns it.
    fn enter(&self, number: Number, src: Slot) -> String {
        let leave = self.leave(&format!("s{src}"));
        format!("if r.is_pending(&mut s{src}) {{ at = {number}; word = s{src}; break 'force_last; }} {leave}")
    }

    /// The link of a frame whose result goes to `dst` and on to an instruction.
    fn link(&self, number: Number, dst: Slot, flags: u64) -> u64 {
        let distance = self.procedure.live(number, dst).last().map_or(0, |last| last + 1) + LINK_SIZE;
        Link::new(distance, dst, flags).0.0
    }

    fn load(&self, number: Number, skipped: Slot) -> String {
        self.procedure.live(number, skipped).iter().map(|slot| format!("s{slot} = (*r.fp).{slot};")).collect()
    }

    /// Fills those of `count` slots from `dst` on that are live at an instruction, from the heap.
    fn unpack(&self, number: Number, dst: Slot, count: usize, pointer: &str) -> String {
        let live = self.procedure.live(number, NO_SLOT).into_iter();
        let fields: String = live
            .filter_map(|slot| Some((slot, slot.checked_sub(dst.into()).filter(|&index| index < count)?)))
            .map(|(slot, index)| format!("s{slot} = (*node).{index};"))
            .collect();
        if fields.is_empty() { fields } else { format!("node = {pointer}; {fields}") }
    }

    /// Hands a call on small integers to the plain function, if there is one and it makes calls itself.
    fn plain_call(&self) -> String {
        let (procedure, start) = (self.procedure, self.procedure.start);
        if !self.is_plain || procedure.numbers().all(|number| procedure.call(number).is_none()) {
            return String::new();
        }
        let live = procedure.live(start, NO_SLOT);
        let resolve: String = live.iter().map(|slot| format!("s{slot} = r.resolve(s{slot});")).collect();
        let bits: String = live.iter().map(|slot| format!("| s{slot}.0")).collect();
        let arguments = variables(0..procedure.arity());
        format!(
            "if entry == {start} {{ {resolve} if Word(0 {bits}).is_small() && r.may_speculate() {{
            r.plain(code, |c, fuel| plain{start}(c, fuel, {arguments}))?; continue 'run; }} }}"
        )
    }

    fn store(&self, number: Number, skipped: Slot) -> String {
        self.procedure.live(number, skipped).iter().map(|slot| format!("(*r.fp).{slot} = s{slot};")).collect()
    }

    /// Makes the frame stand at an instruction, for one of the chunk's tails.
    fn stand_at(&self, number: Number) -> String {
        format!("{} at = {number};", self.store(number, NO_SLOT))
    }

    fn go(&self, target: Number, jumps: &mut Jumps) -> String {
        let dispatch =
            || format!("{} r.pc = code.jump({target}); continue 'run;", self.store(target, NO_SLOT));
        jumps.to(target).unwrap_or_else(dispatch)
    }

    /// Resolves a slot, and leaves the region if it has to be evaluated.
    fn force(&self, number: Number, slot: Slot) -> String {
        let (procedure, start) = (self.procedure, self.procedure.start);
        let (store, link) = (self.store(number, slot), self.link(number, slot, Link::UPDATE));
        // A loop down a lazy structure mostly meets its own thunks.
        let own = if self.loops {
            let arguments = self.unpack(start, 0, procedure.arity(), &format!("r.arguments(s{slot})"));
            format!("if r.enter(code, {start}, {number}, {link}, s{slot}) {{ {arguments} continue 'again; }}")
        } else {
            String::new()
        };
        format!(
            "if r.may_be_pending(&mut s{slot}) {{ {store} {own} at = {number}; link = {link}; word = s{slot}; break 'force; }}"
        )
    }

    fn instruction(&self, number: Number, jumps: &mut Jumps) -> String {
        let procedure = self.procedure;
        let here = self.stand_at(number);
        let mut go = |offset: Offset| self.go(number.wrapping_add_signed(offset as isize), jumps);
        // What arithmetic and comparisons do if an operand is not an atom.
        let mut fallback = |guess: Offset| {
            if guess != 0 {
                return go(guess);
            }
            let slots = procedure.reads(number);
            let [a, b] = [slots[0], slots[slots.len() - 1]]
                .map(|slot| format!("({}, s{slot})", self.link(number, slot, Link::UPDATE)));
            format!("{here} operands = [{a}, {b}]; break 'operands;")
        };

        let body = if let Some(call) = procedure.call(number) {
            return self.call(number, &call);
        } else if let Some(it) = procedure.calculation(number) {
            let (dst, method, operands, give_up) =
                (it.dst, it.method, borrowed(it.operands), fallback(it.guess));
            let call =
                if it.has_float { format!("{method}(") } else { format!("calculate(Word::{method}, ") };
            format!("s{dst} = match r.{call}{operands}) {{ Some(v) => v, None => {{ {give_up} }} }};")
        } else if let Some(it) = procedure.comparison(number) {
            let (operands, give_up) = (borrowed(it.operands), fallback(it.guess));
            let (other, holds) = (go(it.other), it.holds);
            match *procedure.op(number) {
                Op::Compare { holds: relation, a, b, .. } => format!(
                    "if !if r.are_atoms({operands}) {{ {holds} }} else if let Some(o) = r.{} {{ (o as i8) {} 0 }} else {{ {give_up} }} {{ {other} }}",
                    match procedure.relates {
                        true => format!("order(s{a}, s{b}, {})", relation.is_equality()),
                        false => format!("order_uninterned(s{a}, s{b})"),
                    },
                    relation.operator()
                ),
                _ => format!("if !r.are_atoms({operands}) {{ {give_up} }} if !{holds} {{ {other} }}"),
            }
        } else if let Some((shape, fields)) = object(procedure, number) {
            let allocation = format!("r.allocate({shape}, {}, [{}])", fields.len(), fields.join(","));
            let check = match shares_check(procedure, number) {
                true => String::new(),
                false => format!("if r.is_full() {{ {here} break 'interpret; }}"),
            };
            match procedure.op(number).writes() {
                Some(written) => format!("{check} s{} = {allocation};", written.start),
                None => return check + &self.leave(&allocation),
            }
        } else {
            let forces: String =
                forced(procedure, number).iter().map(|&slot| self.force(number, slot)).collect();
            let unpack = |from: &str, dst: Slot, count: usize| {
                self.unpack(number + 1, dst, count, &format!("r.fields({from})"))
            };
            let differs = |from: &str, word: Word| match word.field_count() {
                0 => format!("{from}.0 != {}", word.0),
                _ => format!("{from}.0 as u32 != {}", word.shape()),
            };
            match *procedure.op(number) {
                Op::Move { dst, src } => format!("s{dst} = s{src};"),
                Op::Load { dst, word } => format!("s{dst} = {};", literal(word)),
                Op::Cheap | Op::Evaluate { .. } => forces,
                Op::Ripen { src, arity } => {
                    format!("if r.may_ripen(s{src}, {arity}) {{ {here} break 'execute; }}")
                }
                Op::Select { field, shape } => {
                    format!(
                        "{forces} if s0.0 as u32 == {shape} {{ s0 = r.field(s0, {field}); {} }}",
                        self.enter(number, 0)
                    )
                }
                Op::Build { dst, cache: cache @ 1.., .. } => {
                    format!(
                        "s{dst} = match r.constant({cache}) {{ Some(v) => v, None => {{ {here} break 'execute; }} }};"
                    )
                }
                Op::Probe { purpose, src, site, stuck, .. } => format!(
                    "if r.is_pending(&mut s{src}) {{ if r.leaves_out(Purpose::{purpose:?}, {site}) {{ {} }} {here} break 'execute; }}",
                    go(stuck)
                ),
                Op::Test0 { src, other, word } => {
                    format!("{forces} if {} {{ {} }}", differs(&format!("s{src}"), word), go(other))
                }
                Op::Test1 { src, dst, shape, other }
                | Op::Test2 { src, dst, shape, other }
                | Op::Test { src, dst, shape, other } => {
                    let (node, word) = (format!("s{src}"), Word(shape.into()));
                    let differs = differs(&node, word);
                    format!(
                        "if {differs} {{ {forces} if {differs} {{ {} }} }} {}",
                        go(other),
                        unpack(&node, dst, word.arity())
                    )
                }
                Op::Peek { src, dst, other, guess, word } => format!(
                    "let seen = r.resolve(s{src}); if seen.is_reference() {{ {} }} if {} {{ {} }} {}",
                    go(guess),
                    differs("seen", word),
                    go(other),
                    unpack("seen", dst, word.field_count()),
                ),
                Op::Branch { src, other, unbound } => {
                    let (yes, no) = (Word::TRUE.0, Word::FALSE.0);
                    format!(
                        "{forces} if s{src}.0 == {no} {{ {} }} if s{src}.0 != {yes} {{ {} }}",
                        go(other),
                        go(unbound)
                    )
                }
                Op::FailIfBound { src } => {
                    format!("if !s{src}.is_reference() {{ at = {number}; break 'fail; }}")
                }
                Op::Narrow { src, .. } => {
                    let quickly = procedure.only_alternative(number).map(|(word, test)| {
                        let dst = procedure.op(test).writes().unwrap_or_default().start;
                        let fields =
                            self.unpack(test + 1, dst, word.field_count(), &format!("r.fields(s{src})"));
                        let go = go((test + 1).wrapping_sub(number) as Offset);
                        format!(
                            "if let Some(v) = r.bind_fresh(s{src}, {}) {{ s{src} = v; {fields} {go} }}",
                            literal(word)
                        )
                    });
                    format!(
                        "if s{src}.is_reference() {{ {} {here} break 'narrow; }}",
                        quickly.unwrap_or_default()
                    )
                }
                Op::Wait { src, .. } => format!("if s{src}.is_reference() {{ {here} break 'execute; }}"),
                Op::IfCounting { to } => format!("if r.is_counting() {{ {} }}", go(to)),
                Op::Unify { dst, a, b, .. } => {
                    let general = format!("{here} slot = {dst}; value = s{a}; word = s{b}; break 'unify;");
                    if dst == NO_SLOT {
                        return general;
                    }
                    format!(
                        "if s{a}.0 != s{b}.0 || !s{a}.is_atom() {{ {general} }} s{dst} = {};",
                        literal(Word::TRUE)
                    )
                }

                Op::Goto { to } => return go(to),
                Op::Switch { src, other, ref table } => {
                    let arms = arms(table, other, &mut go);
                    return format!(
                        "{forces} match Registers::key(s{src}) {{ {arms} Some(_) => {{ {} }} None => {{ {here} break 'execute; }} }}",
                        go(other)
                    );
                }
                Op::Enter { src } => return self.enter(number, src),
                Op::Return { src } => return self.leave(&format!("s{src}")),
                Op::ReturnWord { word } => return self.leave(&literal(word)),
                Op::Apply { dst, function, ref args } => {
                    return format!(
                        "{forces} {here} r.pc = code.jump(at); r.apply({dst}, s{function}, [{}])?; continue 'run;",
                        variables(args.iter().copied())
                    );
                }
                Op::Try { other, .. } => {
                    let resume = number.wrapping_add_signed(other as isize);
                    let slots = procedure.live(resume, NO_SLOT);
                    let bits: u32 = slots.iter().map(|slot| 1 << slot).sum();
                    let (words, count) = (variables(slots.iter().copied()), slots.len());
                    let slow = format!("{here} break 'choose;");
                    format!(
                        "if !r.may_choose_quickly() {{ {slow} }} r.choose_with::<{count}>(code.jump({resume}), {bits}, [{words}]);"
                    )
                }
                Op::Clash { a, b, other, binds, guess } => format!(
                    "match r.glance(s{a}, s{b}) {{ Glance::Equal => {{}} Glance::Clash => {{ {} }} Glance::Binds => {{ {} }} Glance::Unclear => {{ {} }} }}",
                    go(other),
                    go(binds),
                    go(guess),
                ),
                Op::Fail => return format!("at = {number}; break 'fail;"),
                _ => return format!("{here} break 'execute;"),
            }
        };
        body + &jumps.on_to(number + 1).unwrap_or_else(|| self.go(number + 1, jumps))
    }

    fn call(&self, number: Number, call: &Call) -> String {
        let (dst, arguments) = (call.dst, variables(call.args.iter().copied()));
        let interpret = format!("{} break 'interpret;", self.stand_at(number));
        let Some(callee) = call.callee else { return interpret };
        if self.loops && self.procedure.loops_at(number) {
            let parameters = variables(0..call.args.len());
            return format!(
                "({parameters}) = ({arguments}); if r.spend() {{ continue 'again; }} {} break 'interpret;",
                self.stand_at(callee)
            );
        }
        let start = format!("r.pass([{arguments}]);");
        let start = if call.args.is_empty() { "" } else { &start };
        if dst == NO_SLOT {
            return format!("{start} if r.jump_to(code, {callee}) {{ continue 'run; }} break 'pause;");
        }
        let (check, flags) = match call.is_speculative {
            true => (format!("if !r.may_speculate() {{ {interpret} }}"), Link::MARK),
            false => (String::new(), 0),
        };
        let resume = number + 1;
        let (store, link) = (self.store(resume, dst), self.link(resume, dst, flags));
        format!(
            "{check} {store} if r.call_at(code, {callee}, {resume}, {link}, [{arguments}]) {{ continue 'run; }} break 'pause;"
        )
    }
}

/// Two operands as arguments that can be resolved in place.
fn borrowed([a, b]: [String; 2]) -> String {
    if a == b { format!("&mut {{ {a} }}, &mut {b}") } else { format!("&mut {a}, &mut {b}") }
}
