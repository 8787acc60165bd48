//! Putting a program together.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;

use super::data::{Data, Samples, Value};
use super::host_types::HostTypes;
use super::{Parts, Program, Row, Runnable};
use crate::backend::bytecode::Bodies;
use crate::convert::description::Describe;
use crate::embed::HostFunction;
use crate::front::check::library;
use crate::front::check::{self, Checked, ModuleSources, Texts};
use crate::ir::rules::FunctionId;
use crate::ir::tree::DefinitionalTree;
use crate::ir::types::Origin;
use crate::ir::types::split_path;
use crate::ir::{flat, rules};
use crate::machine::host::Implementation;
use crate::machine::run::native::Native;
use crate::source::budget::Limits;
use crate::source::{Diagnostics, Problem, Source, Span, overdraft};
use crate::term::Term;

/// The makings of a [`Program`].
///
/// All of its parts share one scope, and may come in any order. Mistakes in them are reported together
/// by [`build`](Self::build).
#[derive(Clone, Default)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder {
    sources: Vec<Source>,
    modules: ModuleSources,
    data: Data,
    host_types: HostTypes,
    functions: IndexMap<Arc<str>, Implementation>,
    trees: IndexMap<Arc<str>, DefinitionalTree>,
    pub(super) limits: Limits,
    /// Native code, and the number of sources that it was generated from.
    native: Option<(&'static Native, usize)>,
}

