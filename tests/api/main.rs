//! Compares the public API of the libraries with the listings beside this file.
//!
//! It runs rustdoc, so it runs only on request: `cargo test --workspace -- --ignored public_api`. With
//! `FL_API=add` it records what is new. A line that has gone always fails, since what was public has to
//! keep working. If a newer compiler only spells a line differently, edit the listing.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

const LIBRARIES: [&str; 3] = ["flcore", "flcore_macros", "flpe"];

/// Of the traits that the compiler implements by itself, only `Send` and `Sync` are promised. The methods of
/// `Debug` and `Display` go without saying.
const UNLISTED: [&str; 6] = [
    "marker::Freeze",
    "marker::Unpin",
    "marker::UnsafeUnpin",
    "marker::StructuralPartialEq",
    "unwind_safe::",
    "::fmt(&self",
];

fn listing(json: &Path) -> Vec<String> {
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build().unwrap();
    let mut seen = BTreeSet::new();
    let lines = api.items().map(ToString::to_string);
    lines
        .filter(|line| !line.contains(" !core::marker") && !UNLISTED.iter().any(|name| line.contains(name)))
        .filter(|line| seen.insert(line.clone()))
        .collect()
}

fn missing_from<'a>(these: &'a [String], those: &[String]) -> Vec<&'a String> {
    let those: BTreeSet<_> = those.iter().collect();
    these.iter().filter(|line| !those.contains(line)).collect()
}

#[test]
#[ignore = "runs rustdoc on the libraries"]
fn the_public_api_is_as_recorded() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/api");
    // CI's clippy has checked the dependencies there.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("lint");
    let mut rustdoc = Command::new(env!("CARGO"));
    rustdoc
        .args(["doc", "--workspace", "--no-deps", "--all-features", "--target-dir"])
        .arg(&target)
        .env("RUSTDOC", here.join("rustdoc-json"));
    assert!(rustdoc.status().unwrap().success(), "the documentation has warnings");

    for library in LIBRARIES {
        let now = listing(&target.join(format!("doc/{library}.json")));
        let file = here.join(format!("{library}.txt"));
        let recorded: Vec<String> = fs::read_to_string(&file).unwrap().lines().map(String::from).collect();
        let (gone, new) = (missing_from(&recorded, &now), missing_from(&now, &recorded));
        assert!(gone.is_empty(), "{library} has lost or changed {gone:#?}");
        if env::var("FL_API").is_ok_and(|request| request == "add") {
            fs::write(&file, now.join("\n") + "\n").unwrap();
        } else {
            assert!(new.is_empty(), "{library} has gained {new:#?}\nFL_API=add records them");
        }
    }
}
