//! Tests of trees and of the classification of rules.

use proptest::prelude::*;

use super::{DefinitionalTree, Evaluation, Head, Position, TreeError};
use crate::ir::flat::tests::{SHAPES, checked, function_named, pattern, seeded};
use crate::ir::rules::{Function, Literal, Pattern};

const NAT: &str = "enum Nat { Z, S(Nat) } g(x) => x;\n";

fn function_f(text: &str) -> Function {
    let mut module = checked(text);
    let id = function_named(&module, "f");
    module.functions.swap_remove(id.index())
}

fn outline(rules: &str) -> String {
    let module = checked(&format!("{NAT}{rules}"));
    let id = function_named(&module, "f");
    DefinitionalTree::of(&module.functions[id.index()]).unwrap().display(&module, id).to_string()
}

fn evaluation(rules: &str) -> Result<Evaluation, TreeError> {
    Evaluation::of(&function_f(&format!("{NAT}{rules}")))
}

#[test]
fn the_leftmost_needed_position_goes_first() {
    assert_eq!(
        outline(
            "f(S(m), S(n)) => f(m, n); f(Z, _) => true; f(S(_), Z) => false; #[simplify] f(_, Z) => false;"
        ),
        "\
f(_, _): branch on 1
    f(S(_), _): branch on 2
        f(S(m), S(n)) => f(m, n)
        f(S(_), Z) => false
    f(Z, _) => true"
    );
}

#[test]
fn rules_are_tried_alone_until_the_rest_need_one_position() {
    assert_eq!(
        outline(
            "f(Z, _) => 0; f(n, []) if n == Z => 1; f(_, _) if true => 2; f(Z, [1]) => 0; f(_, []) => 0;"
        ),
        "\
f(_, _): or
    f(_, _): branch on 1
        f(Z, _) => 0
    f(_, _): branch on 2
        f(n, []) if n == Z => 1
    f(_, _) if true => 2
    f(_, _): branch on 2
        f(_, [_, .._]): branch on 1
            f(Z, [_, .._]): branch on 2.1
                f(Z, [1, .._]): branch on 2.2
                    f(Z, [1]) => 0
        f(_, []) => 0"
    );
}

#[test]
fn the_first_row_of_the_table_that_fits_applies() {
    let disagree = |earlier, later| Err(TreeError::Disagreement { earlier, later });
    for (rules, expected) in [
        ("f(Z) => 0; f(S(n)) if n == Z => 1;", Ok(Evaluation::Needed)),
        ("#[nondet] f(Z) => 0; f(S(_)) => 1;", Ok(Evaluation::Needed)),
        ("f(Z) => 0; #[simplify] f(_) => 1;", Ok(Evaluation::Needed)),
        ("f(Z) => 0; f(S(_)) => 1; f(_) => 0;", disagree(1, 2)),
        ("f(_) if true => 0; f(Z) => 0; f(_) => 1;", disagree(1, 2)),
        ("#[rigid] f(Z) => 0; f(_) => 1;", disagree(0, 1)),
        ("f(Z, _) => 0; f(_, Z) => 0;", Ok(Evaluation::Simplifying)),
        ("f(0, 1, _) => 1; f(_, 0, 1) => 2; f(1, _, 0) => 3;", Ok(Evaluation::Simplifying)),
        ("#[confluent] f(n) if n < 1 => 0; f(_) => 1;", Ok(Evaluation::Simplifying)),
        ("#[nondet] f(Z, _) => 0; f(_, Z) => 0;", Ok(Evaluation::EveryRule)),
        ("f(n) if n < 1 => 0; f(_) => 1;", Ok(Evaluation::EveryRule)),
        ("f(n, n) => 0; f(_, _) => 1;", Ok(Evaluation::EveryRule)),
    ] {
        assert_eq!(evaluation(rules), expected, "{rules}");
    }
}

#[test]
fn agreement_is_identity_under_the_unifier_up_to_renaming() {
    for (rules, agree) in [
        ("f(Z, n) => n; f(m, Z) => m;", true),
        ("f(S(m), n) => (m, n); f(S(a), S(b)) => (a, S(b));", true),
        ("f(S(m), n) => (m, n); f(S(a), S(b)) => (b, S(a));", false),
        ("f(a, b) => a + b; f(b, a) => a + b;", false),
        ("f(xs) => xs; f([1, ..ys]) => [1, ..ys];", true),
        ("f(xs) => xs; f(\"ab\") => ['a', ..\"b\"];", true),
        ("f(n) => n; f(S(_)) => S(_);", false),
        ("f(n) => |a, b| a + n; f(0) => |c, d| c + 0;", true),
        ("f(n) => |a, b| a + n; f(0) => |c, d| d + 0;", false),
        ("f(n) => a where a = g(n); f(Z) => b where b = g(Z);", true),
        ("f(n) => a where a = g(n); f(Z) => a where a = g(S(Z));", false),
        ("f(n) => a where (a, _) = (n, n); f(Z) => a where (_, a) = (Z, Z);", false),
        ("f(n) => (a, n) where free(a); f(Z) => { free(b); (b, Z) };", true),
        ("f(n) => match n { S(a) => a }; f(Z) => match Z { S(b) => b };", true),
        ("f(n) => match n { S(a) => a }; f(Z) => narrow Z { S(b) => b };", false),
        ("f(b) => b && b; f(true) => true || true;", false),
    ] {
        assert_eq!(evaluation(rules).is_ok(), agree, "{rules}");
    }
}