impl Builder {
    /// Adds rules, under a name for diagnostics.
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Adds `source` as the module at `path`, such as `net` or `net::ports`.
    ///
    /// It is the text for `mod net;`, since the library reads no file by itself. That line may be left out. The
    /// other methods name a function in a module by its path.
    ///
    /// ```
    /// use flcore::{Program, Source};
    ///
    /// let ports = Source::new("ports.fl", "pub fn open(i64) -> bool; open(port) => port == 443;");
    /// let program = Program::builder().text("mod ports; use ports::open;").module("ports", ports).build()?;
    /// assert!(program.query("open(443)")?.search().values::<bool>().next().unwrap()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn module(mut self, path: &str, source: Source) -> Self {
        self.modules.insert(self.sources.len(), path.into());
        self.source(source)
    }

    /// Adds rules that have no file.
    pub fn text(self, text: &str) -> Self {
        let name = if self.sources.is_empty() {
            "<rules>".to_owned()
        } else {
            format!("<rules {}>", self.sources.len() + 1)
        };
        self.source(Source::new(name, text))
    }

    /// Declares the Rust type `T`, which derives `IntoTerm`, and each derived type that it mentions.
    ///
    /// So the rules need not repeat them. A type is declared once, however often it is reached, and a generic
    /// one with its parameters. If a source declares the same name, that declaration stays, and each
    /// difference is a mistake. That is also the way to declare a type whose fields cannot all describe
    /// themselves, such as a `Term` or one with conversions written by hand.
    ///
    /// `T` may be any standard type around derived ones, as in `declare::<(User, Vec<Role>)>()`. A type that
    /// derives only `FromTerm` is written as a result: `declare::<fn() -> Verdict>()`.
    pub fn declare<T: Describe + ?Sized>(mut self) -> Self {
        self.host_types.add(T::SHAPE);
        self
    }

    /// Adds the rule `name(a, b, ..) => true` for each row `(a, b, ..)`. A repeated row counts once.
    ///
    /// Many rows take the time and the memory of [stored ones](crate::Facts), and have an index for whichever
    /// arguments are known. They are data: no text in them is read as rules. Their types must be declared, and a
    /// source may hold a signature for `name`, but no rules for it. A mistake names its row,
    /// counted from 1 over all that were added for `name`.
    ///
    /// ```
    /// let program = flcore::Program::builder()
    ///     .facts("parent", [("Ada", "Byron"), ("Ada", "Anne"), ("Byron", "Jack")])
    ///     .text("grandparent(x) if parent(x, y) && parent(y, z) => z where free(y, z);")
    ///     .build()?;
    /// let mut found = program.query("grandparent(x)")?.bind("x", "Ada")?.search().values::<String>();
    /// assert_eq!(found.next().unwrap()?, "Jack");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn facts(mut self, name: &str, rows: impl IntoIterator<Item: Row>) -> Self {
        self.data.add_rows(name, rows, Value::True);
        self
    }

    /// Like [`facts`](Self::facts), but the last column is the value: a row `(key, value)` is the rule
    /// `name(key) => value`. A key has one value, unless a signature marks the function `#[nondet]`.
    ///
    /// ```
    /// let prices = std::collections::BTreeMap::from([("tea", 3), ("cake", 5)]);
    /// let program = flcore::Program::builder().table("price", prices).build()?;
    /// let answer = program.query("price(item) =:= 5")?.search().next().unwrap()?;
    /// assert_eq!(answer.get::<String>("item")?, "cake");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn table(mut self, name: &str, rows: impl IntoIterator<Item: Row>) -> Self {
        self.data.add_rows(name, rows, Value::LastColumn);
        self
    }

    /// Adds the rule `left => right`, after any others that were given as data for that function.
    ///
    /// `left` applies the function's name to patterns. In `right`, a symbol that starts with an upper-case
    /// letter is a constructor. An operator such as `"+"` or `"=:="`, or `"if"` with three arguments, means
    /// what it does in text, and any other symbol is a call. A variable that is not in `left` is free.
    ///
    /// ```
    /// use flcore::term::{Term, Var};
    ///
    /// let x = || Term::var(Var::new(0));
    /// let program = flcore::Program::builder()
    ///     .rule(Term::app("double", [x()]), Term::app("+", [x(), x()]))
    ///     .build()?;
    /// assert_eq!(program.query("double(21)")?.search().values::<i64>().next().unwrap()?, 42);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rule(mut self, left: Term, right: Term) -> Self {
        self.data.add_rule(left, None, right);
        self
    }

    /// Adds the [rule](Self::rule) `left if guard => right`.
    pub fn rule_if(mut self, left: Term, guard: Term, right: Term) -> Self {
        self.data.add_rule(left, Some(guard), right);
        self
    }

    /// Implements `extern fn name`, in place of any earlier implementation.
    ///
    /// `function` gets its arguments in normal form, and the call waits while one holds an unbound
    /// variable. It returns a value or a [`Reply`](crate::Reply). It should give the same result for
    /// the same arguments, since a search may repeat a call, or make one whose result it then does not
    /// use. If it panics, the search ends with an error. Limits cannot interrupt it.
    pub fn function<Signature>(mut self, name: &str, function: impl HostFunction<Signature>) -> Self {
        self.functions.insert(name.into(), function.into_implementation());
        self
    }

    /// Evaluates the function `name` by `tree`, and not by the one that its rules would get.
    pub fn tree(mut self, name: &str, tree: DefinitionalTree) -> Self {
        self.trees.insert(name.into(), tree);
        self
    }

    /// Refuses the program if compiling it takes more than this many steps. The default is 2,000,000,000.
    ///
    /// A step is a small piece of work, such as a visit to one node of a rule. The count is repeatable, but
    /// may change between releases. Each goal of the program gets the same number afresh, and
    /// [`Program::extend`] keeps it. Running a goal has [limits of its own](crate::Search::max_steps).
    ///
    /// ```
    /// let rules: String = (0..1000).map(|n| format!("square({n}) => {};", n * n)).collect();
    /// let refusal = flcore::Program::builder().text(&rules).max_steps(50_000).build().unwrap_err();
    /// assert!(refusal.to_string().contains("compiling reached its limit of 50000 steps"));
    /// ```
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = steps;
        self
    }

    /// Refuses the program if compiling it takes more than this many bytes. The default is 8 GiB.
    ///
    /// It is a repeatable estimate, which covers the program that results but not the sources and the rows
    /// that the builder was given. It passes to goals and extensions as [`max_steps`](Self::max_steps) does.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// Checks and compiles the program. An `extern` function that has no implementation is an error
    /// only when it is called.
    ///
    /// # Errors
    ///
    /// Every mistake that was found, with its place; or only that compiling reached a limit.
    pub fn build(self) -> Result<Program, Diagnostics> {
        match overdraft::within(self.limits, Span::NOWHERE, || self.compile()) {
            Ok((checked, mut runnable)) => {
                self.fitting_native().inspect(|native| runnable.attach(native));
                Ok(Program(Arc::new(Parts {
                    recipe: self,
                    checked,
                    runnable,
                    spelled_out: Default::default(),
                })))
            }
            Err(mut problems) => {
                self.data.name_places(&mut problems);
                Err(Diagnostics::new(problems, &self.sources))
            }
        }
    }

    /// Adds the implementations of `extern` functions that `program` was given, as for a transformed
    /// version of its rules.
    pub fn functions_of(mut self, program: &Program) -> Self {
        self.functions.extend(program.0.recipe.functions.clone());
        self
    }

    pub(crate) fn native(mut self, native: &'static Native) -> Self {
        self.native = Some((native, self.sources.len()));
        self
    }

    /// The native code, if the rules are those that it was generated from. A builder is only ever added to.
    fn fitting_native(&self) -> Option<&'static Native> {
        let (native, sources) = self.native?;
        let is_bare = self.data.is_empty() && self.host_types.is_empty() && self.trees.is_empty();
        (sources == self.sources.len() && is_bare).then_some(native)
    }

    pub(super) fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub(super) fn module_of(&self, source: usize) -> Option<&str> {
        self.modules.get(&source).map(|path| &**path)
    }

    fn check(&self, texts: Texts, samples: &Samples) -> Result<Checked, Vec<Problem>> {
        let (mut items, mut problems) = check::parse(&self.sources, &self.modules);
        if !self.host_types.is_empty() {
            self.host_types.append_to(&mut items, &mut problems);
        }
        if !self.data.is_empty() {
            self.data.append_to(samples, &mut items, &mut problems);
        }
        check::items(items, problems, texts)
    }

    /// The rules with no text packed. They have been built, so only the system can refuse this.
    pub(super) fn spelled_out_rules(&self) -> rules::Module {
        let check = || self.check(Texts::SpelledOut, &self.data.samples(Texts::SpelledOut));
        let checked = overdraft::within(Limits::NONE, Span::NOWHERE, check);
        checked.expect("there is a stack for rules that have been checked before").module
    }

    fn compile(&self) -> Result<(Checked, Runnable), Vec<Problem>> {
        // A given tree spells out each symbol of its rules.
        let texts = if self.trees.is_empty() { Texts::Packed } else { Texts::SpelledOut };
        let mut samples = self.data.samples(texts);
        loop {
            let (checked, runnable) = self.compile_samples(texts, &samples)?;
            if let Some(given) = self.data.load(&mut samples, &checked, &runnable.interface) {
                runnable.interface.give(given);
                return Ok((checked, runnable));
            }
        }
    }

    fn compile_samples(&self, texts: Texts, samples: &Samples) -> Result<(Checked, Runnable), Vec<Problem>> {
        let mut checked = self.check(texts, samples)?;
        self.data.mark(samples, &mut checked);
        let (mut implementations, mut trees) = (HashMap::new(), BTreeMap::new());
        let mut problems = self.host_types.drift(&checked.module.declarations);
        for (name, implementation) in &self.functions {
            match extern_function(&checked, name, implementation) {
                Ok(id) => _ = implementations.insert(id, implementation.clone()),
                Err(problem) => problems.push(*problem),
            }
        }
        for (name, tree) in &self.trees {
            match checked.function(name) {
                Some(id) => _ = trees.insert(id, tree.clone()),
                None => problems.push(Problem::new(
                    Span::NOWHERE,
                    format!("there is no function `{name}` to give a tree"),
                )),
            }
        }
        // All that calls a function with another tree has to be compiled anew.
        if trees.keys().any(|id| checked.module.functions[id.index()].attributes.deferred) {
            library::complete_rules(&mut checked.module);
        }
        let runnable = flat::lower(&checked.module, checked.depth, &trees, library::flat).and_then(|flat| {
            // A program with packed text shows neither of these forms, but makes them anew.
            let bodies = if checked.is_packed { Bodies::Taken } else { Bodies::Kept };
            if checked.is_packed {
                checked.module.functions.iter_mut().for_each(|function| function.rules = Vec::new());
            }
            Runnable::new(&checked.module, flat, bodies, &implementations)
        });
        match runnable {
            Ok(runnable) if problems.is_empty() => return Ok((checked, runnable)),
            Ok(_) => {}
            Err(more) => problems.extend(more),
        }
        Err(problems)
    }
}

