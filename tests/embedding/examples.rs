//! Runs each example, and checks what it prints.

use std::cell::RefCell;

thread_local!(static OUTPUT: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

/// Takes the place of the standard macro in the modules below.
macro_rules! println {
    ($($arguments:tt)*) => {{
        let line = format!($($arguments)*);
        super::OUTPUT.with_borrow_mut(|lines| lines.push(line));
    }};
}

#[path = "../../examples/interpreter.rs"]
mod interpreter;
#[path = "../../examples/matcher.rs"]
mod matcher;
#[path = "../../examples/parser.rs"]
mod parser;
#[path = "../../examples/policy.rs"]
mod policy;
#[path = "../../examples/resolver.rs"]
mod resolver;
#[path = "../../examples/shifts.rs"]
mod shifts;
#[path = "../../examples/split.rs"]
mod split;
#[path = "../../examples/sqlite.rs"]
mod sqlite;
#[path = "../../examples/test_inputs.rs"]
mod test_inputs;
#[path = "../../examples/type_checker.rs"]
mod type_checker;
#[path = "../../examples/validator/main.rs"]
mod validator;

fn output<E: std::fmt::Debug>(main: fn() -> Result<(), E>) -> Vec<String> {
    main().unwrap();
    OUTPUT.take()
}

#[test]
fn split() {
    assert_eq!(output(split::main), ["[] [1, 2, 3]", "[1] [2, 3]", "[1, 2] [3]", "[1, 2, 3] []"]);
}

#[test]
fn type_checker() {
    let expected = [
        "|p| |q| p is a -> b -> a: true",
        "|p| |q| p is a -> b -> b: false",
        "|p| |q| p(p(q)) has type Fun(Fun(_0, _0), Fun(_0, _0))",
        "|p| p(p) has no type",
        "(a -> a -> b) -> a -> b is the type of |p| |q| p(q)(q)",
    ];
    assert_eq!(output(type_checker::main), expected);
}

#[test]
fn parser() {
    let expected = [
        r#"read [Text("milk"), Object([("eggs", Bool(true))])]"#,
        r#"wrote ["milk", {"eggs": true}, null]"#,
        r#"not an array: ["milk", ]"#,
    ];
    assert_eq!(output(parser::main), expected);
}

#[test]
fn policy() {
    let expected = [
        r#"bo may edit the plan: true; reads ["plan", "wiki"]; the plan's readers are ["ada", "bo"]"#,
        r#"bo may edit the plan: false; reads ["wiki"]; the plan's readers are ["ada", "cy"]"#,
        r#"bo may edit the plan: true; reads ["plan", "wiki"]; the plan's readers are ["ada", "bo"]"#,
    ];
    assert_eq!(output(policy::main), expected);
}

#[test]
fn sqlite() {
    let expected = [
        r#"the plan's readers are ["ada", "bo", "o'neil"]"#,
        r#"after a ban they are ["ada", "o'neil"]"#,
        "o'neil may edit it: true",
        "x' or 'a' = 'a may edit it: false",
    ];
    assert_eq!(output(sqlite::main), expected);
}

#[test]
fn shifts() {
    let lines = output(shifts::main);
    let weeks =
        Vec::from_iter(lines[1..7].iter().map(|line| Vec::from_iter(line.split_whitespace().skip(1))));
    for day in 0..7 {
        let mut shifts = Vec::from_iter(weeks.iter().map(|week| week[day]));
        shifts.sort();
        assert_eq!(shifts, ["-", "-", "early", "early", "late", "night"], "{lines:#?}");
    }
    // Three want Saturday free, and two can have it.
    assert_eq!(lines[7], "unhappiness 1: no plan is better");
}

#[test]
fn test_inputs() {
    let expected = [
        "188 search trees have keys below 5",
        "remove_root breaks Node(Leaf, 0, Node(Node(Leaf, 1, Leaf), 2, Leaf))",
        "by making it Node(Leaf, 2, Node(Leaf, 1, Leaf))",
    ];
    assert_eq!(output(test_inputs::main), expected);
}

#[test]
fn resolver() {
    let expected = [
        r#"[("web", 1, 3)] resolves to [("web", 3), ("http", 2), ("log", 2), ("tls", 3)]"#,
        r#"[("web", 1, 3), ("database", 1, 1)] resolves to [("web", 2), ("database", 1), ("http", 1), ("log", 1), ("tls", 2)]"#,
        r#"[("web", 3, 3), ("database", 1, 1)] has a conflict"#,
    ];
    assert_eq!(output(resolver::main), expected);
}

#[test]
fn validator() {
    let expected = [
        r#"services[1].env["max threads"]: 8 is not text"#,
        r#"services[1].replicas: "two" is not a number from 1 to 100"#,
        r#"services[2].host: "10.0.0.256" is not a host"#,
        "services[2].port: 70000 is not a port",
        r#"services[3]: "host" is missing"#,
        "services[3].hots: there is no such setting",
        r#"services[3].name: "api" is taken by services[1].name"#,
        r#"services[0].needs[1]: there is no service "cache""#,
    ];
    assert_eq!(output(validator::main), expected);
}

#[test]
fn the_validator_takes_any_document() {
    for (text, expected) in [
        (r#"{"version": 1, "services": [{"name": "a", "host": "a.b", "port": 1}]}"#, &[][..]),
        ("[]", &["the document: an array is not an object"]),
        (
            r#"{"version": 1.0, "": 0}"#,
            &[
                r#"the document: "services" is missing"#,
                r#"[""]: there is no such setting"#,
                "version: 1.0 is not version 1 or 2",
            ],
        ),
        (
            r#"{"version": 1, "services": [null, {"name": "a-", "host": "", "port": 1, "needs": {}}]}"#,
            &[
                "services[0]: null is not an object",
                r#"services[1].host: "" is not a host"#,
                r#"services[1].name: "a-" is not a name"#,
                "services[1].needs: an object is not an array",
            ],
        ),
    ] {
        validator::report(text).unwrap();
        assert_eq!(OUTPUT.take(), expected);
    }
}

/// The result and the number of steps on each line of an example that specializes.
fn results_and_steps(lines: &[String]) -> Vec<(&str, u32)> {
    let words = lines.iter().map(|line| line.split(' ').collect::<Vec<_>>());
    words.map(|words| (words[1], words[3].parse().unwrap())).collect()
}

#[test]
fn matcher() {
    let lines = output(matcher::main);
    assert!(matches!(results_and_steps(&lines)[..], [("true,", 10..), ("true,", 1)]), "{lines:?}");
}

#[test]
fn interpreter() {
    let (lines, power) = (output(interpreter::main), format!("{},", 1_i64 << 60));
    let [(interpreted, 10..), (specialized, 1)] = results_and_steps(&lines)[..] else { panic!("{lines:?}") };
    assert_eq!([interpreted, specialized], [&power, &power]);
}
