//! The plainest interpreter of the language, to hold the machine against.
//!
//! It rewrites a graph. Each step starts again from the root of a computation, and each choice copies the
//! whole graph, so there is no stack, trail or update to get wrong. It shares only the parser and the type
//! checker with the machine: it works from the rules, and uses no tree and no flat form.

mod graph;
mod matching;
mod primitive;
mod search;
mod step;

use flcore::__private::maps::{self, Collection};
use flcore::rules::Module;
use flcore::term::{Symbol, Var};
use flcore::types::ConstructorId;
use flcore::{Limit, Program, Term};

use self::graph::{Branch, Node, Ref, Stop};
use self::search::{Event, Tree};
use self::step::Stepper;
use crate::outcome::line;
use crate::{End, Outcome};

/// How many nodes the interpreter may visit for one goal.
const FUEL: usize = 30_000;

/// What depth-first search must yield for each goal, up to `most` lines.
///
/// An outcome ends in [`Limit::Steps`] if the goal takes too long, and in [`End::Unspecified`] where the
/// language leaves open what comes next.
///
/// # Panics
///
/// If a goal is rejected.
pub fn interpret(program: &Program, goals: &[&str], most: usize) -> Vec<Outcome> {
    let unknowns = |goal: &&str| {
        let query = program.query(goal).unwrap_or_else(|problems| panic!("{goal}: {problems}"));
        query.variables().map(String::from).collect()
    };
    let unknowns: Vec<Vec<String>> = goals.iter().map(unknowns).collect();
    let rules =
        (0..goals.len()).map(|i| format!("oracle_goal_{i}({}) => {};\n", unknowns[i].join(", "), goals[i]));
    let program =
        program.extend().text(&rules.collect::<String>()).build().expect("a goal is a right-hand side");
    let outcomes = unknowns.iter().enumerate().map(|(index, names)| {
        let goal = program.function(&format!("oracle_goal_{index}")).expect("it was just added");
        let mut branch = Branch::default();
        let variables: Vec<Ref> = names.iter().map(|_| branch.add(Node::Free)).collect();
        let function = branch.add(Node::Function(goal));
        let call = branch.add(Node::Apply(function, variables.clone()));
        let reader = Reader { module: program.rules(), names, variables: &variables };
        reader.outcome(Tree::new(branch, call, false), most)
    });
    outcomes.collect()
}

/// Turns the branches of one goal into lines.
struct Reader<'a> {
    module: &'a Module,
    names: &'a [String],
    variables: &'a [Ref],
}

impl<'a> Reader<'a> {
    fn outcome(&self, mut tree: Tree<'a>, most: usize) -> Outcome {
        let (mut lines, mut fuel) = (Vec::new(), FUEL);
        let end = loop {
            if lines.len() == most {
                break End::Taken;
            }
            let line = match tree.advance(self.module, &mut fuel, 0) {
                Ok(Event::Progress) => continue,
                Ok(Event::Exhausted) => break End::Exhausted,
                Ok(Event::Answer(branch, value)) => self.line(&branch, Some(value), &mut fuel),
                Ok(Event::Suspended(branch)) => self.line(&branch, None, &mut fuel),
                Err(stop) => Err(stop),
            };
            match line {
                Ok(line) => lines.push(line),
                Err(Stop::Error(kind)) => break End::Error(kind),
                Err(Stop::Unspecified) => break End::Unspecified,
                Err(_) => break End::Limit(Limit::Steps),
            }
        };
        Outcome { lines, end }
    }

    fn line(&self, branch: &Branch<'a>, value: Option<Ref>, fuel: &mut usize) -> Result<String, Stop<'a>> {
        let (mut holes, mut bindings) = (Vec::new(), Vec::new());
        for (name, &variable) in self.names.iter().zip(self.variables) {
            bindings.push(format!("{name} = {}", line(self.term(branch, variable, &mut holes, fuel, 0)?)));
        }
        let value = match value {
            Some(value) => line(self.term(branch, value, &mut holes, fuel, 0)?),
            None => "suspended".to_owned(),
        };
        Ok(if bindings.is_empty() {
            value
        } else {
            line(format_args!("{{{}}} {value}", bindings.join(", ")))
        })
    }

    fn term(
        &self,
        branch: &Branch<'a>,
        at: Ref,
        holes: &mut Vec<Ref>,
        fuel: &mut usize,
        depth: usize,
    ) -> Result<Term, Stop<'a>> {
        Stepper::spend(fuel, depth)?;
        let at = branch.resolve(at);
        Ok(match &branch[at] {
            Node::Free => {
                if !holes.contains(&at) {
                    holes.push(at);
                }
                Term::var(Var::new(holes.iter().take_while(|&&hole| hole != at).count() as u32))
            }
            Node::Data(graph::Head::Int(value), _) => Term::int(*value),
            Node::Data(graph::Head::Float(value), _) => Term::float(value.0),
            Node::Data(graph::Head::Char(value), _) => Term::char(*value),
            Node::Data(graph::Head::Constructor(constructor), fields) => {
                let fields = fields.iter().map(|&field| self.term(branch, field, holes, fuel, depth + 1));
                let fields = fields.collect::<Result<Vec<_>, _>>()?;
                let entries = |map: &Term| {
                    let cells = std::iter::successors(map.arguments()[0].as_cons(), |cell| cell.1.as_cons());
                    Vec::from_iter(cells.flat_map(|cell| cell.0.arguments().to_vec()))
                };
                match (*constructor, &fields[..]) {
                    (maps::EMPTY, _) => Collection::map_of([]),
                    (maps::NODE, [left, key, value, right, _]) => Collection::map_of(
                        [entries(left), vec![key.clone(), value.clone()], entries(right)].concat(),
                    ),
                    (maps::SET, [map]) => Collection::set_of(map),
                    _ => Term::app(self.symbol(*constructor), fields),
                }
            }
            _ => Term::function(),
        })
    }

    fn symbol(&self, constructor: ConstructorId) -> Symbol {
        let declared = &self.module.declarations.constructors[constructor.index()];
        match (constructor, &declared.field_names) {
            (ConstructorId::FALSE, _) => Symbol::FALSE,
            (ConstructorId::TRUE, _) => Symbol::TRUE,
            (ConstructorId::NIL, _) => Symbol::NIL,
            (ConstructorId::CONS, _) => Symbol::CONS,
            (ConstructorId::TUPLE, _) => Symbol::TUPLE,
            (_, Some(names)) => Symbol::new(declared.name.clone()).with_fields(names.iter().cloned()),
            (_, None) => Symbol::new(declared.name.clone()),
        }
    }
}
