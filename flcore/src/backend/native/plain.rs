//! Procedures that only compute on numbers, as ordinary recursive Rust functions.
//!
//! They start on small integers, so every value in them is an atom: they need no heap and no tests for
//! thunks. See [`Plain`](crate::machine::run::native::Plain) for how they hand over to the machine.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::blocks::{Jumps, Layout};
use super::procedure::{Number, Procedure, Procedures, arms, literal};
use super::variables;
use crate::machine::code::{NO_SLOT, Offset, Op, Slot};
use crate::machine::memory::word::Word;

/// Where an instruction can go on if all slots hold atoms; `None` if it needs more than atoms.
fn successors(procedure: &Procedure, number: Number) -> Option<Vec<Number>> {
    let (next, at) = (number + 1, |offset: Offset| number.wrapping_add_signed(offset as isize));
    if let Some(call) = procedure.call(number) {
        return call.callee.map(|_| if call.dst == NO_SLOT { Vec::new() } else { vec![next] });
    }
    if let Some(comparison) = procedure.comparison(number) {
        return Some(vec![at(comparison.other), next]);
    }
    Some(match *procedure.op(number) {
        Op::Move { .. }
        | Op::Load { .. }
        | Op::Cheap
        | Op::Evaluate { .. }
        | Op::Probe { .. }
        | Op::Narrow { .. }
        | Op::Wait { .. } => {
            vec![next]
        }
        Op::Test0 { other, .. } | Op::Branch { other, .. } => vec![at(other), next],
        Op::Peek { other, word, .. } if word.is_atom() => vec![at(other), next],
        Op::IfCounting { .. } => vec![next],
        Op::Goto { .. } | Op::Switch { .. } => procedure.jumps(number),
        Op::Enter { .. } | Op::Return { .. } | Op::ReturnWord { .. } | Op::Fail => Vec::new(),
        // After a look-ahead, a choice is the rare case.
        Op::Try { .. }
            if procedure.numbers().any(|other| matches!(procedure.op(other), Op::IfCounting { .. })) =>
        {
            Vec::new()
        }
        _ => procedure.calculation(number).filter(|it| !it.has_float).map(|_| vec![next])?,
    })
}

fn layout(procedure: &Procedure) -> Layout {
    Layout::new(&[procedure.start], |number| successors(procedure, number).unwrap_or_default())
}

/// The procedures that can be plain functions, and that call or are called by one.
pub(super) fn eligible(procedures: &Procedures) -> BTreeSet<Number> {
    let (mut callers, mut unfit) = (BTreeMap::<Number, Vec<Number>>::new(), Vec::new());
    for procedure in procedures.iter() {
        for &number in layout(procedure).numbers() {
            match (successors(procedure, number), procedure.call(number).and_then(|call| call.callee)) {
                (Some(_), Some(callee)) if procedures.get(callee).is_some() => {
                    callers.entry(callee).or_default().push(procedure.start)
                }
                (Some(_), None) => {}
                _ => unfit.push(procedure.start),
            }
        }
    }
    let mut excluded = BTreeSet::new();
    while let Some(start) = unfit.pop() {
        if excluded.insert(start) {
            unfit.extend(callers.get(&start).into_iter().flatten());
        }
    }
    let pairs =
        callers.iter().flat_map(|(&callee, callers)| callers.iter().map(move |&caller| [caller, callee]));
    pairs.filter(|pair| !excluded.contains(&pair[0])).flatten().collect()
}

pub(super) fn write(text: &mut String, procedure: &Procedure) {
    let start = procedure.start;
    let parameters: String = (0..procedure.arity()).map(|slot| format!("mut s{slot}: Word,")).collect();
    _ = write!(text, "fn plain{start}(c: &mut Plain, mut fuel: i64, {parameters}) -> Computed {{");
    (procedure.arity()..procedure.frame_size())
        .for_each(|slot| _ = write!(text, "let mut s{slot} = Word(0);"));
    let give_up = give_up(procedure, start, NO_SLOT, false);
    _ = write!(text, "'again: loop {{ if fuel < 0 {{ {give_up} }}");
    layout(procedure).write(text, |_| String::new(), |number, jumps| instruction(procedure, number, jumps));
    text.push_str("} }\n");
}

fn give_up(procedure: &Procedure, number: Number, dst: Slot, marked: bool) -> String {
    format!(
        "return c.give_up(fuel, {number}, {dst}, {marked}, &[{}]);",
        variables(procedure.live(number, dst))
    )
}

fn instruction(procedure: &Procedure, number: Number, jumps: &mut Jumps) -> String {
    let stop = give_up(procedure, number, NO_SLOT, false);
    let mut go = |offset: Offset| {
        let target = number.wrapping_add_signed(offset as isize);
        jumps.to(target).unwrap_or_else(|| give_up(procedure, target, NO_SLOT, false))
    };
    let body = if let Some(call) = procedure.call(number) {
        let arguments = variables(call.args.iter().copied());
        if procedure.loops_at(number) {
            return format!(
                "({}) = ({arguments}); fuel -= 1; continue 'again;",
                variables(0..call.args.len())
            );
        }
        let check = format!("if c.is_too_deep() {{ {stop} }}");
        let result = format!("plain{}(c, fuel - 1, {arguments})", call.callee.unwrap_or_default());
        if call.dst == NO_SLOT {
            return format!("{check} return {result};");
        }
        let unwind = give_up(procedure, number + 1, call.dst, call.is_speculative);
        format!(
            "{check} (s{dst}, fuel) = {result}; if s{dst} == Plain::GAVE_UP {{ {unwind} }}",
            dst = call.dst
        )
    } else if let Some(it) = procedure.calculation(number).filter(|it| !it.has_float) {
        let (dst, method, [a, b]) = (it.dst, it.method, it.operands);
        format!("s{dst} = match {a}.{method}({b}) {{ Some(v) => v, None => {{ {stop} }} }};")
    } else if let Some(it) = procedure.comparison(number) {
        format!("if !{} {{ {} }}", it.holds, go(it.other))
    } else {
        match *procedure.op(number) {
            Op::Move { dst, src } => format!("s{dst} = s{src};"),
            Op::Load { dst, word } => format!("s{dst} = {};", literal(word)),
            Op::Cheap | Op::Evaluate { .. } | Op::Probe { .. } | Op::Narrow { .. } | Op::Wait { .. } => {
                String::new()
            }
            Op::Test0 { src, other, word } | Op::Peek { src, other, word, .. } => {
                format!("if s{src} != {} {{ {} }}", literal(word), go(other))
            }
            Op::Branch { src, other, .. } => {
                format!("if s{src} != {} {{ {} }}", literal(Word::TRUE), go(other))
            }
            Op::IfCounting { .. } => format!("if c.is_counting {{ {stop} }}"),
            Op::Goto { to } => return go(to),
            Op::Switch { src, other, ref table } => {
                let arms = arms(table, other, &mut go);
                return format!("match Registers::key(s{src}) {{ {arms} _ => {{ {} }} }}", go(other));
            }
            Op::Enter { src } | Op::Return { src } => return format!("return (s{src}, fuel);"),
            Op::ReturnWord { word } => return format!("return ({}, fuel);", literal(word)),
            _ => return stop,
        }
    };
    body + &jumps.on_to(number + 1).unwrap_or_else(|| give_up(procedure, number + 1, NO_SLOT, false))
}
