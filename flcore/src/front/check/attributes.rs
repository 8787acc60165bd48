//! Which attributes there are, and where each may stand.

use super::report::Report;
use crate::front::syntax::ast::{Attribute, Preface};
use crate::source::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Nondet,
    Confluent,
    Rigid,
    Strict,
    Specialize,
    Simplify,
    Derive,
    Stored,
    Tabled,
    Default,
}

const MARKS: [(&str, Mark); 10] = [
    ("nondet", Mark::Nondet),
    ("confluent", Mark::Confluent),
    ("rigid", Mark::Rigid),
    ("strict", Mark::Strict),
    ("specialize", Mark::Specialize),
    ("simplify", Mark::Simplify),
    ("stored", Mark::Stored),
    ("tabled", Mark::Tabled),
    ("default", Mark::Default),
    ("derive", Mark::Derive),
];

/// What an attribute stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    DataType,
    /// A variant, a field, an `extern type`, a constant, an alias, a module or a `use`.
    Elsewhere,
    Signature,
    FirstRule,
    LaterRule,
}

/// The attributes of `preface` that are right for `place`. The others are reported.
pub(super) fn marks<'a>(
    preface: &'a Preface,
    place: Place,
    report: &mut Report,
) -> Vec<(Mark, &'a Attribute)> {
    preface
        .attributes
        .iter()
        .filter_map(|attribute| Some((mark(attribute, place, report)?, attribute)))
        .collect()
}

fn mark(attribute: &Attribute, place: Place, report: &mut Report) -> Option<Mark> {
    let (name, span) = (&*attribute.name.text, attribute.name.span);
    let Some(&(_, mark)) = MARKS.iter().find(|(known, _)| *known == name) else {
        let known: Vec<String> = MARKS.iter().map(|(known, _)| format!("`{known}`")).collect();
        let problem = Problem::new(span, format!("unknown attribute `{name}`"));
        let problem = problem.help(format!("the attributes are {}", known.join(", ")));
        report.unknown(problem, name, MARKS.map(|(known, _)| known));
        return None;
    };
    let (places, home): (&[Place], _) = match mark {
        Mark::Derive => (&[Place::DataType], "an `enum` or a `struct`"),
        Mark::Simplify => (&[Place::FirstRule, Place::LaterRule], "the rule that is a law"),
        Mark::Default => (&[Place::FirstRule, Place::LaterRule], "the last rule of a function"),
        Mark::Stored => (&[Place::Signature], "a signature, in place of the function's rules"),
        Mark::Strict => (
            &[Place::DataType, Place::Signature, Place::FirstRule],
            "an `enum`, a `struct`, a function's signature or its first rule",
        ),
        _ => (&[Place::Signature, Place::FirstRule], "a function's signature or its first rule"),
    };
    report.push(if !places.contains(&place) {
        Problem::new(span, format!("`#[{name}]` cannot stand here")).help(format!("move it to {home}"))
    } else if attribute.arguments.is_some() == (mark == Mark::Derive)
        || matches!(mark, Mark::Stored | Mark::Tabled)
    {
        return Some(mark);
    } else if mark == Mark::Derive {
        Problem::new(span, "`derive` needs a list of traits").help("write `#[derive(Clone, Debug)]`")
    } else {
        Problem::new(span, format!("`{name}` takes no arguments")).help(format!("write `#[{name}]`"))
    });
    None
}
