//! The tables at the end of `docs/library.md` are the library's own declarations and comments.
//!
//! `FL_LIBRARY=write cargo test --test command library` rewrites them.

use std::path::Path;
use std::{env, fs};

use flcore::__private::{Listed, listing};

use crate::shell::ROOT;

const MARK: &str =
    "<!-- From here on, `FL_LIBRARY=write cargo test --test command library` writes this page. -->\n";

fn table(section: &[Listed]) -> String {
    let row = |item: &Listed| format!("| `{}` | {} |\n", item.declaration, item.comment.replace('|', "\\|"));
    let rows = String::from_iter(section.iter().map(row));
    format!("\n## {}\n\n| declaration | meaning |\n| --- | --- |\n{rows}", section[0].section)
}

#[test]
fn the_page_lists_the_library() {
    let path = Path::new(ROOT).join("docs/library.md");
    let page = fs::read_to_string(&path).unwrap();
    let (prose, recorded) = page.split_once(MARK).expect("the page marks where its tables start");
    let tables = String::from_iter(listing().chunk_by(|a, b| a.section == b.section).map(table));
    if env::var("FL_LIBRARY").is_ok_and(|request| request == "write") {
        fs::write(&path, [prose, MARK, &tables].concat()).unwrap();
    } else {
        let first = tables.lines().zip(recorded.lines()).find(|(wanted, found)| wanted != found);
        assert!(
            tables == recorded,
            "docs/library.md is out of date: {first:#?}\nFL_LIBRARY=write rewrites it"
        );
    }
}
