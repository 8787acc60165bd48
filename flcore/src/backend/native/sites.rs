//! Where native code is entered, where it may have to leave, and what it allocates by itself.

use std::collections::BTreeSet;

use super::procedure::{Number, Procedure, literal};
use crate::machine::code::{Op, Slot};
use crate::machine::memory::word::{Kind, Word, tag};

/// The most words that native code allocates after one check. The heap has slack for these.
const LARGEST_OBJECT: usize = 8;

/// The instructions at which a procedure is likely to be started or resumed, its first one first.
pub(super) fn entries(procedure: &Procedure) -> Vec<Number> {
    let mut entries = BTreeSet::from([procedure.start]);
    for number in procedure.numbers() {
        let op = procedure.op(number);
        if !forced(procedure, number).is_empty()
            || matches!(op, Op::Probe { .. } | Op::Unify { owns: true, .. })
        {
            entries.insert(number);
        }
        if let Op::Try { other, .. } = *op {
            entries.insert(number.wrapping_add_signed(other as isize));
        } else if matches!(op, Op::Narrow { .. } | Op::Probe { .. }) {
            entries.extend(procedure.jumps(number));
        }
        if op.writes().is_some()
            && (matches!(op, Op::Unify { .. } | Op::Try { .. }) || leaves_region(procedure, number))
        {
            entries.insert(number + 1);
        }
    }
    entries.into_iter().collect()
}

/// The slots that an instruction may have to evaluate.
pub(super) fn forced(procedure: &Procedure, number: Number) -> Vec<Slot> {
    let guess =
        procedure.calculation(number).map(|it| it.guess).or(procedure.comparison(number).map(|it| it.guess));
    match *procedure.op(number) {
        Op::Apply { function, .. } => vec![function],
        Op::Test0 { src, .. } | Op::Test1 { src, .. } | Op::Test2 { src, .. } | Op::Test { src, .. }
            if is_retest(procedure, number, src) =>
        {
            Vec::new()
        }
        Op::Evaluate { .. } | Op::Select { .. } | Op::Branch { .. } | Op::Switch { .. } => {
            procedure.reads(number)
        }
        Op::Test0 { .. } | Op::Test1 { .. } | Op::Test2 { .. } | Op::Test { .. } => procedure.reads(number),
        _ if guess == Some(0) => procedure.reads(number),
        _ => Vec::new(),
    }
}

/// Whether the only way to a test is from another test of the same slot that did not fit.
fn is_retest(procedure: &Procedure, number: Number, src: Slot) -> bool {
    let tests_it = |from: Number| match *procedure.op(from) {
        Op::Test0 { src: tested, .. }
        | Op::Test1 { src: tested, .. }
        | Op::Test2 { src: tested, .. }
        | Op::Test { src: tested, .. } => tested == src,
        Op::Switch { src: tested, .. } => tested == src,
        _ => false,
    };
    number != procedure.start
        && procedure.op(number - 1).writes().is_none()
        && procedure.sources(number).iter().all(|&from| tests_it(from))
}

/// The fields of the object that an instruction allocates, and its shape.
pub(super) fn object(procedure: &Procedure, number: Number) -> Option<(u32, Vec<String>)> {
    let mut fields: Vec<String> = procedure.reads(number).iter().map(|slot| format!("s{slot}")).collect();
    let code = |method: &str| Some(format!("code.{method}({})", procedure.callee(number)?));
    let (shape, header) = match *procedure.op(number) {
        Op::Fresh { .. } => (tag::REFERENCE as u32, Some(literal(Word::UNBOUND))),
        Op::Construct2 { shape, .. }
        | Op::Construct6 { shape, .. }
        | Op::Construct { shape, .. }
        | Op::ReturnConstruct2 { shape, .. } => (shape, None),
        Op::Thunk2 { .. } | Op::Thunk6 { .. } | Op::Thunk { .. } => {
            (tag::REFERENCE as u32, Some(code("thunk_at")?))
        }
        Op::Closure2 { .. } | Op::Closure { .. } => {
            (Word::object(Kind::Closure, 1 + fields.len()).shape(), Some(code("word_at")?))
        }
        _ => return None,
    };
    fields.splice(0..0, header);
    (fields.len() <= LARGEST_OBJECT).then_some((shape, fields))
}

/// Whether an allocation needs no check for room: it can only follow others, and all fit the slack.
pub(super) fn shares_check(procedure: &Procedure, number: Number) -> bool {
    let size = |number: Number| object(procedure, number).map(|(_, fields)| fields.len());
    let falls_into = |number: Number| {
        number != procedure.start
            && procedure.sources(number).is_empty()
            && procedure.op(number - 1).writes().is_some()
            && size(number - 1).is_some()
    };
    let first = (0..=number).rev().find(|&number| !falls_into(number)).unwrap_or(number);
    first != number && (first..=number).filter_map(size).sum::<usize>() <= LARGEST_OBJECT
}

/// Whether the next instruction, if any, is only ever reached through the chunk's `match`.
pub(super) fn leaves_region(procedure: &Procedure, number: Number) -> bool {
    match procedure.op(number) {
        Op::Construct { .. } | Op::Thunk { .. } | Op::Closure { .. } => object(procedure, number).is_none(),
        Op::Apply { .. } | Op::Build { cache: 0, .. } | Op::Order { .. } | Op::Normalize { .. } => true,
        _ => procedure.call(number).is_some(),
    }
}
