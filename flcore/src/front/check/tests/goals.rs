//! Goals and their logic variables.

use super::*;

fn ask(text: &str) -> Result<String, Diagnostics> {
    let checked = check("struct P { x: i64 } double(n) => n + n;").unwrap();
    let source = Source::new("goal", text);
    let (goal, _) = goal(&checked, &source).map_err(|problems| Diagnostics::new(problems, &[source]))?;
    let generics = ["A".into(), "B".into()];
    let show = |ty: &Type| ty.display(&checked.module.declarations, &generics).to_string();
    let unknowns =
        goal.unknowns.iter().map(|(id, ty)| format!("{}: {}, ", goal.variables[id.index()], show(ty)));
    Ok(unknowns.chain([show(&goal.result)]).collect())
}

#[test]
fn unknowns_come_typed_and_in_order_of_first_mention() {
    for (text, expected) in [
        ("double(2)", "i64"),
        ("ys ++ xs =:= \"a\"", "ys: String, xs: String, bool"),
        ("(b, c, a, b) where c = [a], free(d)", "b: A, a: B, (A, [B], B, A)"),
        ("(|x| x, x + 1, _)", "x: i64, (fn(A) -> A, i64, B)"),
        ("p.x", "p: P, i64"),
        ("f(1) + 1 > 0 & f =:= double", "f: fn(i64) -> i64, bool"),
    ] {
        assert_eq!(ask(text).unwrap(), expected);
    }
}

#[test]
fn mistakes_in_a_goal_are_placed() {
    for (marked, words) in [
        ("«doubel»(2) + doubel(1)", "did you mean `double`?"),
        ("«doubel»(2) + doubel('a', 1)", "unknown function"),
        ("«double(1, 2)»", "takes 1 argument, but 2 are given"),
        ("x + 1 =:= «'a'»", "expected `i64`, found `char`"),
        ("x «=» 1", "`=:=`"),
        ("x =:= 1«,» y", "`&&`"),
        ("«»", "expected an expression"),
        ("1 where«»", "expected a pattern"),
    ] {
        assert_one_mistake(marked, words, |text| ask(text).err());
    }
}
