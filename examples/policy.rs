//! Access rules over data that changes: nested groups, cycles among them, and bans. One set of rules
//! says whether a user may, lists what they may read, and lists who may read a document.

use flcore::{SearchError, Tables};
use flcore_macros::include_rules;

include_rules!(mod policy, "examples/policy.fl");

use policy::Action::{Edit, Read};

/// Asks each question, changes the rows, and asks again.
pub fn main() -> Result<(), SearchError> {
    let mut facts = policy::Facts::new();
    facts.user().extend([("ada",), ("bo",), ("cy",)]);
    facts.member().extend([("ada", "design"), ("bo", "design"), ("cy", "sales")]);
    facts.member().extend([
        ("design", "staff"),
        ("sales", "staff"),
        ("staff", "everyone"),
        ("everyone", "staff"),
    ]);
    facts.grant().extend([("everyone", "wiki", Read), ("design", "plan", Read), ("design", "plan", Edit)]);

    // Each search finds the tables that earlier ones have left here, if their rows have not changed.
    let tables = Tables::new(16 << 20);
    let report = |facts: &policy::Facts| {
        let verdict = policy::may("bo", "plan", Edit).facts(facts).tables(&tables).next().transpose()?;
        let documents: Result<Vec<_>, _> = policy::readable("bo").facts(facts).tables(&tables).collect();
        let readers: Result<Vec<_>, _> = policy::readers("plan").facts(facts).tables(&tables).collect();
        println!(
            "bo may edit the plan: {}; reads {:?}; the plan's readers are {:?}",
            verdict.is_some(),
            documents?,
            readers?
        );
        Ok(())
    };
    report(&facts)?;

    let before = facts.clone();
    facts.banned().insert("bo", "plan");
    facts.member().insert("cy", "design");
    report(&facts)?;
    report(&before)
}
