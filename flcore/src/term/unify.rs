//! Unification with the occurs check, in almost linear time.
//!
//! This is Huet's algorithm. Terms that must be equal are merged into classes by union-find, without
//! regard to cycles. One walk over the classes then builds the unifier, and is the occurs check as well.

use std::collections::BTreeMap;
use std::fmt;

use super::bounds::show_message;
use super::compare::Comparer;
use super::walk::{AddressMap, Changed, rebuild};
use super::{Subst, Term, Var, View};

/// Why terms have no unifier.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnifyError {
    /// These two subterms would have to be equal, but no substitution makes them so.
    #[error("`{}` and `{}` cannot be made equal", .0.abbreviated(), .1.abbreviated())]
    Clash(Term, Term),
    /// This variable would have to stand for an infinite term.
    #[error("`{0}` would have to contain itself")]
    Occurs(Var),
}

impl fmt::Debug for UnifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| match self {
            Self::Clash(left, right) => f.debug_tuple("Clash").field(left).field(right).finish(),
            Self::Occurs(var) => f.debug_tuple("Occurs").field(var).finish(),
        })
    }
}

/// The most general unifier of two terms.
///
/// It is idempotent and uses no new variables. Of variables that become equal, the one with the lowest
/// number stays. The bindings share their subterms, so the result is no larger than the input.
///
/// ```
/// use flcore::term::{Term, UnifyError, Var, unify};
///
/// let [x, y] = [0, 1].map(|index| Term::var(Var::new(index)));
/// let open = Term::cons(x.clone(), y.clone());
/// assert_eq!(unify(&open, &Term::text("ab"))?.to_string(), r#"{_0 = 'a', _1 = "b"}"#);
/// assert_eq!(unify(&open, &y), Err(UnifyError::Occurs(Var::new(1))));
/// # Ok::<(), UnifyError>(())
/// ```
///
/// # Errors
///
/// If there is none.
pub fn unify(left: &Term, right: &Term) -> Result<Subst, UnifyError> {
    unify_all([(left, right)])
}

/// The most general substitution that solves all `equations`, as for [`unify`].
///
/// # Errors
///
/// If there is none.
pub fn unify_all<'a>(equations: impl IntoIterator<Item = (&'a Term, &'a Term)>) -> Result<Subst, UnifyError> {
    let mut classes = Classes::default();
    let mut comparer = Comparer::default();
    let mut pending = Vec::from_iter(equations);
    pending.reverse();
    while let Some((left, right)) = pending.pop() {
        let Some((left, right)) = classes.merge(left, right) else { continue };
        let ground = left.is_ground() && right.is_ground();
        match left.paired_arguments(right) {
            _ if ground && comparer.equal(left, right) => {}
            Some(arguments) if !ground => pending.extend(arguments),
            _ => return Err(UnifyError::Clash(left.clone(), right.clone())),
        }
    }
    Solver::solve(&classes.into_bindings())
}

#[derive(Default)]
struct Classes<'a> {
    members: Vec<Member<'a>>,
    variables: BTreeMap<Var, usize>,
    nodes: AddressMap<usize>,
}

struct Member<'a> {
    parent: usize,
    /// At a root, the size of the class.
    size: usize,
    /// At a root, the term that stands for the class: no variable if possible, or else the lowest.
    schema: &'a Term,
}

impl<'a> Classes<'a> {
    /// Merges the classes of two terms. If neither was of variables alone, returns their schemas, which
    /// still have to be made equal.
    fn merge(&mut self, left: &'a Term, right: &'a Term) -> Option<(&'a Term, &'a Term)> {
        let (a, b) = (self.class_of(left), self.class_of(right));
        if a == b {
            return None;
        }
        let (left, right) = (self.members[a].schema, self.members[b].schema);
        let (schema, unsolved) = match (left.view(), right.view()) {
            (View::Var(x), View::Var(y)) => (if x < y { left } else { right }, None),
            (View::Var(_), _) => (right, None),
            (_, View::Var(_)) => (left, None),
            _ => (if right.is_ground() { right } else { left }, Some((left, right))),
        };
        let (root, child) = if self.members[a].size < self.members[b].size { (b, a) } else { (a, b) };
        self.members[child].parent = root;
        self.members[root].size += self.members[child].size;
        self.members[root].schema = schema;
        unsolved
    }

