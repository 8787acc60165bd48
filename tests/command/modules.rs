//! The files that `mod name;` reads.

use crate::shell::Shell;

fn project(name: &str) -> Shell {
    Shell::new(name)
        .with("app/main.fl", "mod net; mod disk; all() => (net::port(), disk::size());")
        .with("app/net.fl", "mod tcp; mod udp; pub fn port() -> i64; port() => tcp::PORT + udp::PORT;")
        .with("app/tcp.fl", "pub const PORT: i64 = 400;")
        .with("app/net/udp.fl", "pub const PORT: i64 = 43;")
        .with("app/disk/mod.fl", "pub fn size() -> i64; size() => 1; #[stored] pub fn holds(i64) -> bool;")
}

#[test]
fn a_module_is_beside_its_file_or_where_rust_would_look() {
    let shell = project("module_files").with("rows/disk/holds.facts", "7\n");
    assert_eq!(shell.run("fl run app/main.fl 'all()'").out, "(443, 1)\n");
    assert_eq!(shell.run("cd app; fl run - 'all()' < main.fl").out, "(443, 1)\n");
    assert_eq!(shell.run("fl optimize app/main.fl | fl run - 'net::tcp::PORT'").out, "400\n");
    assert_eq!(shell.run("fl run app/main.fl 'disk::holds(n)' --facts rows").out, "{n = 7} true\n");
}

#[test]
fn a_missing_cyclic_or_repeated_file_is_reported_at_its_mod() {
    for (text, words) in [
        ("mod ip;", "create app/ip.fl"),
        ("mod net;", "the modules form a cycle: app/net.fl would be inside itself"),
        ("mod main;", "the modules form a cycle: app/main.fl would be inside itself"),
        ("mod disk;", "app/disk/mod.fl is the module `disk` already"),
    ] {
        let ran = project("module_mistakes").with("app/tcp.fl", text).run("fl check app/main.fl");
        assert!(ran.status == 2 && ran.err.contains("app/tcp.fl:1:5") && ran.err.contains(words), "{ran:?}");
    }
}

#[test]
fn a_session_loads_and_enters_modules() {
    let script = ":load app/main.fl\nuse net::port;\nmod m {\n pub const A: i64 = 2;\n}\ntype T = i64\n\n\
                  const B: T = 3;\nport() + m::A + B\ntype =:= 1\n";
    assert_eq!(project("module_session").feed("fl repl", script).out, "448\n{type = 1} true\n");
}
