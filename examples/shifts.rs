//! A shift plan for a ward: the week that grants the most wishes, found within a time limit.
//!
//! `is_legal` and `unhappiness` are ordinary functions, which can check a plan that someone made by hand. On
//! numbers from `between` they are the constraints.

use std::time::Duration;

use flcore::{Program, SearchError};

const RULES: &str = "
    // A plan has a row for each nurse and a column for each day: 0 is free, 1 early, 2 late and 3 night.
    how_many(shift, shifts) => sum(map(|s| if s == shift { 1 } else { 0 }, shifts));
    is_covered(shifts) => how_many(1, shifts) == 2 && how_many(2, shifts) == 1 && how_many(3, shifts) == 1;

    // A night is followed by a night or a free day, and a late shift not by an early one.
    is_rested([_]) => true;
    is_rested([a, b, ..later]) => (a != 3 || b == 0 || b == 3) && (a != 2 || b != 1) && is_rested([b, ..later]);
    is_humane(week) => is_rested(week) && 2 <= off && off <= 3 && how_many(3, week) <= 2 where off = how_many(0, week);

    is_legal(plan) => all(is_humane, plan) && all(|day| is_covered(map(|week| nth(week, day), plan)), range(0, 7));

    // A wish is a nurse, a day that they want free, and how much.
    unhappiness(plan, wishes) =>
        sum(map(|(nurse, day, weight)| if nth(nth(plan, nurse), day) == 0 { 0 } else { weight }, wishes));

    week(nurses, wishes) if is_legal(plan) => (unhappiness(plan, wishes), plan)
        where plan = map(|_| map(|_| between(0, 3), range(0, 7)), range(0, nurses));
";

/// Plans a week and prints it.
pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let nurses = ["Ada", "Bo", "Cem", "Dee", "Eli", "Fay"];
    let wishes = [(0, 5, 3), (0, 6, 3), (1, 5, 2), (2, 5, 1), (2, 0, 2), (3, 2, 3), (4, 6, 1), (5, 0, 2)];

    let query = Program::parse(RULES)?.query("week(nurses, wishes)")?;
    let query = query.bind("nurses", nurses.len() as i64)?.bind("wishes", wishes.to_vec())?;
    let (mut best, mut verdict) = (None, "no plan is better");
    for found in query.search().minimize().timeout(Duration::from_secs(60)).values::<(i64, Vec<Vec<u8>>)>() {
        match found {
            Ok(better) => best = Some(better),
            Err(SearchError::Limit(_)) => {
                verdict = "the best in the time given";
                break;
            }
            Err(error) => return Err(error.into()),
        }
    }

    let (unhappiness, plan) = best.ok_or("no plan was found")?;
    println!("      Mon   Tue   Wed   Thu   Fri   Sat   Sun");
    for (nurse, week) in nurses.iter().zip(plan) {
        let days =
            week.iter().map(|&shift| format!("{:6}", ["-", "early", "late", "night"][usize::from(shift)]));
        println!("{nurse:6}{}", String::from_iter(days).trim_end());
    }
    println!("unhappiness {unhappiness}: {verdict}");
    Ok(())
}
