//! Prints the size of each narrowing strategy's search space on a few equations, as a Markdown table.

use std::error::Error;

use flcore::narrowing::{NarrowError, Narrowing, Standard, Trs};

const SYSTEM: &str = include_str!("peano.ari");
const EQUATIONS: [&str; 4] = [
    "add(add(0, 0), add(s(0), X)) = s(0)",
    "add(X, Y) = s(s(0))",
    "add(add(X, Y), Z) = 0",
    "mul(s(X), s(Y)) = s(s(0))",
];
const DEPTH: usize = 8;

/// The narrowing steps in the whole space, or `>` those up to the depth limit.
fn size(mut search: Narrowing) -> String {
    let stop = search.find(|item| !matches!(item, Ok(_) | Err(NarrowError::Suspended(_))));
    format!("{}{}", if stop.is_some() { ">" } else { "" }, search.statistics().narrowings)
}

fn main() -> Result<(), Box<dyn Error>> {
    let trs: Trs = SYSTEM.parse()?;
    println!("| strategy | `{}` |\n| --- |{}", EQUATIONS.join("` | `"), " --- |".repeat(EQUATIONS.len()));
    for &strategy in Standard::ALL {
        print!("| `{strategy}` |");
        for equation in EQUATIONS {
            let search = trs
                .goal(equation)
                .map(|goal| [false, true].map(|is_on| goal.narrow(strategy).normalize(is_on)))?;
            print!(" {} |", search.map(|search| size(search.max_depth(DEPTH))).join(" / "));
        }
        println!();
    }
    Ok(())
}