#[test]
fn a_tree_that_does_not_fit_is_refused_with_the_reason() {
    use DefinitionalTree::{Branch, Or, Rule};
    let function = function_f("f(0) => 0; f(1) => 1; #[simplify] f(2) => 2;");
    let first = || Position::from_iter([0]);
    let on = |position, subtrees: Vec<(i64, DefinitionalTree)>| {
        Branch(
            position,
            subtrees.into_iter().map(|(key, tree)| (Head::Literal(Literal::Int(key)), tree)).collect(),
        )
    };
    let deep = (0..crate::source::MAX_DEPTH).fold(Rule(0), |tree, _| Or(vec![tree]));
    for (tree, expected) in [
        (Or(vec![on(first(), vec![(1, Rule(1))]), on(first(), vec![(0, Rule(0))])]), Ok(())),
        (on(first(), vec![(0, Rule(0))]), Err(TreeError::MissingRule(1))),
        (on(first(), vec![(0, Or(vec![Rule(0), Rule(0)]))]), Err(TreeError::RepeatedRule(0))),
        (on(first(), vec![(0, Rule(1))]), Err(TreeError::WrongPattern(1))),
        (Rule(0), Err(TreeError::WrongPattern(0))),
        (on(first(), vec![(2, Rule(2))]), Err(TreeError::UnknownRule(2))),
        (Rule(usize::MAX), Err(TreeError::UnknownRule(usize::MAX))),
        (on(first(), vec![(0, Rule(0)), (0, Rule(1))]), Err(TreeError::BadBranch(first()))),
        (on(first(), vec![(5, Or(Vec::new()))]), Err(TreeError::BadBranch(first()))),
        (on(first(), vec![(0, on(first(), vec![(0, Rule(0))]))]), Err(TreeError::BadPosition(first()))),
        (on(first().child(0), vec![(0, Rule(0))]), Err(TreeError::BadPosition(first().child(0)))),
        (
            on(Position::from_iter([1]), vec![(0, Rule(0))]),
            Err(TreeError::BadPosition(Position::from_iter([1]))),
        ),
        (deep, Err(TreeError::TooDeep)),
    ] {
        assert_eq!(tree.validate(&function), expected);
    }
}

/// The tree of `rules` as the language defines it, word for word. `open` lists the untested positions.
fn by_definition(function: &Function, rules: &[usize], open: &[Position]) -> DefinitionalTree {
    let symbol = |rule: usize, position: &Position| {
        let indices = position.indices();
        let (argument, fields) = indices.split_first()?;
        let top = &function.rules[rule].patterns[*argument];
        Head::of(fields.iter().try_fold(top, |pattern, &field| pattern.fields().get(field))?)
    };
    let Some(at) =
        open.iter().position(|position| rules.iter().all(|&rule| symbol(rule, position).is_some()))
    else {
        if let [only] = rules {
            return DefinitionalTree::Rule(*only);
        }
        let first = by_definition(function, &rules[..1], open);
        return DefinitionalTree::Or(match by_definition(function, &rules[1..], open) {
            DefinitionalTree::Or(others) => [vec![first], others].concat(),
            other => vec![first, other],
        });
    };
    let symbols: indexmap::IndexSet<Head> =
        rules.iter().filter_map(|&rule| symbol(rule, &open[at])).collect();
    let subtree = |found: Head| {
        let rules: Vec<_> =
            rules.iter().copied().filter(|&rule| symbol(rule, &open[at]) == Some(found)).collect();
        let fields: Vec<_> = (0..found.arity()).map(|field| open[at].child(field)).collect();
        (found, by_definition(function, &rules, &[&open[..at], &fields, &open[at + 1..]].concat()))
    };
    DefinitionalTree::Branch(open[at].clone(), symbols.into_iter().map(subtree).collect())
}

fn unify(left: &[Pattern], right: &[Pattern]) -> bool {
    left.iter().zip(right).all(|(left, right)| match (Head::of(left), Head::of(right)) {
        (Some(one), Some(other)) => one == other && unify(left.fields(), right.fields()),
        _ => true,
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn trees_and_overlaps_are_as_defined(
        rules in prop::collection::vec(([pattern(), pattern(), pattern()], 0..3), 1..12),
    ) {
        let written = rules.iter().map(|(patterns, result)| format!("f({}) => {result};", patterns.join(", ")));
        let text: String = written.collect();
        let function = function_f(&format!("{SHAPES}{text}"));
        let tree = DefinitionalTree::of(&function).unwrap();
        let all: Vec<usize> = (0..rules.len()).collect();
        prop_assert_eq!(&tree, &by_definition(&function, &all, &[0, 1, 2].map(|index| Position::from_iter([index]))));
        prop_assert_eq!(tree.validate(&function), Ok(()));

        let mut pairs = (0..rules.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let first = pairs.find(|&(earlier, later)| {
            let [one, other] = [earlier, later].map(|rule| &function.rules[rule].patterns);
            rules[earlier].1 != rules[later].1 && unify(one, other)
        });
        let expected = first.map(|(earlier, later)| TreeError::Disagreement { earlier, later });
        prop_assert_eq!(Evaluation::of(&function).err(), expected);
    }
}
