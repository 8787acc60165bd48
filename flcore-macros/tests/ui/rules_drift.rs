use flcore_macros::{FromTerm, IntoTerm, rules};

#[derive(IntoTerm, FromTerm)]
pub enum Expr {
    Num(i64),
    Neg(Box<Expr>),
    Div(Box<Expr>, Box<Expr>),
    Added(String),
}

#[derive(FromTerm)]
pub struct User {
    pub name: String,
    pub age: bool,
}

#[derive(Clone, IntoTerm)]
#[term(opaque)]
pub struct Handle;

#[derive(IntoTerm)]
pub struct Pair<A, B> {
    pub first: A,
    pub rest: Vec<B>,
}

rules! {
    #[warn(rules)]
    #[host_types(Expr)]
    mod warned {
        enum Expr { Num(i64, i64), Neg(Expr), Div(Expr), Removed(bool) }
    }
}

rules! {
    #[deny(missing_docs, rules)]
    #[host_types(User, Handle, Pair)]
    mod denied {
        struct User { nmae: String, age: i64 }
        struct Handle {}
        struct Pair<B, A> { first: B, rest: [B] }
    }
}

rules! {
    #[host_types(User)]
    mod unmarked {
        struct User {}
    }
}

fn main() {
    struct Plain;
    let _ = flcore::Program::builder().declare::<Plain>();
}
