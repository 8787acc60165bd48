//! An answer far deeper than any stack.

use flcore::convert::{ConvertErrorKind, MAX_NESTING};
use flcore::{FromTerm, IntoTerm, SearchError, Term};
use flcore_macros::{rules, term};

rules! {
    mod peano {
        enum Nat { Z, S(Nat) }
        pub fn nat(i64) -> Nat;
        nat(n) => if n == 0 { Z } else { S(nat(n - 1)) };
    }
}

rules! {
    mod syntax {
        enum Expr { Num(i64), Neg(Expr), Call(String, [Expr]) }
        pub fn bump(Expr) -> Expr;
        bump(Num(n)) => Num(n + 1);
        bump(Neg(e)) => Neg(bump(e));
        bump(Call(f, es)) => Call(f, map(bump, es));
    }
}

fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_million_levels_are_read_compared_printed_and_dropped() {
    on_a_small_stack(|| {
        const DEPTH: usize = 1_000_000;
        let answer = peano::nat(DEPTH as i64).values::<Term>().next().unwrap().unwrap();
        let expected = (0..DEPTH).fold(term!(Nat::Z), |inner, _| term!(Nat::S(#inner)));
        assert!(answer == expected && answer != expected.arguments()[0]);
        assert!(answer.to_string() == format!("{}Z{}", "S(".repeat(DEPTH), ")".repeat(DEPTH)));
        assert_eq!(peano::Nat::from_term(&answer).unwrap_err().kind(), ConvertErrorKind::TooDeep);
    });
}

#[test]
fn a_syntax_tree_of_ten_thousand_levels_goes_in_and_comes_out() {
    use syntax::Expr;

    on_a_small_stack(|| {
        let forms: [fn(Expr) -> Expr; 2] = [|e| Expr::Neg(Box::new(e)), |e| Expr::Call("f".into(), vec![e])];
        for wrap in forms {
            let tree = |leaf| (0..10_000).fold(Expr::Num(leaf), |inner, _| wrap(inner));
            assert!(syntax::bump(tree(1)).next().unwrap().unwrap().to_term() == tree(2).to_term());
        }
    });
}

#[test]
fn a_recursive_enum_is_refused_past_the_stated_depth() {
    on_a_small_stack(|| {
        let read = |depth: usize| peano::nat(depth as i64).next().unwrap();
        assert!(read(MAX_NESTING - 1).is_ok());
        assert!(
            matches!(read(MAX_NESTING), Err(SearchError::Convert(e)) if e.kind() == ConvertErrorKind::TooDeep)
        );
    });
}
