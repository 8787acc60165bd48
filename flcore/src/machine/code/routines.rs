//! The procedures that every program shares, written in bytecode so that they can be paused like any other.

use std::ops::Range;
use std::sync::LazyLock;

use super::{Alternatives, Depth, Instruction, NO_SLOT, Op, Pc, Relation, Runtime, Shape, Slot, Target};
use crate::ir::rules::Comparison;
use crate::ir::types::ConstructorId;
use crate::machine::library::{Shortcut, TextFunction};
use crate::machine::memory::word::Word;

/// The most slots that a routine uses.
pub(crate) const FRAME_SIZE: usize = 8;

/// The entries of the routines, with the slots that each starts with.
pub(crate) struct Routines {
    /// `[goal]`: the bottom of the main thread.
    pub answer: Pc,
    /// `[closure]`: the bottom of an inner search.
    pub inner_answer: Pc,
    /// `[closure]`: the same, where the value `false` is of no interest.
    pub inner_test: Pc,
    /// `[]`: the end of a branch on which everything waits.
    pub suspend: Pc,
    /// `[]`.
    pub fail: Pc,
    /// `[x]`: evaluates `x`.
    pub enter: Pc,
    /// `[x]`: returns `x` as it is.
    pub give: Pc,
    /// `[closure]`: calls it with no arguments.
    pub call: Pc,
    /// `[piece, why]`: the code of a paused thunk.
    pub resume: Pc,
    /// `[x]`: evaluates a speculation that ran out of time, and notes that it has ended.
    pub overdue: Pc,
    /// `[a, b]`.
    pub unify: Pc,
    /// `[a, b]`.
    pub order: Pc,
    /// `[a, b, the order of the fields before them]`.
    pub order_next: Pc,
    /// `[x]`, for each [`Depth`].
    pub normalize: [Pc; 4],
    /// `[a, closure for b]`: `a & b`.
    pub conjoin: Pc,
    /// `[value of a, closure for b]`.
    pub join: Pc,
    /// `[value of a, value of b]`.
    pub joined: Pc,
    /// `[a]`: evaluates `a`, and narrows it to `true` or `false`.
    pub boolean: Pc,
    /// `[value of a, hole, whether false fails the branch]`: the end of the thread for the left side of `&`.
    pub finish: Pc,
    /// `[tests, closure that narrows, whether the tests cover all rules or a closure that starts over]`.
    pub simplify: Pc,
    /// The thread that tries the watches.
    pub retry: Pc,
    /// Gives the stale thunks their turns.
    pub propagate: Pc,
    /// Gives turns to thunks that nothing has asked for.
    pub ahead: Pc,
    /// One such turn.
    pub deepen: Pc,
    /// `[closure, whether to leave out `false`]`: `values`.
    pub values: Pc,
    /// `[stream]`: the rest of a list of values.
    pub pull: Pc,
    /// `[tuple of arguments, function]`: a call of an `extern` function.
    pub call_host: Pc,
    /// `[value]`: the code of an interned thunk.
    pub interned: Pc,
    /// `[tuple of arguments, function]`.
    pub call_stored: Pc,
    /// `[tuple of arguments, function, the columns that are given]`.
    pub has_row: Pc,
    /// `[tuple of arguments, function, closure of its rules, 0]`.
    pub call_tabled: Pc,
    /// `[call, code of its rules]`: the start of a worker.
    pub work: Pc,
    /// `[value, table, variables]`: the bottom of a tabled call's rules.
    pub record: Pc,
    /// `[targets, table]`: where the caller of a new table goes on.
    pub settle: Pc,
    /// `[targets, known columns, count, values, numbers, width]`.
    pub next_row: Pc,
    /// `[targets, known columns, count, function, runs]`.
    pub next_stored: Pc,
    /// `[targets, known columns, count, consumer, start]`.
    pub next_open: Pc,
    /// `[tuple of arguments, position of the function]`: a call of one that was given as rows.
    pub call_given: Pc,
    /// `[targets, known columns, count, position of the function, first place]`.
    pub next_given: Pc,
    /// `[list of subjects, position of the function, fork, symbols matched, subject]`.
    pub match_given: Pc,
    /// `[value, position of the function]`.
    pub unfold_given: Pc,
    /// For each [`Shortcut`], which says what its slots are.
    pub shortcuts: [Pc; 4],
    /// `[x]`, for each [`TextFunction`].
    pub text: [Pc; 5],
    /// `[closure for a result and a pattern, argument]`: `Pattern::fit`.
    pub fit: Pc,
    /// `[pattern, argument, state]`.
    pub match_lazily: Pc,
    /// `[part of an argument, state]`.
    pub loan: Pc,
    /// `[closure, number]`: a `const`.
    pub constant: Pc,
    /// `[closure]`: the bottom of the search for one.
    pub give_pieces: Pc,
    /// `[stream, number or 0]`.
    pub join_pieces: Pc,
    /// `[stream, number, shape, address]`.
    pub load_part: Pc,
    /// `[x, a, b]`: unifies `a` with `b`, and evaluates `x`.
    pub unify_then: Pc,
    instructions: Vec<Instruction>,
}

