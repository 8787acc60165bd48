//! Strategies: which steps to try in a state.

mod context;
mod demand;
mod eager;
mod redundancy;
mod requirements;
mod residuation;
mod resolution;
mod unification;

use std::fmt;
use std::str::FromStr;

pub use context::{Calls, Context};
pub use requirements::{Completeness, Requirements, Scope, Setting};

use super::Property;
use super::search::State;
use crate::machine::Limit;
use crate::source::Diagnostics;

/// Chooses the steps of a search. Every [move](crate::narrowing::Move) is sound, so a strategy can lose
/// solutions but cannot invent one. Normalization, conditions and limits are the search's business.
///
/// ```
/// use flcore::Limit;
/// use flcore::narrowing::{Calls, Context, Move, State, Strategy, Trs};
///
/// struct RightmostInnermost;
///
/// impl Strategy for RightmostInnermost {
///     fn propose(&self, state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
///         match context.calls(state, 0, Calls::Innermost)?.last() {
///             Some((place, call)) => context.narrow(place, call),
///             None => context.propose(Move::reflect(0)),
///         }
///     }
/// }
///
/// let trs: Trs = "(format TRS) (fun f 1) (fun a 0) (rule (f a) a)".parse()?;
/// let solution = trs.goal("f(X) = f(Y)")?.narrow(RightmostInnermost).next().unwrap()?;
/// assert_eq!(solution.to_string(), "{X = a, Y = a}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Strategy: Send + Sync {
    /// Proposes the moves to try in `state`, which has at least one equation.
    ///
    /// # Errors
    ///
    /// Those of `context`.
    fn propose(&self, state: &State, context: &mut Context<'_>) -> Result<(), Limit>;

    /// Whether to keep a state that a move has just made. This is the place for tests on its
    /// [history](State::history).
    ///
    /// # Errors
    ///
    /// Those of `context`.
    fn admits(&self, _state: &State, _context: &mut Context<'_>) -> Result<bool, Limit> {
        Ok(true)
    }

    /// What it needs in order to be complete, if that is known.
    fn requirements(&self, _setting: Setting) -> Option<Requirements> {
        None
    }
}

/// The strategies of table 1 of the survey. Each parses from and displays as its [name](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Standard {
    /// Every rule at every position.
    Simple,
    /// Only at positions that no substitution has brought in.
    Basic,
    /// Basic, and never to the left of an earlier step.
    LeftToRightBasic,
    /// Left-to-right basic, with tests so that no two derivations give the same substitution.
    Lse,
    /// At the leftmost innermost call.
    Innermost,
    /// At any innermost basic call, which may also be passed over.
    InnermostBasic,
    /// Innermost basic, at the leftmost such call only.
    Selection,
    /// At the leftmost outermost call with which a rule unifies.
    Outermost,
    /// Any derivation in which no step could have come before an earlier one below it.
    Outer,
    /// At the outermost call, or at an inner one whose value a rule demands.
    Lazy,
    /// Only the steps that definitional trees show to be needed.
    Needed,
    /// Resolution on the flattened goal, of the literals whose results are needed.
    OutermostResolution,
    /// Rules at the root only, among the transformations of syntactic unification.
    LazyUnification,
    /// Resolution for predicates, while a call of a function waits until it is ground.
    Residuation,
}

impl Standard {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Simple,
        Self::Basic,
        Self::LeftToRightBasic,
        Self::Lse,
        Self::Innermost,
        Self::InnermostBasic,
        Self::Selection,
        Self::Outermost,
        Self::Outer,
        Self::Lazy,
        Self::Needed,
        Self::OutermostResolution,
        Self::LazyUnification,
        Self::Residuation,
    ];

    /// Its name on the command line, such as `left-to-right-basic`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Simple => "simple",
            Self::Basic => "basic",
            Self::LeftToRightBasic => "left-to-right-basic",
            Self::Lse => "lse",
            Self::Innermost => "innermost",
            Self::InnermostBasic => "innermost-basic",
            Self::Selection => "selection",
            Self::Outermost => "outermost",
            Self::Outer => "outer",
            Self::Lazy => "lazy",
            Self::Needed => "needed",
            Self::OutermostResolution => "outermost-resolution",
            Self::LazyUnification => "lazy-unification",
            Self::Residuation => "residuation",
        }
    }
}

