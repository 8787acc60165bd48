//! Translates a program and a goal to Prolog.
//!
//! This is Hanus, *Efficient translation of lazy functional logic programs into Prolog* (1995), extended to
//! the whole language, and the flattening of section 3.1 of his survey of 1994. The output defines
//! `main/0`, which prints what `fl run` prints, and `answer/2`, which gives the answers as terms.
//!
//! ```
//! let program = flcore::Program::parse("enum Nat { Z, S(Nat) } half(Z) => Z; half(S(S(n))) => S(half(n));")?;
//! let text = flcore::prolog::Translator::new().take(1).run(&program, "half(x) =:= S(Z)")?;
//! assert!(text.contains("f_half_1('Z', 'Z')."));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The paper's `nstep` chooses among overlapping rules afresh at each step, which finds some answers more
//! than once. That scheme is used as printed when sharing is off and those rules have no guards or laws.
//! Otherwise a call keeps to the rule that it has chosen, as it does on the machine.

mod calls;
mod lift;
mod runtime;
mod survey;
mod syntax;
mod system;
mod tables;
mod translate;

use std::fmt;
use std::sync::Arc;

use syntax::{Clause, Term};
use system::{Callee, System, Value};
use translate::{Compiler, Mode};

use crate::embed::Program;
use crate::source::{Diagnostics, depth};
use crate::term::bounds::show_message;

/// The most arguments that SWI-Prolog allows a predicate.
const MOST_ARGUMENTS: usize = 1024;

/// The text of a Prolog program for `goal`, as the default [`Translator`] writes it.
///
/// # Errors
///
/// As for [`Translator::run`].
pub fn translate(program: &Program, goal: &str) -> Result<String, TranslateError> {
    Translator::new().run(program, goal)
}

/// How to translate. The default keeps the meaning of the program and applies every optimization.
#[derive(Clone, Debug)]
#[must_use]
pub struct Translator {
    sharing: bool,
    simplification: bool,
    direct: bool,
    /// Indexed by [`Optimization`].
    optimizations: [bool; 3],
    take: Option<usize>,
}

/// An optimization of the paper's section 5. None changes an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// Pass the fields of a constructor that has been matched, and not the constructor.
    DeleteConstructors,
    /// Put first the argument that tells the clauses of a predicate apart, where Prolog indexes it.
    SwapArguments,
    /// Resolve `hnf` and `simp` while translating, wherever the root of their argument is known.
    Unfold,
}

impl Default for Translator {
    fn default() -> Self {
        Self { sharing: true, simplification: true, direct: false, optimizations: [true; 3], take: None }
    }
}

impl Translator {
    /// One that keeps the meaning and applies every optimization.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether a call is evaluated at most once. Without sharing, a program with choice is refused.
    pub fn sharing(mut self, is_on: bool) -> Self {
        self.sharing = is_on;
        self
    }

    /// Whether overlapping rules and laws simplify a call before it is narrowed. Without simplification,
    /// every rule is tried, so answers may repeat and the search may not end.
    pub fn simplification(mut self, is_on: bool) -> Self {
        self.simplification = is_on;
        self
    }

    /// Switches one optimization.
    pub fn optimization(mut self, optimization: Optimization, is_on: bool) -> Self {
        self.optimizations[optimization as usize] = is_on;
        self
    }

    /// Whether to flatten functions into plain predicates, which makes the switches above idle. The result
    /// is **strict**: it evaluates every argument and local, so it may fail, loop or repeat an answer where
    /// the program does not.
    pub fn direct(mut self, is_on: bool) -> Self {
        self.direct = is_on;
        self
    }

    /// Makes `main/0` stop after this many answers, or after one if `answers` is 0.
    pub fn take(mut self, answers: usize) -> Self {
        self.take = Some(answers);
        self
    }

    /// The text of a Prolog program for `goal` and the functions that it reaches.
    ///
    /// # Errors
    ///
    /// If the goal has a mistake, or reaches something that cannot be translated.
    pub fn run(&self, program: &Program, goal: &str) -> Result<String, TranslateError> {
        let goal = program.flat_goal(goal)?;
        depth::with_room(program.flat().depth().max(goal.depth()), || {
            let (scheme, reached) = survey::survey(program, &goal, self)?;
            self.write(&lift::lift(program.flat(), &goal, &reached, scheme), scheme)
        })
        .unwrap_or(Err(TranslateError::OutOfMemory))
    }

    fn applies(&self, optimization: Optimization) -> bool {
        self.optimizations[optimization as usize]
    }

    fn write(&self, system: &System, scheme: Scheme) -> Result<String, TranslateError> {
        let mut compiler = Compiler::new(system, scheme, self);
        let modes = match scheme.simplifying {
            Simplifying::No => &[Mode::Narrow][..],
            _ => &[Mode::Narrow, Mode::Simplify, Mode::Step],
        };
        let mut groups = vec![self.goal(&mut compiler)];
        for &mode in modes {
            for (index, function) in system.functions.iter().enumerate() {
                // Overlapping rules are narrowed in single steps only, and the goal never is.
                let is_needed = if mode == Mode::Narrow { !function.overlapping } else { index != 0 };
                if is_needed {
                    groups.push(compiler.function(index, mode));
                }
            }
        }
        if !scheme.direct {
            groups.extend(modes.iter().map(|&mode| compiler.dispatcher(mode)));
        }
        groups.extend([tables::constructors(system), tables::spellings(system)]);

        let mut text = scheme.heading();
        for group in groups {
            text.push('\n');
            for clause in group {
                if let Term::App(name, arguments) = &clause.head
                    && arguments.len() > MOST_ARGUMENTS
                {
                    return Err(TranslateError::TooWide { predicate: name.clone() });
                }
                clause.write(&mut text);
            }
        }
        let support = runtime::support(&text, scheme);
        Ok(text + "\n% Run-time support.\n" + &support)
    }

