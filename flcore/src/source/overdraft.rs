//! Turns an overdrawn [budget](super::budget) into a problem.

use super::budget::{Account, Limits};
use super::{Problem, Span};

impl Account {
    fn advice(&self) -> &'static str {
        if self.steps > self.limits.steps {
            "`Builder::max_steps` raises the limit"
        } else {
            "`Builder::max_memory` raises the limit"
        }
    }

    #[cold]
    fn refusal(&self, span: Span, function: Option<&str>) -> Problem {
        let limit = match self.limits {
            Limits { steps, .. } if self.steps > steps => format!("{steps} steps"),
            Limits { memory, .. } if memory > 0 && memory.is_multiple_of(1 << 20) => {
                format!("{} MiB of memory", memory >> 20)
            }
            Limits { memory, .. } => format!("{memory} bytes of memory"),
        };
        let place = function.map(|name| format!(" in `{name}`")).unwrap_or_default();
        Problem::new(span, format!("compiling reached its limit of {limit}{place}")).help(self.advice())
    }
}

/// Runs `compile` on a new account. If it overdraws that, the one problem says so, at `span` unless a
/// [`check`] knew better.
pub(crate) fn within<T>(
    limits: Limits,
    span: Span,
    compile: impl FnOnce() -> Result<T, Vec<Problem>>,
) -> Result<T, Vec<Problem>> {
    struct Outer(Account);
    impl Drop for Outer {
        fn drop(&mut self) {
            self.0.resume();
        }
    }
    let _outer = Outer(Account::current());
    Account::new(limits).resume();
    let (result, account) = (compile(), Account::current());
    if !account.is_overdrawn() {
        return result;
    }
    let mut problems = result.err().into_iter().flatten();
    let checked = problems.find(|problem| problem.help.as_deref() == Some(account.advice()));
    Err(vec![checked.unwrap_or_else(|| account.refusal(span, None))])
}

/// Refuses to go on, at `span` in `function`, if the account is overdrawn.
#[inline]
pub(crate) fn check(span: Span, function: Option<&str>) -> Result<(), Vec<Problem>> {
    let account = Account::current();
    if account.is_overdrawn() { Err(vec![account.refusal(span, function)]) } else { Ok(()) }
}
