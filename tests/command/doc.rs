//! `fl doc` and `:doc`.

use crate::shell::Shell;

const HEAD: &str = "fn head<T>([T]) -> T\n    The first item. It fails on `[]`.\n";

const RULES: &str = "
use net::open as is_open;

/// Not the library's.
///
/// It adds one.
head(n) => n + 1;
#[default]
head(_) => 0;

mod net {
    /// Where to listen.
    struct Port(i64);
    enum Route<T> { Direct, Via { hops: [T], port: Port } }
    type Table<T> = [(String, Route<T>)];
    extern type Socket;
    /// The highest port.
    const LAST: i64 = 65535;
    pub fn open(Port) -> bool;
    open(Port(n)) => n <= LAST;
}";

/// The lines that are not indented.
fn headings(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.starts_with(char::is_alphabetic)).collect()
}

#[test]
fn a_name_of_the_library_needs_no_file() {
    let shell = Shell::new("doc_library");
    assert_eq!(shell.run("fl doc head").out, HEAD);
    for (name, declarations) in [
        ("Map", &["type Map<K, V>"][..]),
        ("Some", &["enum Option<T> { None, Some(T) }"]),
        ("once", &["fn once<T>(T) -> T"]),
        ("Set::len", &["fn Set::len<T>(Set<T>) -> i64"]),
        ("keys", &["fn Map::keys<K, V>(Map<K, V>) -> [K]"]),
        (
            "insert",
            &["fn Map::insert<K, V>(Map<K, V>, K, V) -> Map<K, V>", "fn Set::insert<T>(Set<T>, T) -> Set<T>"],
        ),
    ] {
        assert_eq!(headings(&shell.run(&format!("fl doc {name}")).out), declarations);
    }
}

#[test]
fn a_file_adds_its_own_names_and_shadows_the_library() {
    let shell = Shell::new("doc_own").with("a.fl", RULES);
    for (name, printed) in [
        ("head", "fn head(i64) -> i64\n    Not the library's.\n\n    It adds one.\n"),
        ("prelude::head", HEAD),
        ("is_open", "fn net::open(net::Port) -> bool\n"),
        ("net::Port", "struct net::Port(i64)\n    Where to listen.\n"),
        ("Via", "enum net::Route<T> { Direct, Via { hops: [T], port: net::Port } }\n"),
        ("Table", "type net::Table<T> = [(String, net::Route<T>)]\n"),
        ("Socket", "extern type net::Socket\n"),
        ("LAST", "const net::LAST: i64\n    The highest port.\n"),
    ] {
        assert_eq!(shell.run(&format!("fl doc a.fl {name}")).out, printed, "{name}");
        assert_eq!(shell.feed("fl repl a.fl", &format!(":doc {name}")).out, printed, "{name}");
    }
    let script = "/// One.\none() => 1;\n/// Of nothing.\n:d one\n/// Nor this.\none()\n/// The end.";
    assert_eq!(shell.feed("fl repl", script).out, "fn one() -> i64\n    One.\n1\n");
}

#[test]
fn without_a_name_all_are_listed_by_section() {
    let shell = Shell::new("doc_list");
    let library = shell.run("fl doc").out;
    assert_eq!(headings(&library)[..3], ["Types", "Search", "Basics"]);
    assert!(library.contains(" Map::insert") && library.lines().all(|line| line.len() <= 100), "{library}");
    assert_eq!(shell.feed("fl repl", ":doc").out, library);
    let own = "The program\n    net::Port net::Route net::Socket net::Table head net::LAST net::open\n\n";
    assert_eq!(shell.feed("fl doc -", RULES).out, own.to_owned() + &library);
}

#[test]
fn an_unknown_or_private_name_is_refused() {
    let shell = Shell::new("doc_unknown");
    for (arguments, ending) in [
        ("lenght", "`lenght`; did you mean `length`?\n"),
        ("insrt", "did you mean `insert`?\n"),
        ("map::insert", "did you mean `Map::insert`?\n"),
        ("Map::balance", "there is no function or type `Map::balance`\n"),
        ("Bin", "there is no function or type `Bin`; did you mean `min`?\n"),
        ("examples/peano.ari add", "goes with `fl narrow` or `fl check`\n"),
    ] {
        let ran = shell.run(&format!("fl doc {arguments}"));
        assert!(ran.status == 2 && ran.out.is_empty() && ran.err.ends_with(ending), "{arguments}: {ran:?}");
    }
    assert!(shell.run("fl doc missing.fl").err.contains("cannot read missing.fl"));
}