    fn class_of(&mut self, term: &'a Term) -> usize {
        let fresh = self.members.len();
        let member = match (term.view(), term.address()) {
            (View::Var(var), _) => *self.variables.entry(var).or_insert(fresh),
            (_, Some(address)) => *self.nodes.entry(address).or_insert(fresh),
            (_, None) => fresh,
        };
        if member == fresh {
            self.members.push(Member { parent: fresh, size: 1, schema: term });
        }
        self.root(member)
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.members[member].parent != member {
            let grandparent = self.members[self.members[member].parent].parent;
            self.members[member].parent = grandparent;
            member = grandparent;
        }
        member
    }

    /// The schema for each variable that is not its own.
    fn into_bindings(mut self) -> BTreeMap<Var, &'a Term> {
        let variables = std::mem::take(&mut self.variables).into_iter();
        let schemas = variables.map(|(var, member)| {
            let root = self.root(member);
            (var, self.members[root].schema)
        });
        schemas.filter(|(var, schema)| schema.view() != View::Var(*var)).collect()
    }
}

/// Substitutes bindings into each other until no bound variable is left in any.
struct Solver<'a> {
    bindings: &'a BTreeMap<Var, &'a Term>,
    nodes: AddressMap<Progress>,
    tasks: Vec<Task<'a>>,
    values: Vec<Changed>,
}

enum Progress {
    /// On the path from the root, so meeting it again closes a cycle.
    Entered,
    Solved(Changed),
}

enum Task<'a> {
    /// Solve a term that lies within the binding of this variable.
    Enter(&'a Term, Var),
    /// The arguments of the node at this address are solved.
    Leave(&'a Term, usize),
    /// This binding is solved, and replaces its variable even if it has not changed.
    Replace(&'a Term),
}

impl<'a> Solver<'a> {
    fn solve(bindings: &'a BTreeMap<Var, &'a Term>) -> Result<Subst, UnifyError> {
        let mut solver =
            Self { bindings, nodes: AddressMap::default(), tasks: Vec::new(), values: Vec::new() };
        bindings.iter().map(|(&var, binding)| Ok((var, solver.solve_binding(var, binding)?))).collect()
    }

    fn solve_binding(&mut self, var: Var, binding: &'a Term) -> Result<Term, UnifyError> {
        self.enter(binding, var)?;
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Enter(term, within) => self.enter(term, within)?,
                Task::Leave(term, address) => {
                    let value =
                        rebuild(term, self.values.drain(self.values.len() - term.arguments().len()..));
                    self.nodes.insert(address, Progress::Solved(value.clone()));
                    self.values.push(value);
                }
                Task::Replace(binding) => {
                    let value = self.take_value(binding);
                    self.values.push(Some(value));
                }
            }
        }
        Ok(self.take_value(binding))
    }

    fn enter(&mut self, term: &'a Term, within: Var) -> Result<(), UnifyError> {
        if let View::Var(var) = term.view()
            && let Some(&binding) = self.bindings.get(&var)
        {
            self.tasks.extend([Task::Replace(binding), Task::Enter(binding, var)]);
        } else if let Some(address) = term.address().filter(|_| !term.is_ground()) {
            match self.nodes.get(&address) {
                Some(Progress::Entered) => return Err(UnifyError::Occurs(within)),
                Some(Progress::Solved(value)) => self.values.push(value.clone()),
                None => {
                    self.nodes.insert(address, Progress::Entered);
                    self.tasks.push(Task::Leave(term, address));
                    self.tasks.extend(term.arguments().iter().rev().map(|term| Task::Enter(term, within)));
                }
            }
        } else {
            self.values.push(None);
        }
        Ok(())
    }

    /// The solved form of `term`, which was the last to be entered.
    fn take_value(&mut self, term: &Term) -> Term {
        self.values.pop().flatten().unwrap_or_else(|| term.clone())
    }
}