impl Strategy for Standard {
    fn propose(&self, state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
        if state.equations().is_empty() {
            return Ok(());
        }
        match self {
            Self::Simple | Self::Outer => eager::anywhere(state, context, Calls::All),
            Self::Basic => eager::anywhere(state, context, Calls::Basic),
            Self::LeftToRightBasic | Self::Lse => eager::left_to_right_basic(state, context),
            Self::Innermost => eager::innermost(state, context),
            Self::InnermostBasic => eager::innermost_basic(state, context, usize::MAX),
            Self::Selection => eager::innermost_basic(state, context, 1),
            Self::Outermost => eager::outermost(state, context),
            Self::Lazy => demand::strictly(state, context, demand::lazy),
            Self::Needed => demand::strictly(state, context, demand::needed),
            Self::OutermostResolution => resolution::outermost_resolution(state, context),
            Self::LazyUnification => unification::lazy_unification(state, context),
            Self::Residuation => residuation::residuation(state, context),
        }
    }

    fn admits(&self, state: &State, context: &mut Context<'_>) -> Result<bool, Limit> {
        match self {
            Self::Lse => redundancy::passes_lse_tests(state, context),
            Self::Outer => redundancy::is_outer(state, context),
            _ => Ok(true),
        }
    }

    fn requirements(&self, setting: Setting) -> Option<Requirements> {
        use Property::*;
        let (canonical, lazy) =
            (&[Confluent, Terminating][..], &[ConstructorBased, LeftLinear, FreeVariables, Nonambiguous][..]);
        // The last column is what conditions add.
        let (scope, base, own, conditional): (_, _, &[_], &[_]) = match self {
            Self::Simple if setting.normalizes => {
                (Scope::All, canonical, &[ConstructorBased], &[NoExtraVariables])
            }
            Self::Simple => (Scope::All, canonical, &[], &[NoExtraVariables]),
            Self::Basic | Self::LeftToRightBasic | Self::Lse | Self::LazyUnification => {
                (Scope::All, canonical, &[], &[Decreasing])
            }
            Self::Innermost => {
                (Scope::Ground, canonical, &[ConstructorBased, TotallyDefined], &[NoExtraVariables])
            }
            Self::InnermostBasic | Self::Selection if setting.is_conditional => {
                (Scope::All, canonical, &[], &[Decreasing])
            }
            Self::InnermostBasic | Self::Selection => (Scope::All, canonical, &[ConstructorBased], &[]),
            Self::Outermost => (
                Scope::Ground,
                canonical,
                &[ConstructorBased, TotallyDefined, NotStrictlySubunifiable],
                &[Decreasing],
            ),
            Self::Outer => (Scope::Normalized, lazy, &[], &[Confluent, NoExtraVariables]),
            Self::Lazy | Self::OutermostResolution => (Scope::Strict, lazy, &[], &[]),
            Self::Needed => (Scope::Strict, lazy, &[InductivelySequential], &[]),
            Self::Residuation => (Scope::Strict, &[][..], &[SufficientlyInstantiated], &[]),
        };
        let conditional = conditional.iter().filter(|_| setting.is_conditional);
        Some(Requirements::new(scope, base.iter().chain(own).chain(conditional).copied()))
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Standard {
    type Err = Diagnostics;

    fn from_str(name: &str) -> Result<Self, Diagnostics> {
        Self::ALL.iter().copied().find(|strategy| strategy.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::ALL.iter().map(|strategy| strategy.name())).join(", ");
            Diagnostics::message(format!("there is no strategy `{name}`; there are {names}"))
        })
    }
}