    /// The clauses through which the run-time support reaches the goal.
    fn goal(&self, compiler: &mut Compiler<'_>) -> Vec<Clause> {
        let unknowns = &compiler.system.functions[0].parameters;
        // A name such as `mod` would be read as an operator before an infix `-`.
        let entry = |own: &syntax::Variable| Term::app("-", [Term::atom(&own.hint), Term::Var(own.clone())]);
        let mut body = Vec::new();
        let arguments: Vec<Value> = unknowns.iter().cloned().map(Value::Var).collect();
        let result = compiler.fresh("H");
        compiler.enter(
            Mode::Narrow,
            Callee::Defined(0),
            &arguments,
            std::slice::from_ref(&result),
            &mut body,
        );
        let count = compiler.fresh("Count");
        let enough = self.take.map_or(Term::atom("fail"), |take| {
            Term::Infix(">=", Box::new([count.clone(), Term::Int(take.min(1 << 59) as i64)]))
        });
        vec![
            Clause::fact(Term::app("unknowns", [Term::list(unknowns.iter().map(entry))])),
            Clause { head: Term::app("goal", [Term::list(unknowns.iter().map(entry)), result]), body },
            Clause { head: Term::app("most_answers", [count]), body: vec![enough] },
        ]
    }
}

/// What the options come to for one goal.
#[derive(Clone, Copy)]
struct Scheme {
    sharing: bool,
    direct: bool,
    /// Whether `&` occurs.
    threads: bool,
    simplifying: Simplifying,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Simplifying {
    /// No call is simplified (section 3).
    No,
    /// A function's tree serves for both simplification and narrowing (section 4).
    ByTrees,
    /// Its simplification rules are tried beside its narrowing: see `watch` in `runtime.pl`.
    ByWatches,
}

impl Scheme {
    fn watches(self) -> bool {
        self.simplifying == Simplifying::ByWatches
    }

    fn heading(self) -> String {
        let mut text =
            "% Translated by flcore. To print the answers: swipl -g main -t halt FILE\n".to_owned();
        if self.direct {
            text +=
                "% Warning: flattened predicates are strict. They evaluate every argument, needed or not.\n";
        }
        if self.threads {
            text += "% This program uses `&`, which needs the coroutining of SWI-Prolog.\n";
        }
        text
    }
}

/// Why there is no translation.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum TranslateError {
    /// The goal has mistakes, or reaches a function or a type that is `#[strict]`.
    #[error(transparent)]
    Invalid(#[from] Diagnostics),
    /// The goal reaches something that cannot be translated.
    #[error("{} {construct}", function.as_ref().map_or("the goal".to_owned(), |name| format!("`{name:.200}`")))]
    #[non_exhaustive]
    Refused {
        /// What it is.
        construct: Construct,
        /// The function in which it stands; `None` for the goal itself.
        function: Option<Arc<str>>,
    },
    /// A function has too many variables at once.
    #[error(
        "the predicate `{predicate:.200}` would have more than {MOST_ARGUMENTS} arguments; split its function"
    )]
    #[non_exhaustive]
    TooWide {
        /// The predicate that would hold them.
        predicate: Arc<str>,
    },
    /// The system refused to provide a stack for the translation.
    #[error("there is not enough memory to translate this program")]
    OutOfMemory,
}

impl fmt::Debug for TranslateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(diagnostics) => f.debug_tuple("Invalid").field(diagnostics).finish(),
            Self::Refused { construct, function } => show_message(f, |f| {
                f.debug_struct("Refused").field("construct", construct).field("function", function).finish()
            }),
            Self::TooWide { predicate } => {
                show_message(f, |f| f.debug_struct("TooWide").field("predicate", predicate).finish())
            }
            Self::OutOfMemory => f.write_str("OutOfMemory"),
        }
    }
}

/// A part of the language that is [refused](TranslateError::Refused).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construct {
    /// An `extern` function.
    Extern,
    /// `values(e)`.
    Values,
    /// `?`, or rules that may disagree, with sharing off.
    ChoiceWithoutSharing,
    /// `free` or `_`, with sharing off.
    FreeWithoutSharing,
    /// A built-in function that is not an operator, such as `pow`.
    Builtin,
    /// A literal or an operator of `f64`.
    Float,
}

/// What is wrong with a function that has it, to follow the function's name.
impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Extern => "is `extern`, so Prolog cannot call it; define it by rules",
            Self::Builtin => "is built in, and has no translation to Prolog; define it by rules",
            Self::Float => "uses `f64`, which has no translation to Prolog",
            Self::Values => "uses `values`, which has no translation to Prolog",
            Self::ChoiceWithoutSharing => "makes a choice, so its answers would change without sharing",
            Self::FreeWithoutSharing => {
                "makes a `free` variable, so its answers would change without sharing"
            }
        })
    }
}