/// The function that `implementation` is for.
fn extern_function(
    checked: &Checked,
    name: &str,
    implementation: &Implementation,
) -> Result<FunctionId, Box<Problem>> {
    let Some(id) = checked.function(name) else {
        let problem = Problem::new(
            Span::NOWHERE,
            format!("the host implements `{name}`, which the rules do not declare"),
        );
        let (module, name) = split_path(name);
        let place = if module.is_empty() { "the rules".to_owned() } else { format!("the module `{module}`") };
        return Err(problem.help(format!("add `extern fn {name}(..) -> ..;` to {place}")).into());
    };
    let function = checked.declared(id);
    let (declared, given) = (function.signature.parameters.len(), implementation.arity);
    if !function.attributes.external || function.origin == Origin::Prelude {
        Err(Problem::new(function.span, format!("the host implements `{name}`, which is not `extern`"))
            .into())
    } else if declared != given {
        let message = format!("`{name}` takes {declared} arguments here, but {given} in its implementation");
        Err(Problem::new(function.span, message).into())
    } else {
        Ok(id)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources: Vec<&str> = self.sources.iter().map(Source::name).collect();
        f.debug_struct("Builder")
            .field("sources", &sources)
            .field("functions", &self.functions.keys())
            .finish_non_exhaustive()
    }
}
