use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::ast::{ExprKind, ItemKind};
use super::token::Kind;
use super::*;
use crate::ir::rules::Literal;

/// The goal with every operation in parentheses.
fn grouped(text: &str) -> String {
    fn show(expr: &Expr, text: &str) -> String {
        let all = |parts: &[Expr]| parts.iter().map(|part| show(part, text)).collect::<Vec<_>>().join(" ");
        match &expr.kind {
            ExprKind::Binary(_, operands) => {
                let between = &text[operands[0].span.end as usize..operands[1].span.start as usize];
                let operator = between.trim_matches([' ', '(', ')']);
                format!("({operator} {})", all(&**operands))
            }
            ExprKind::Choice(alternatives) => format!("(? {})", all(alternatives)),
            ExprKind::Not(operand) => format!("(! {})", show(operand, text)),
            ExprKind::Negate(operand) => format!("(- {})", show(operand, text)),
            ExprKind::Field(subject, name) => format!("(.{} {})", name.text, show(subject, text)),
            ExprKind::Call(callee, arguments) => format!("(call {} {})", show(callee, text), all(arguments)),
            ExprKind::Lambda(parameters, body) => format!("(fn/{} {})", parameters.len(), show(body, text)),
            ExprKind::Tuple(parts) => format!("(tuple {})", all(parts)),
            ExprKind::Name(name) => name.to_string(),
            _ => text[expr.span.range()].to_owned(),
        }
    }
    show(&parse_goal(text).unwrap(), text)
}

fn literal(text: &str) -> Literal {
    let ExprKind::Literal(literal) = parse_goal(text).unwrap().kind else {
        panic!("{text} is not a literal")
    };
    literal
}

fn string(text: &str) -> String {
    let ExprKind::Text(value) = parse_goal(text).unwrap().kind else { panic!("{text} is not a string") };
    value
}

/// The text that each problem points at, in order.
fn culprits(text: &str) -> Vec<&str> {
    let mut problems = parse(0, text).1;
    problems.sort_by_key(|problem| problem.span);
    problems.iter().map(|problem| &text[problem.span.range()]).collect()
}

#[test]
fn operators_bind_and_group_as_documented() {
    for (text, expected) in [
        (
            "a ? b & c || d && e == f ++ g + h * -i",
            "(? a (& b (|| c (&& d (== e (++ f (+ g (* h (- i)))))))))",
        ),
        (
            "!a * b + c ++ d =:= e && f || g & h ? i",
            "(? (& (|| (&& (=:= (++ (+ (* (! a) b) c) d) e) f) g) h) i)",
        ),
        ("a - b + c", "(+ (- a b) c)"),
        ("a / b % c * d", "(* (% (/ a b) c) d)"),
        ("a ++ b ++ c", "(++ a (++ b c))"),
        ("a && b && c", "(&& a (&& b c))"),
        ("a & b & c", "(& a (& b c))"),
        ("a ? b ? c", "(? a b c)"),
        ("(a < b) == c", "(== (< a b) c)"),
        ("-a.b(c).d", "(- (.d (call (.b a) c)))"),
        ("a + |x| x ? b", "(+ a (fn/1 (? x b)))"),
        ("((a), (b,), ())", "(tuple a (tuple b) (tuple ))"),
    ] {
        assert_eq!(grouped(text), expected);
    }
}

#[test]
fn adjacent_marks_are_told_apart() {
    for (text, expected) in [
        ("a<-3", "(< a -3)"),
        ("a=:=-1", "(=:= a -1)"),
        ("a--1", "(- a -1)"),
        ("a-1", "(- a 1)"),
        ("a==!b", "(== a (! b))"),
        ("||a||b", "(fn/0 (|| a b))"),
        ("|a||b,_|a", "(fn/1 (fn/2 a))"),
        ("|a|||a", "(fn/1 (fn/0 a))"),
        ("/*/*a*/*/r#if+r#type//b", "(+ if type)"),
        ("{ free(a) }", "(call free a)"),
    ] {
        assert_eq!(grouped(text), expected);
    }
    assert_eq!(culprits("fn f(Option<Option<i64>>)->Option<i64>;f(_)=>y where x=-1,y=x;"), [""; 0]);
}

#[test]
fn numbers_are_as_in_rust() {
    for (text, value) in [
        ("0xfF", 0xff),
        ("0x1f64", 0x1f64),
        ("0o17", 0o17),
        ("0b1_01", 0b101),
        ("1_000_i64", 1000),
        ("0xffi64", 255),
        ("- 3", -3),
        ("9223372036854775807", i64::MAX),
        ("-9223372036854775808", i64::MIN),
        ("-0x8000_0000_0000_0000", i64::MIN),
    ] {
        assert_eq!(literal(text), Literal::Int(value));
    }
}

