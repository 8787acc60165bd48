//! `fl tree` and `fl trace`.

use crate::shell::Shell;

const RULES: &str = r#"
struct Point { x: i64, y: char }
#[rigid]
origin((Point { x: 0, y: ';' }, _))
    => "a;b"; // the end
or(true, _) => true;
or(_, true) => true;
odd(true) => "\"\\\n<b>{|}&lt;";
extern fn clock() -> i64;
forever() => forever();
deeper() => deeper() ? 1;
"#;

fn drawn(shell: &Shell, line: &str) -> (i32, String) {
    let ran = shell.feed(&format!("fl {line} 2>&1"), RULES);
    (ran.status, ran.out)
}

#[test]
fn a_definitional_tree_says_how_each_node_goes_on() {
    let shell = Shell::new("tree");
    let origin = r#"origin(x1)  waits for x1
└─ origin((x2, x3))  waits for x2
   └─ origin((Point { x: x4, y: x5 }, x3))  waits for x4
      └─ origin((Point { x: 0, y: x5 }, x3))  waits for x5
         └─ origin((Point { x: 0, y: ';' }, _)) => "a;b"
"#;
    let or = "or(x1, x2)  simplifies, or else tries each
├─ or(x1, x2)  needs x1
│  └─ or(true, _) => true
└─ or(x1, x2)  needs x2
   └─ or(_, true) => true
";
    for (function, status, text) in [
        ("origin", 0, origin),
        ("or", 0, or),
        ("head", 0, "head(x1)  needs x1\n└─ head([x2, ..x3])  rule 1\n"),
        ("forever", 0, "forever() => forever()\n"),
        ("clock", 2, "error: `clock` is `extern`, so it has no rules\n"),
        ("nothing", 2, "error: there is no function `nothing`\n"),
    ] {
        assert_eq!(drawn(&shell, &format!("tree - {function}")), (status, text.to_owned()));
    }
}

#[test]
fn text_stays_text_in_a_graph() {
    let shell = Shell::new("dot");
    let label = r#"\"\\\"\\\\\\n<b>{|}&amp;lt;\"""#;
    for line in ["tree - odd", "trace - 'odd(x)'"] {
        let (status, graph) = drawn(&shell, &format!("{line} --format dot"));
        assert!(status == 0 && graph.contains(label), "{graph}");
    }
    let (_, graph) = drawn(&shell, "trace - '1 +\n2' --format dot");
    assert!(graph.contains(r#"n0 [label="1 +\\n2\nanswer: 3""#), "{graph}");
}

#[test]
fn a_trace_ends_with_the_status_of_its_search() {
    let shell = Shell::new("status");
    for (arguments, status, ending) in [
        ("'1 ? 2 ? forever()' --take 1", 0, "├─ answer: 1\n└─ 1 more\n"),
        ("'1 ? 2' --max-nodes 3 --depth 1", 0, "├─ answer: 1\n└─ answer: 2\n"),
        ("'x =:= 1'", 0, "x =:= 1  answer: {x = 1} true\n"),
        ("'fail() ? _ + 1'", 1, "├─ fails\n└─ suspended: the goal waits for `_0`\nno answer\n"),
        ("'1 / 0 ? 2'", 3, "├─ division by zero\n└─ 1 more\nerror: division by zero\n"),
        (
            "'deeper()' --depth 1",
            3,
            "cut off\n└─ answer: 1\nerror: the search reached its depth limit; --depth raises it\n",
        ),
        (
            "'forever()' --max-steps 9",
            3,
            "step limit\nerror: the search reached its step limit; --max-steps raises it\n",
        ),
    ] {
        let found = drawn(&shell, &format!("trace - {arguments}"));
        assert!(found.0 == status && found.1.ends_with(ending), "{arguments}: {found:?}");
    }
}

#[test]
fn an_endless_search_gives_a_whole_graph_of_bounded_size() {
    let shell = Shell::new("endless");
    let ran = shell.feed("fl trace - 'deeper()' --format dot", RULES);
    assert_eq!(
        (ran.status, &*ran.err),
        (3, "error: the tree reached its limit of 200 nodes; --max-nodes raises it\n")
    );
    let count = |part| ran.out.matches(part).count();
    assert_eq!((count("choice in"), count("[label="), count(" -> ")), (200, 400, 399));
    assert!(ran.out.starts_with("digraph {\n") && ran.out.ends_with(";\n}\n"));

    let (_, text) = drawn(&shell, "trace - 'xs =:= range(0, 200) && deeper() == 1' --max-nodes 300");
    assert!(text.contains("[299] ├─ {xs = [0, 1, ") && text.lines().all(|line| line.chars().count() < 400));
    assert!(shell.run("fl trace --help").out.contains("[default: 10000000]"));
}
