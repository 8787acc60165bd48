//! Each kind of macro error, with a snapshot of what the user sees.

use std::fs;
use std::path::Path;

/// What `ui/rules_files.rs` includes.
const FILES: [(&str, &[u8]); 5] = [
    ("first.fl", b"enum Light { Red }\r\nsize(xs) =>\tlenght(xs);\r\n"),
    ("second.fl", b"// Lights.\nenum Light { Green }\n"),
    ("border.fl", b"pub fn call(fn() -> i64) -> i64;\ncall(f) => f();\n"),
    ("wide.fl", "// Old line ends.\r名前(cafe\u{301}) =>\t[café, 未知];\r".as_bytes()),
    ("latin1.fl", b"drink() => \"caf\xE9\";\n"),
];

#[test]
fn errors_point_at_the_users_tokens() {
    // Paths start at the root of the crate that `trybuild` makes.
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../tests/trybuild/flcore-macros");
    fs::create_dir_all(&root).unwrap();
    for (name, bytes) in FILES {
        fs::write(root.join(name), bytes).unwrap();
    }
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