impl Routines {
    pub fn range(&self) -> Range<Pc> {
        Pc::range(&self.instructions)
    }
}

#[inline]
pub(crate) fn code() -> &'static Routines {
    static CODE: LazyLock<Routines> = LazyLock::new(assemble);
    &CODE
}

/// Whether a cell with this content is an [interned](crate::machine::relations) thunk.
#[inline]
pub(in crate::machine) fn is_interned(content: Word) -> bool {
    content == code().interned.to_thunk()
}

/// Room for all instructions, so that none moves once its address is taken.
const CAPACITY: usize = 192;

fn assemble() -> Routines {
    let mut instructions: Vec<Instruction> = Vec::with_capacity(CAPACITY);
    // Each instruction comes with the number of live slots, which are always the first ones.
    let mut procedure = |body: Vec<(Slot, Op)>| {
        let entry = Pc::of(instructions.as_ptr().wrapping_add(instructions.len()));
        assert!(instructions.len() + body.len() <= CAPACITY);
        instructions.extend(body.into_iter().map(|(top, op)| Instruction {
            op,
            live: (1 << top) - 1,
            top,
            arity: top,
        }));
        entry
    };
    let runtime = Op::Runtime;
    let tail_apply = || Op::Apply { dst: NO_SLOT, function: 0, args: [].into() };
    let normalize = |depth, dst| Op::Normalize { depth, dst, src: 0 };
    let booleans = Alternatives::new(vec![Shape::Word(Word::TRUE), Shape::Word(Word::FALSE)]);
    let equal = Relation::new(Comparison::Equal);

    let order_next = procedure(vec![
        (3, Op::CompareWord { holds: equal, a: 2, other: 2, guess: 0, word: Word::ZERO }),
        (2, Op::Order { dst: NO_SLOT, a: 0, b: 1 }),
        (3, Op::Return { src: 2 }),
    ]);
    let conjoin = procedure(vec![(2, runtime(Runtime::Fork)), (2, runtime(Runtime::Join))]);
    let values = procedure(vec![
        (2, normalize(Depth::Captured, 2)),
        (2, normalize(Depth::Ground, 2)),
        (2, runtime(Runtime::Encapsulate)),
        (1, runtime(Runtime::Pull)),
    ]);
    let pull = values.jump(3);
    let normal_forms = [Depth::Data, Depth::Captured, Depth::Ground, Depth::Unfolded]
        .map(|depth| procedure(vec![(1, normalize(depth, NO_SLOT))]));
    let speculate =
        |dst| Op::Speculate6 { dst, count: 1, args: [0; 6], entry: normal_forms[Depth::Data as usize] };
    let attempt = |shortcut, may_retry| runtime(Runtime::Shortcut { shortcut, may_retry });
    let [get, insert] = [(2, Shortcut::Get), (3, Shortcut::Insert)].map(|(top, shortcut)| {
        procedure(vec![
            (top, attempt(shortcut, true)),
            (top, Op::Normalize { depth: Depth::Ground, dst: top, src: 1 }),
            (top, Op::Evaluate { src: 0 }),
            (top, attempt(shortcut, false)),
        ])
    });
    let is_plain = procedure(vec![
        (1, attempt(Shortcut::IsPlain, true)),
        (1, speculate(1)),
        (2, attempt(Shortcut::IsPlain, false)),
    ]);
    let sorted_run = procedure(vec![(1, Op::Evaluate { src: 0 }), (1, attempt(Shortcut::SortedRun, false))]);
    let match_lazily = procedure(vec![(3, runtime(Runtime::Match))]);
    let pair = Word::constructor(ConstructorId::TUPLE, 2).shape();
    let constant = procedure(vec![(2, runtime(Runtime::Constant)), (2, runtime(Runtime::JoinPieces))]);
    // An operation that goes back by one if slot 0 is not evaluated throughout.
    let mut on_data = |top, operation| {
        procedure(vec![(top, normalize(Depth::Data, top)), (top, runtime(operation))]).next()
    };
    let [call_stored, has_row, call_tabled, record] =
        [(2, Runtime::CallStored), (3, Runtime::HasRow), (4, Runtime::CallTabled), (3, Runtime::Record)]
            .map(|(top, operation)| on_data(top, operation));
    Routines {
        answer: procedure(vec![(1, normalize(Depth::Data, 1)), (1, runtime(Runtime::Answer))]),
        inner_answer: procedure(vec![
            (1, Op::Apply { dst: 0, function: 0, args: [].into() }),
            (1, normalize(Depth::Captured, 1)),
            (1, runtime(Runtime::Answer)),
        ]),
        inner_test: procedure(vec![
            (1, Op::Apply { dst: 0, function: 0, args: [].into() }),
            (1, Op::Test0 { src: 0, other: 2, word: Word::FALSE }),
            (0, Op::Fail),
            (1, runtime(Runtime::Answer)),
        ]),
        suspend: procedure(vec![(0, runtime(Runtime::Suspend))]),
        fail: procedure(vec![(0, Op::Fail)]),
        enter: procedure(vec![(1, Op::Enter { src: 0 })]),
        give: procedure(vec![(1, Op::Return { src: 0 })]),
        call: procedure(vec![(1, tail_apply())]),
        resume: procedure(vec![(2, runtime(Runtime::Resume))]),
        overdue: procedure(vec![(1, Op::Evaluate { src: 0 }), (1, runtime(Runtime::ReturnOverdue))]),
        unify: procedure(vec![(2, Op::Unify { dst: NO_SLOT, a: 0, b: 1, owns: true })]),
        order: order_next.next(),
        order_next,
        normalize: normal_forms,
        conjoin,
        join: conjoin.next(),
        // `b` may be a variable that nothing has narrowed: `true && b` is `b`.
        joined: procedure(vec![
            (2, Op::Test0 { src: 1, other: 2, word: Word::FALSE }),
            (0, Op::ReturnWord { word: Word::FALSE }),
            (2, Op::Test0 { src: 0, other: -1, word: Word::TRUE }),
            (2, Op::Enter { src: 1 }),
        ]),
        boolean: procedure(vec![
            (1, Op::Test0 { src: 0, other: 2, word: Word::TRUE }),
            (1, Op::Return { src: 0 }),
            (1, Op::Narrow { src: 0, again: -2, alternatives: Box::new(booleans) }),
            (1, Op::Return { src: 0 }),
        ]),
        finish: procedure(vec![(3, runtime(Runtime::Finish))]),
        simplify: procedure(vec![
            (3, Op::Move { dst: 3, src: 0 }),
            (4, Op::Load { dst: 4, word: Word::ZERO }),
            (5, runtime(Runtime::Turns)),
            (6, runtime(Runtime::Watch)),
            (2, Op::Apply { dst: 0, function: 1, args: [].into() }),
            (1, tail_apply()),
        ]),
        retry: procedure(vec![
            (6, runtime(Runtime::NextWatch)),
            (5, runtime(Runtime::Turns)),
            (6, Op::Goto { to: -2 }),
        ]),
        propagate: procedure(vec![(4, runtime(Runtime::Propagate))]),
        ahead: procedure(vec![(5, runtime(Runtime::Ahead))]),
        deepen: procedure(vec![(4, runtime(Runtime::Deepen))]),
        values,
        pull,
        // A host function that yields many values falls through to `any_of` their lazy list.
        call_host: procedure(vec![
            (2, normalize(Depth::Captured, 2)),
            (2, normalize(Depth::Ground, 2)),
            (2, runtime(Runtime::CallHost)),
            (1, Op::Test2 { src: 0, dst: 0, shape: Word::CONS.shape(), other: 5 }),
            (2, Op::Try { other: 2, again: 0 }),
            (1, Op::Return { src: 0 }),
            (2, Op::Move { dst: 0, src: 1 }),
            (1, Op::Goto { to: -4 }),
            (0, Op::Fail),
        ]),
        interned: procedure(vec![(1, runtime(Runtime::Unfold))]),
        call_stored,
        has_row,
        call_tabled,
        work: procedure(vec![(2, runtime(Runtime::Work))]),
        record,
        settle: procedure(vec![(2, runtime(Runtime::Settle))]),
        next_stored: procedure(vec![(5, runtime(Runtime::NextStored))]),
        next_row: procedure(vec![(6, runtime(Runtime::NextRow))]),
        next_open: procedure(vec![(5, runtime(Runtime::NextOpen))]),
        call_given: procedure(vec![
            (2, runtime(Runtime::CallGiven { may_retry: true })),
            (2, speculate(2)),
            (3, runtime(Runtime::CallGiven { may_retry: false })),
        ]),
        next_given: procedure(vec![(5, runtime(Runtime::NextGiven))]),
        match_given: procedure(vec![(5, runtime(Runtime::MatchGiven))]),
        unfold_given: procedure(vec![(2, runtime(Runtime::UnfoldGiven))]),
        shortcuts: [get, insert, is_plain, sorted_run],
        text: TextFunction::ALL.map(|(function, _)| {
            procedure(vec![
                (1, normalize(Depth::Captured, 1)),
                (1, normalize(Depth::Ground, 1)),
                (1, runtime(Runtime::Text(function))),
            ])
        }),
        fit: procedure(vec![
            (2, runtime(Runtime::BeginMatch)),
            (3, Op::Apply { dst: 0, function: 0, args: [].into() }),
            (3, Op::Test2 { src: 0, dst: 3, shape: pair, other: 7 }),
            (5, Op::Move { dst: 0, src: 3 }),
            (5, Op::Move { dst: 3, src: 1 }),
            (5, Op::Move { dst: 1, src: 2 }),
            (
                5,
                Op::Call { dst: 2, target: Box::new(Target { entry: match_lazily, args: [4, 3, 1].into() }) },
            ),
            (2, runtime(Runtime::EndMatch)),
            (1, Op::Enter { src: 0 }),
            (0, Op::Fail),
        ]),
        match_lazily,
        loan: procedure(vec![(2, runtime(Runtime::Loan)), (1, Op::Enter { src: 0 })]),
        constant,
        give_pieces: procedure(vec![
            (1, Op::Apply { dst: 0, function: 0, args: [].into() }),
            (1, Op::Test2 { src: 0, dst: 0, shape: Word::CONS.shape(), other: 7 }),
            (2, normalize(Depth::Unfolded, 2)),
            (2, runtime(Runtime::Piece { is_item: true })),
            (2, Op::Try { other: 2, again: 0 }),
            (1, runtime(Runtime::Answer)),
            (2, Op::Move { dst: 0, src: 1 }),
            (1, Op::Goto { to: -6 }),
            (1, normalize(Depth::Unfolded, 1)),
            (1, runtime(Runtime::Piece { is_item: false })),
            (1, runtime(Runtime::Answer)),
        ]),
        join_pieces: constant.next(),
        load_part: procedure(vec![(4, runtime(Runtime::LoadPart))]),
        unify_then: procedure(vec![
            (3, Op::Unify { dst: 1, a: 1, b: 2, owns: false }),
            (1, Op::Enter { src: 0 }),
        ]),
        instructions,
    }
}
