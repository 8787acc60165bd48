//! Threads give what depth-first search gives, whatever later branches do.

use crate::expect::expect_with;

const RULES: &str = "spin(n) => if n == 0 { 0 } else { spin(n - 1) };
    slow(n) if spin(50000) == 0 => n;
    forever() => forever();";

#[test]
fn an_error_waits_for_the_branches_before_it() {
    let table = [
        ("1 ? 1 / 0", "1; DivisionByZero"),
        ("slow(1) ? 1 / 0 ? forever()", "1; DivisionByZero"),
        ("(slow(1) ? slow(1) ? slow(9223372036854775807) + 1) ? 1 / 0", "1; 1; Overflow"),
    ];
    expect_with(RULES, |search| search.threads(2).max_steps(1 << 30), &table);
}

#[test]
fn endless_branches_hide_no_earlier_answer() {
    let program = crate::expect::parse(RULES);
    let query = program.query("(slow(1) ? slow(2) ? slow(3)) ? (forever() ? forever() ? forever())").unwrap();
    let search = query.search().threads(2).max_steps(1 << 30).values::<i64>();
    assert_eq!(search.take(3).sum::<Result<i64, _>>().unwrap(), 6);
}
