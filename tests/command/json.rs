//! `--json`.

use serde_json::{Value, json};

use crate::shell::Shell;

const RULES: &str = "
enum Nat { Z, S(Nat) }
struct Point { y: i64, x: i64 }
nat(n) => if n == 0 { Z } else { S(nat(n - 1)) };
next(n) => n + 1;
";

/// The exit status and the objects of a command, whose file is [`RULES`] if it is `-`.
fn objects(shell: &Shell, line: &str) -> (i32, Vec<Value>) {
    let ran = shell.feed(&format!("fl {line} --json"), RULES);
    (ran.status, ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn each_form_of_term() {
    let shell = Shell::new("terms");
    let goal =
        r#"(-1, true, [1], [], "é\"\\\n\u{1}", 'c', (), [1, ..xs], Some(Z), Point { x: 1, y: 2 }, next)"#;
    let shell = shell.with("goal", goal);
    let (_, found) = objects(&shell, r#"run - "$(cat goal)""#);
    let wanted = json!([
        -1, true, [1], [], "é\"\\\n\u{1}", { "char": "c" }, { "tuple": [] },
        { "items": [1], "tail": { "variable": 0 } },
        { "constructor": "Some", "arguments": [{ "constructor": "Z", "arguments": [] }] },
        { "constructor": "Point", "fields": { "x": 1, "y": 2 } },
        { "opaque": "<fn>" },
    ]);
    assert_eq!(found[0]["value"], json!({ "tuple": wanted }));
    assert_eq!(found[0]["bindings"], json!({ "xs": { "variable": 0 } }));
    assert_eq!(found[0]["text"], shell.feed(r#"fl run - "$(cat goal)""#, RULES).out.trim_end());
}

#[test]
fn a_map_a_set_and_floats() {
    let goal = r#"(Map::from([("b", 2.0), ("a", 2.5e-7)]), Set::from([2, 1, 2]), -1.0 / 0.0)"#;
    let (_, found) = objects(&Shell::new("collections"), &format!("run - '{goal}'"));
    let wanted = json!([
        { "constructor": "Map::from", "arguments": [[{ "tuple": ["a", 2.5e-7] }, { "tuple": ["b", 2.0] }]] },
        { "constructor": "Set::from", "arguments": [[1, 2]] },
        { "float": "-inf" },
    ]);
    assert_eq!(found[0]["value"], json!({ "tuple": wanted }));
}

#[test]
fn deep_terms_and_long_lists_stay_readable() {
    let (_, found) = objects(&Shell::new("deep"), "run - '(nat(30000), range(0, 30000))'");
    let [deep, long] = &found[0]["value"]["tuple"].as_array().unwrap()[..] else { panic!("not a pair") };
    assert_eq!(*long, Value::from_iter(0..30_000));
    let layers: Vec<_> = std::iter::successors(Some(deep), |layer| layer["arguments"].get(0)).collect();
    let rest: flcore::Term = serde_json::from_str(&layers.last().unwrap()["flat"].to_string()).unwrap();
    assert_eq!(layers.len() - 1 + rest.to_string().matches('S').count(), 30_000);
}

#[test]
fn a_search_reports_everything_in_order() {
    let shell = Shell::new("search");
    let (status, found) =
        objects(&shell, "run - '1 ? next(n) ? length(range(0, 1000))' --max-steps 100 --stats");
    let kinds = Value::from_iter(found.iter().map(|object| object["kind"].clone()));
    assert_eq!((status, kinds), (3, json!(["answer", "suspended", "statistics", "limit"])));
    assert_eq!(found[1]["waits"], json!([{ "for": { "variable": 0 }, "name": "n", "function": "next" }]));
    assert_eq!((&found[2]["answers"], &found[2]["steps"]), (&json!(1), &json!(100)));
    assert_eq!(found[3]["option"], "max-steps");
    assert_eq!(
        objects(&shell, "run - '1 / 0'"),
        (3, vec![json!({ "kind": "error", "message": "division by zero" })])
    );
    assert_eq!(objects(&shell, "run - 'fail()'"), (1, vec![]));
}

#[test]
fn check_gives_places_and_classes() {
    let shell =
        Shell::new("check").with("a.fl", "é(1) => 1;\né(_) => 2;").with("many.fl", &"f() => g;\n".repeat(53));
    let (status, found) = objects(&shell, "check a.fl");
    assert_eq!((status, found.len(), &found[0]["kind"]), (2, 1, &json!("diagnostic")));
    assert_eq!(found[0]["location"], json!({ "file": "a.fl", "line": 2, "column": 1, "length": 4 }));
    assert_eq!(found[0]["labels"][0]["location"]["line"], 1);
    assert!(found[0]["help"].as_str().unwrap().contains("#[nondet]"));
    assert_eq!(objects(&shell, "check many.fl").1[50], json!({ "kind": "omitted", "count": 3 }));
    assert_eq!(objects(&shell, "check -"), (0, vec![]));
    assert_eq!(objects(&shell, "check examples/lists.fl --classes").1[0]["classes"]["orthogonal"], "no");
}

#[test]
fn cost_and_narrow_add_their_own_fields() {
    let shell = Shell::new("others");
    let (_, found) = objects(&shell, "cost - '[1, 2] ++ [3]' --profile");
    let cost = json!({ "steps": 3, "cases": 3, "applications": 45, "choices": 0 });
    assert_eq!((&found[0]["value"], &found[0]["cost"]), (&json!([1, 2, 3]), &cost));
    assert_eq!(found[0]["profile"], json!([{ "function": "append", "cost": cost }]));
    assert_eq!(objects(&shell, "cost - 'next(n)'").1[0]["kind"], "suspended");

    let (_, found) =
        objects(&shell, "narrow examples/peano.ari 'add(X, Y) = Y' --take 1 --derivation --stats");
    let zero = json!({ "constructor": "0", "arguments": [] });
    assert_eq!(found[0]["bindings"], json!({ "X": zero, "Y": { "variable": 0 } }));
    assert!(found[0]["derivation"][0].as_str().unwrap().starts_with("narrow at 1.1 by rule 1"));
    assert_eq!(found[1]["requirements"]["confluent"], "yes");
}
