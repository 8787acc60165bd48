//! An interpreter with a fixed program becomes that program while this file compiles.
//!
//! Nothing of `Expr` or of the environment is left in the specialized `power`. It is a loop on numbers,
//! which the macro turns into a plain Rust function.

flcore_macros::rules! {
    mod calculator {
        enum Expr {
            Number(i64),
            Argument(i64),
            Add(Expr, Expr),
            Multiply(Expr, Expr),
            IfZero(Expr, Expr, Expr),
            Recur(Expr, Expr),
        }

        eval(Number(n), _, _) => n;
        eval(Argument(n), arguments, _) => nth(arguments, n);
        eval(Add(a, b), arguments, whole) => eval(a, arguments, whole) + eval(b, arguments, whole);
        eval(Multiply(a, b), arguments, whole) => eval(a, arguments, whole) * eval(b, arguments, whole);
        eval(IfZero(test, a, b), arguments, whole) =>
            if eval(test, arguments, whole) == 0 { eval(a, arguments, whole) } else { eval(b, arguments, whole) };
        eval(Recur(a, b), arguments, whole) =>
            eval(whole, [eval(a, arguments, whole), eval(b, arguments, whole)], whole);

        source() => IfZero(
            Argument(1),
            Number(1),
            Multiply(Argument(0), Recur(Argument(0), Add(Argument(1), Number(-1)))),
        );

        pub fn interpret(i64, i64) -> i64;
        interpret(x, n) => eval(source(), [x, n], source());

        #[specialize]
        pub fn power(i64, i64) -> i64;
        power(x, n) => interpret(x, n);
    }
}

/// Prints the result both ways, and how many steps each takes for one multiplication.
pub fn main() -> Result<(), flcore::SearchError> {
    for (name, mut search) in
        [("interpreted", calculator::interpret(2, 60)), ("specialized", calculator::power(2, 60))]
    {
        let result = search.next().transpose()?.unwrap_or_default();
        println!("{name}: {result}, in {} steps a multiplication", search.statistics().steps / 60);
    }
    Ok(())
}
