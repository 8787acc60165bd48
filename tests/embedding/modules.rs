//! Modules whose text the host supplies.

use flcore::{Builder, Program, Source, Term};

use crate::{printed, values};

fn with(builder: Builder, path: &str, text: &str) -> Builder {
    builder.module(path, Source::new(format!("{path}.fl"), text))
}

#[test]
fn they_come_in_any_order_and_need_no_declaration() {
    let builder = with(Program::builder(), "net::tcp", "pub fn port() -> i64; port() => super::base() + 1;");
    let program = with(builder, "net", "pub mod tcp; base() => 442;").build().unwrap();
    assert_eq!(values::<i64>(&program, "net::tcp::port()"), [443]);
    assert!(program.query("net::base()").unwrap_err().to_string().contains("`base` is private"));
    let extended = program.extend().text("next() => net::tcp::port() + 1;").build().unwrap();
    assert_eq!(values::<i64>(&extended, "next()"), [444]);
}

#[test]
fn a_mistake_names_the_source_of_its_module() {
    let root = || Program::builder().text("mod net;");
    for (builder, words) in [
        (root(), "<rules>:1:5: error: there is no text for the module `net`"),
        (with(root(), "net", "mod net;"), "net.fl:1:5: error: there is no text for the module `net::net`"),
        (with(root(), "net", "f() => g();"), "net.fl:1:8: error: unknown function `g`"),
        (with(with(root(), "net", ""), "net", ""), "the text of the module `net` is given twice"),
        (with(Program::builder().text("mod net {}"), "net", ""), "the module `net` is declared twice"),
        (with(Program::builder(), "net::tcp", ""), "there is no module `net` for `tcp` to be in"),
        (with(Program::builder(), "net/tcp", ""), "`net/tcp` is not the path of a module"),
    ] {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_host_reaches_private_functions_and_types_by_their_paths() {
    let text = "enum Kind { Web, Mail } extern fn base() -> i64;
        pub fn port(Kind) -> i64; port(k) => base() + offset(k);";
    let program = with(Program::builder(), "net", text)
        .function("net::base", || 400)
        .table("net::offset", [(Term::app("Web", []), 43), (Term::app("Mail", []), 65)])
        .rule(Term::app("web", []), Term::app("net::offset", [Term::app("Web", [])]))
        .build()
        .unwrap();
    assert_eq!(printed(&program, "(net::port(k), web())"), ["{k = Web} (443, 43)", "{k = Mail} (465, 43)"]);
    let cost = flpe::cost(&program, "net::port(net::Web)").unwrap();
    assert_eq!(cost.answers().next().unwrap().unwrap().answer().to_string(), "443");
}

#[test]
fn a_transformed_program_answers_the_same_goals() {
    let text = "pub fn twice(String) -> String; twice(xs) => copy(copy(xs));
        copy([]) => []; copy([x, ..xs]) => [x, x, ..copy(xs)];";
    let program = with(Program::builder().text("use text::twice as double;"), "text", text).build().unwrap();
    let specialized = flpe::specialize(&program, "entry(xs) => double(['a', ..xs])").unwrap();
    let optimized = flpe::optimize(specialized.program()).unwrap();
    assert_eq!(printed(optimized.program(), r#"(entry("b"), double("c"))"#), [r#"("aaaabbbb", "cccc")"#]);
}
