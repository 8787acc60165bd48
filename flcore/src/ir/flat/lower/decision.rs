//! Plans the tests of a `match`.
//!
//! The plan evaluates what testing each arm in turn, from left to right, would evaluate, and in that
//! order. Consecutive arms whose next test is on one value share that test. The arms after them are
//! planned once: in place, with all that is known there, if one path leads to them, and otherwise as a
//! join point. So each arm stands in the plan at most once, and the plan is linear in the patterns.

use std::collections::{HashSet, VecDeque};

use indexmap::IndexMap;

use super::subjects::{Bindings, Subject};
use super::{Lowered, Lowering, Refusal};
use crate::ir::flat::{Pattern, VarId};
use crate::ir::rules::{self, Packed};
use crate::ir::tree::{Head, Part};
use crate::ir::types::{ConstructorId, Declarations};
use crate::source::{Span, budget};

/// After this many tests that each follow the failure of the last, the rest becomes a join point, so
/// that a long list of guarded arms is not as deep as it is long.
const LONGEST_CHAIN: usize = 64;

/// An index into a plan, whose root comes first.
pub(super) type NodeId = usize;

/// A step of a plan.
#[derive(Default)]
pub(super) enum Node {
    /// No arm fits.
    #[default]
    Fail,
    /// A branch on the value of a variable, with a default.
    Test(VarId, Vec<(Pattern, NodeId)>, Option<NodeId>),
    /// The pattern of the arm at `index` fits. If its guard is false, `otherwise` follows.
    Arm {
        index: usize,
        bindings: Bindings,
        otherwise: Option<NodeId>,
    },
    /// `body`, from which a jump to `label` goes on with `rest`.
    Join {
        label: VarId,
        rest: NodeId,
        body: NodeId,
    },
    Jump(VarId),
}

/// An arm, less the tests that it has passed.
#[derive(Clone)]
struct Row<'a> {
    index: usize,
    /// From right to left.
    tests: Vec<(VarId, Part<'a>)>,
    bindings: Bindings,
}

/// What a test has shown about a variable.
enum Finding {
    Is(Head, Vec<VarId>),
    IsNot(HashSet<Head>),
}

struct Fact {
    variable: VarId,
    finding: Finding,
    earlier: Facts,
    /// How many variables there were by then. Neither it nor an earlier fact is about a later one.
    horizon: usize,
}

/// All that is known on a path: the index of its latest [`Fact`].
type Facts = Option<usize>;

/// A node that is reached when the arms so far do not fit, and is yet to be filled.
#[derive(Clone, Copy)]
struct Exit {
    node: NodeId,
    facts: Facts,
}

/// What a row needs next.
enum Need {
    Nothing,
    Test(VarId, Head),
    /// It is known not to fit.
    Impossible,
}

struct Planner<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    arms: &'a [rules::Arm],
    span: Span,
    nodes: Vec<Node>,
    facts: Vec<Fact>,
}

/// The plan for matching `subject` against `arms`.
pub(super) fn plan<'a>(
    lowering: &mut Lowering<'a>,
    subject: &Subject,
    arms: &'a [rules::Arm],
    span: Span,
) -> Lowered<Vec<Node>> {
    let mut planner = Planner { lowering, arms, span, nodes: Vec::new(), facts: Vec::new() };
    let (mut facts, mut pending) = (None, vec![subject]);
    while let Some(Subject { variable, written_out }) = pending.pop() {
        if let Some(fields) = written_out {
            let tuple = Head::Constructor(ConstructorId::TUPLE, fields.len());
            let variables = fields.iter().map(|field| field.variable).collect();
            facts = planner.learn(facts, *variable, Finding::Is(tuple, variables));
            pending.extend(fields);
        }
    }
    let row = |(index, arm): (usize, &'a rules::Arm)| Row {
        index,
        tests: vec![(subject.variable, Part::of(&arm.pattern))],
        bindings: Bindings::new(),
    };
    let root = planner.exit(facts);
    planner.rows(arms.iter().enumerate().map(row).collect(), root, 0)?;
    Ok(planner.nodes)
}