#[test]
fn text_is_as_in_rust() {
    assert_eq!(string(r#""\n\r\t\0\\\'\"\x41\u{1_F980}é'""#), "\n\r\t\0\\'\"A🦀é'");
    assert_eq!(string("\"a\\\n   b\\\r\n\tc\r\nd\""), "abc\nd");
    assert_eq!(string("r##\"a\"#\\n\r\n\"##"), "a\"#\\n\n");
    assert_eq!(string(r#"r"""#), "");
    assert_eq!(literal(r"'\''"), Literal::Char('\''));
    assert_eq!(literal("'\"'"), Literal::Char('"'));
}

#[test]
fn a_bad_token_is_reported_once() {
    let numbers = ["2f32", "1u8", "0b12", "0x", "1é", "-9223372036854775809", "99999999999999999999999"];
    for token in numbers.into_iter().chain(["''", "'''", "'ab'", "'a", "@", "$$", "\u{200b}", "\0"]) {
        assert_eq!(culprits(&format!("f() => {token};\ng() => 'x';")), [token]);
    }
    for escape in [r"\q", r"\x80", r"\x4", r"\u{d800}", r"\u{}", r"\u{0000041}", r"\u"] {
        assert_eq!(culprits(&format!("f() => \"{escape}\";")), [escape]);
    }
    for opening in ["\"", "/*", "r#\""] {
        assert_eq!(culprits(&format!("f() => {opening} 1; g() => 2;")), [opening]);
    }
}

#[test]
fn each_broken_item_is_reported_and_the_others_are_kept() {
    let text = "a() => [1, 2); b() => 1; c() => { let x = ; x }; enum E { x } d() => 1 e(x) if x => 2;
                f() => { 1; g() => 3; struct S { x: i64; pub y: i64 } h() => (1; ; i() => 1 +";
    assert_eq!(culprits(text), [")", ";", "x", "1", ";", ";", ";", ";", ""]);
    let kept: Vec<_> =
        parse(0, text).0.iter().filter_map(|item| Some(item.name()?.text.to_string())).collect();
    assert_eq!(kept, ["b", "d", "e", "g"]);
}

#[test]
fn reading_stops_after_many_mistakes() {
    for mistake in ["f() => @;", "f() => ;", r#"f() => "\q";"#] {
        assert_eq!(parse(0, &mistake.repeat(MOST_PROBLEMS)).1.len(), MOST_PROBLEMS);
        let problems = parse(0, &mistake.repeat(100 * MOST_PROBLEMS)).1;
        assert!(problems.len() < 2 * MOST_PROBLEMS && problems[0].message.contains("more than 1000"));
    }
}

#[test]
fn doc_comments_are_kept_in_both_spellings() {
    let text = "//! no\n#![doc = \"no\"] /// a\r\n//// no\n#[derive(X)] /** b */ /**/ /***/ #[doc = r\" c\"]
                enum E {} f() => [/// no\n 1, #[doc = \"no\"] 2]; /// no";
    let (items, problems) = parse(0, text);
    assert_eq!(problems, []);
    assert_eq!(items[0].preface.docs, [" a", " b ", " c"]);
    assert!(matches!(items[1].kind, ItemKind::Rule(_)) && items[1].preface.docs.is_empty());
}

#[test]
fn a_long_shallow_goal_needs_no_other_stack() {
    let text = format!("[{}]", "f(1 + 2) ? 3, ".repeat(1000));
    let (tokens, _) = lexer::tokenize(0, &text);
    let mut parser = Parser::new(&text, &tokens, crate::source::depth::SHALLOW);
    assert_eq!(parser.goal().ok().map(|goal| goal.depth()), Some(5));
    assert!(!parser.needs_room);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn what_rust_prints_reads_back(text: String, character: char, number: i64) {
        prop_assert_eq!(string(&format!("{text:?}")), text);
        prop_assert_eq!(literal(&format!("{character:?}")), Literal::Char(character));
        prop_assert_eq!(literal(&number.to_string()), Literal::Int(number));
    }

    #[test]
    fn tokens_are_in_order_and_invalid_ones_are_reported(text in r#"[r#"'\\/*!\[\]=0xu{}é \r\n]{0,24}"#) {
        let (tokens, problems) = lexer::tokenize(0, &text);
        prop_assert!(tokens.list.is_sorted_by(|a, b| a.span.end <= b.span.start));
        prop_assert!(tokens.list.iter().filter(|token| token.kind == Kind::Invalid).count() <= problems.len());
        prop_assert!(problems.iter().all(|problem| text.get(problem.span.range()).is_some()));
    }
}
