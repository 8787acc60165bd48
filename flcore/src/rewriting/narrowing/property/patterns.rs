//! Properties of the left-hand sides taken together.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::Verdict;
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::Budget;
use crate::rewriting::narrowing::shape::{Head, is_variable};
use crate::rewriting::narrowing::system::{Rule, Trs};
use crate::term::{BuiltIn, Term};

/// The patterns that are left to test, leftmost last. `None` matches anything.
type Row<'a> = Vec<Option<&'a Term>>;

/// The number of constructors of each sort. Those with no sort form one together.
struct Sorts<'a>(HashMap<Option<&'a str>, usize>);

pub(super) fn totally_defined(trs: &Trs, budget: &mut Budget) -> Result<Verdict, Limit> {
    let (mut sorts, mut functions) = (Sorts(HashMap::new()), IndexMap::new());
    for declared in &trs.definition().signature {
        match &declared.head {
            head if declared.is_function => _ = functions.insert(head.clone(), Vec::new()),
            Head::Symbol(symbol, _) if symbol.built_in().is_none() => {
                *sorts.0.entry(symbol.owner()).or_default() += 1
            }
            _ => {}
        }
    }
    // A least irreducible call has constructor terms for arguments, so no other pattern can match it.
    for rule in trs.rules().iter().filter(|rule| trs.has_constructor_patterns(rule)) {
        functions.entry(Head::of(rule.left()).expect("a left-hand side is a call")).or_default().push(rule);
    }
    let mut verdict = Verdict::Yes;
    for rules in functions.values() {
        let certain = rules.iter().filter(|rule| !rule.is_conditional() && rule.is_left_linear());
        if !sorts.are_covered(certain.copied(), budget)? {
            if !sorts.are_covered(rules.iter().copied(), budget)? {
                return Ok(Verdict::No);
            }
            verdict = Verdict::Unknown;
        }
    }
    Ok(verdict)
}

impl Sorts<'_> {
    /// Whether the patterns of `rules` leave no arguments out, if repeated variables are taken as distinct.
    fn are_covered<'a>(
        &self,
        rules: impl Iterator<Item = &'a Rule>,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let row = |rule: &'a Rule| rule.left().arguments().iter().rev().map(Some).collect();
        let mut pending: Vec<Vec<Row<'a>>> = vec![rules.map(row).collect()];
        while let Some(rows) = pending.pop() {
            budget.visit(rows.len())?;
            match rows.first() {
                None => return Ok(false),
                Some(first) if first.is_empty() => continue,
                Some(_) => {}
            }
            let (mut cases, mut others) = (IndexMap::<Head, Vec<Row<'a>>>::new(), Vec::new());
            for mut row in rows {
                match row.pop().flatten().and_then(|pattern| Some((Head::of(pattern)?, pattern))) {
                    None => others.push(row),
                    Some((head, pattern)) => {
                        row.extend(pattern.arguments().iter().rev().map(Some));
                        cases.entry(head).or_default().push(row);
                    }
                }
            }
            if cases.is_empty() || cases.keys().any(|head| self.size(head) != Some(cases.len())) {
                pending.push(others);
                continue;
            }
            for (head, mut rows) in cases {
                for other in &others {
                    budget.visit(other.len() + head.arity())?;
                    rows.push(other.iter().copied().chain((0..head.arity()).map(|_| None)).collect());
                }
                pending.push(rows);
            }
        }
        Ok(true)
    }

    /// The number of constructors in the sort of `head`, unless there are too many to list.
    fn size(&self, head: &Head) -> Option<usize> {
        let Head::Symbol(symbol, _) = head else { return None };
        match symbol.built_in() {
            Some(BuiltIn::Tuple) => Some(1),
            Some(BuiltIn::False | BuiltIn::True | BuiltIn::Nil | BuiltIn::Cons) => Some(2),
            None => self.0.get(&symbol.owner()).copied(),
        }
    }
}

pub(super) fn strictly_subunifiable(trs: &Trs) -> bool {
    // Each group holds the subterms at one position of left-hand sides that agree above it.
    let mut groups = vec![Vec::from_iter(trs.rules().iter().map(Rule::left))];
    while let Some(group) = groups.pop() {
        let mut alike = IndexMap::<Head, Vec<&Term>>::new();
        for &term in &group {
            Head::of(term).into_iter().for_each(|head| alike.entry(head).or_default().push(term));
        }
        if !alike.is_empty() && group.into_iter().any(is_variable) {
            return true;
        }
        for (head, terms) in alike.iter().filter(|(_, terms)| terms.len() > 1) {
            let column = |index: usize| terms.iter().map(|term| &term.arguments()[index]).collect();
            groups.extend((0..head.arity()).map(column));
        }
    }
    false
}