impl<'a> Planner<'_, 'a> {
    fn exit(&mut self, facts: Facts) -> Exit {
        // With the fact that leads to it.
        budget::hold(size_of::<Node>() + size_of::<Fact>());
        self.nodes.push(Node::Fail);
        Exit { node: self.nodes.len() - 1, facts }
    }

    fn learn(&mut self, earlier: Facts, variable: VarId, finding: Finding) -> Facts {
        self.facts.push(Fact { variable, finding, earlier, horizon: self.lowering.variables.len() });
        Some(self.facts.len() - 1)
    }

    /// What is known about `variable`, latest first.
    fn findings(&self, facts: Facts, variable: VarId) -> impl Iterator<Item = &Finding> {
        std::iter::successors(facts, |&fact| self.facts[fact].earlier)
            .map(|fact| &self.facts[fact])
            .take_while(move |fact| fact.horizon > variable.index())
            .inspect(|_| _ = budget::spend(1))
            .filter(move |fact| fact.variable == variable)
            .map(|fact| &fact.finding)
    }

    fn excludes(&self, facts: Facts, variable: VarId, symbol: Head) -> bool {
        self.findings(facts, variable)
            .any(|found| matches!(found, Finding::IsNot(all) if all.contains(&symbol)))
    }

    /// Takes `row` past the tests that `facts` settle.
    fn advance(&self, row: &mut Row<'a>, facts: Facts) -> Need {
        while let Some(&(variable, part)) = row.tests.last() {
            budget::spend(1);
            let Some(symbol) = part.head() else {
                row.bindings.extend(part.variable().map(|source| (source, variable)));
                row.tests.pop();
                continue;
            };
            match self.findings(facts, variable).next() {
                Some(Finding::Is(found, fields)) if *found == symbol => {
                    row.tests.pop();
                    row.tests.extend(fields.iter().copied().zip(part.fields()).rev());
                }
                Some(Finding::Is(..)) => return Need::Impossible,
                Some(_) if self.excludes(facts, variable, symbol) => return Need::Impossible,
                _ => return Need::Test(variable, symbol),
            }
        }
        Need::Nothing
    }

    /// Plans `rows` at `start`, which lies below `depth` tests. Returns the exits on which none fits.
    fn rows(&mut self, mut rows: VecDeque<Row<'a>>, start: Exit, depth: usize) -> Lowered<Vec<Exit>> {
        self.lowering.descend(depth, self.span, |_| Ok(()))?;
        let (mut at, mut chain_start, mut chain) = (start, start, 0);
        loop {
            let exits = self.group(&mut rows, at, depth)?;
            chain += 1;
            match exits[..] {
                [] => return Ok(exits),
                _ if rows.is_empty() => return Ok(exits),
                _ if chain >= LONGEST_CHAIN => {
                    at = self.join(chain_start, &exits);
                    (chain_start, chain) = (at, 0);
                }
                [only] => at = only,
                _ => at = self.join(at, &exits),
            }
        }
    }

    /// Makes `exits`, which lie below `scope`, jump to one new exit.
    fn join(&mut self, scope: Exit, exits: &[Exit]) -> Exit {
        let label = self.lowering.fresh();
        self.lowering.variables[label.index()].name = Some("otherwise".into());
        exits.iter().for_each(|exit| self.nodes[exit.node] = Node::Jump(label));
        let (body, rest) = (self.exit(None).node, self.exit(scope.facts));
        self.nodes.swap(scope.node, body);
        self.nodes[scope.node] = Node::Join { label, rest: rest.node, body };
        rest
    }

    /// Plans at `at` the first of `rows`, and those after it that need the same test next.
    fn group(&mut self, rows: &mut VecDeque<Row<'a>>, at: Exit, depth: usize) -> Lowered<Vec<Exit>> {
        let mut tested = None;
        let mut groups: IndexMap<Head, VecDeque<Row<'a>>> = IndexMap::new();
        // A row that stays behind may be planned where less is known, so a copy is advanced.
        while let Some(mut row) = rows.front().cloned() {
            if !budget::spend(4 + (row.tests.len() + row.bindings.len()) / 4) {
                return Err(Refusal::Stopped(self.span));
            }
            match self.advance(&mut row, at.facts) {
                Need::Impossible => {}
                Need::Test(variable, symbol) if *tested.get_or_insert(variable) == variable => {
                    groups.entry(symbol).or_default().push_back(row)
                }
                Need::Nothing if tested.is_none() => {
                    rows.pop_front();
                    return Ok(self.arm(row, at));
                }
                _ => break,
            }
            rows.pop_front();
        }
        // Each test above holds its queue, which would otherwise keep room for all the rows below.
        if rows.len() < rows.capacity() / 4 {
            rows.shrink_to_fit();
        }
        let Some(variable) = tested else { return Ok(vec![at]) };
        if let (1, Some(rows)) = (groups.len(), groups.values_mut().next())
            && rows.len() == 1
            && let Some(&(_, Part::Text(text, _))) = rows[0].tests.last()
            && !text.is_empty()
            && self.findings(at.facts, variable).next().is_none()
        {
            rows[0].tests.pop();
            return self.text(variable, Packed::new(text), std::mem::take(rows), at, depth);
        }
        self.test(variable, groups, at, depth)
    }

    /// One test for all of a text that only one row needs.
    fn text(
        &mut self,
        variable: VarId,
        text: Packed,
        rows: VecDeque<Row<'a>>,
        at: Exit,
        depth: usize,
    ) -> Lowered<Vec<Exit>> {
        budget::hold(2 * (text.as_str().len() + budget::BLOCK));
        // The exit that nothing leads to stands for those of the other symbols, so that the rest of the
        // plan is the same as for the text spelled out.
        let [start, default, others] = [(); 3].map(|()| self.exit(at.facts));
        let mut exits = self.rows(rows, start, depth + 1)?;
        exits.extend([default, others]);
        self.nodes[at.node] =
            Node::Test(variable, vec![(Pattern::Text(text), start.node)], Some(default.node));
        Ok(exits)
    }

    fn arm(&mut self, Row { index, bindings, .. }: Row<'a>, at: Exit) -> Vec<Exit> {
        let otherwise = self.arms[index].guard.is_some().then(|| self.exit(at.facts));
        self.nodes[at.node] = Node::Arm { index, bindings, otherwise: otherwise.map(|exit| exit.node) };
        otherwise.into_iter().collect()
    }

    fn test(
        &mut self,
        variable: VarId,
        mut groups: IndexMap<Head, VecDeque<Row<'a>>>,
        at: Exit,
        depth: usize,
    ) -> Lowered<Vec<Exit>> {
        let is_open = |symbol: &Head| {
            budget::spend(1) && !groups.contains_key(symbol) && !self.excludes(at.facts, variable, *symbol)
        };
        let others: Option<Vec<Head>> = groups
            .first()
            .and_then(|(&symbol, _)| siblings(self.lowering.declarations, symbol))
            .map(|all| all.filter(is_open).take(2).collect());
        // A single constructor that is left gets an arm, so that later rows find its fields at hand.
        if let Some(&[last]) = others.as_deref() {
            groups.insert(last, VecDeque::new());
        }
        let default = others.is_none_or(|others| others.len() > 1).then(|| {
            let facts = self.learn(at.facts, variable, Finding::IsNot(groups.keys().copied().collect()));
            self.exit(facts)
        });
        let (mut arms, mut exits) = (Vec::with_capacity(groups.len()), Vec::new());
        for (symbol, rows) in groups {
            let pattern = self.lowering.pattern(symbol);
            let facts = self.learn(at.facts, variable, Finding::Is(symbol, pattern.variables().to_vec()));
            let start = self.exit(facts);
            arms.push((pattern, start.node));
            exits.extend(self.rows(rows, start, depth + 1)?);
        }
        exits.extend(default);
        self.nodes[at.node] = Node::Test(variable, arms, default.map(|exit| exit.node));
        Ok(exits)
    }
}

/// All symbols of the type of `symbol`, unless it is a literal.
fn siblings(declarations: &Declarations, symbol: Head) -> Option<impl Iterator<Item = Head>> {
    let Head::Constructor(id, arity) = symbol else { return None };
    let all: &[ConstructorId] = match (declarations.constructors[id.index()].owner, id) {
        (Some(owner), _) => &declarations.types[owner.index()].constructors,
        (None, ConstructorId::FALSE | ConstructorId::TRUE) => &[ConstructorId::FALSE, ConstructorId::TRUE],
        (None, ConstructorId::NIL | ConstructorId::CONS) => &[ConstructorId::NIL, ConstructorId::CONS],
        (None, _) => &[ConstructorId::TUPLE],
    };
    Some(all.iter().map(move |&sibling| match sibling {
        ConstructorId::TUPLE => Head::Constructor(sibling, arity),
        ConstructorId::CONS => Head::Constructor(sibling, 2),
        _ => Head::Constructor(sibling, declarations.constructors[sibling.index()].fields.len()),
    }))
}
