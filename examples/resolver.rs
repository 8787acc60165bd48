//! A dependency resolver: one version of each package, the newest that work together.
//!
//! The registry is loaded as an indexed table. The rules have no code for going back on a choice, since a
//! conflict is just a branch with no answer.

use flcore::Program;

const RULES: &str = "
    // Each version of a package, newest first, with what it needs: a name, and the least and most version.
    #[nondet]
    fn release(String) -> (i64, [(String, i64, i64)]);

    resolve([], chosen) => reverse(chosen);
    resolve([(name, least, most), ..rest], chosen) => match lookup(chosen, name) {
        Some(fixed) if least <= fixed && fixed <= most => resolve(rest, chosen),
        None if least <= version && version <= most => resolve(rest ++ needs, [(name, version), ..chosen]),
    } where (version, needs) = release(name);
";

/// Resolves three sets of requirements.
pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = [
        ("web", (3, vec![("http", 2, 2), ("log", 1, 2)])),
        ("web", (2, vec![("http", 1, 2), ("log", 1, 1)])),
        ("http", (2, vec![("tls", 3, 3)])),
        ("http", (1, vec![("tls", 1, 2)])),
        ("database", (1, vec![("tls", 1, 2), ("log", 1, 2)])),
        ("tls", (3, vec![])),
        ("tls", (2, vec![])),
        ("log", (2, vec![])),
        ("log", (1, vec![])),
    ];
    let program = Program::builder().text(RULES).table("release", registry).build()?;
    let resolve = program.query("resolve(wanted, [])")?;

    for wanted in [
        vec![("web", 1, 3)],
        // The database needs an older `tls`, which rules out `http` 2, and so `web` 3.
        vec![("web", 1, 3), ("database", 1, 1)],
        vec![("web", 3, 3), ("database", 1, 1)],
    ] {
        // Resolution can take exponential time, so bound it.
        let search = resolve.bind("wanted", &wanted)?.search().max_steps(1_000_000);
        match search.values::<Vec<(String, u32)>>().next() {
            Some(picks) => println!("{wanted:?} resolves to {:?}", picks?),
            None => println!("{wanted:?} has a conflict"),
        }
    }
    Ok(())
}
