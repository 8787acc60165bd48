//! Types that a builder declares from their derives.

use std::borrow::Cow;
use std::marker::PhantomData;

use flcore::{Builder, ConvertError, IntoTerm, Program, Term};
use flcore_macros::{FromTerm, IntoTerm};

use crate::{printed, values};

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
enum Tree<T: Ord> {
    Leaf,
    Node(Box<Self>, T, Forest<T>),
}

type Forest<T> = Vec<(Tree<T>, Option<T>)>;

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
struct Team {
    r#type: Tree<u8>,
    names: Tree<String>,
    badge: Badge,
    parent: Option<Box<Team>>,
}

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
#[term(opaque)]
struct Badge(&'static str);

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
struct User {
    name: String,
    age: u8,
}

fn mistakes(builder: Builder) -> Vec<String> {
    builder.build().unwrap_err().iter().map(|mistake| mistake.message().to_owned()).collect()
}

#[test]
fn a_type_brings_all_that_it_mentions_once() {
    let program = Program::builder().declare::<Team>().declare::<[(Tree<char>, Team)]>().build().unwrap();
    let leaf = || Box::new(Tree::Leaf);
    let team = Team {
        r#type: Tree::Node(leaf(), 1, Vec::new()),
        names: Tree::Leaf,
        badge: Badge("red"),
        parent: None,
    };
    let goal = "Team { type: t.type, names: Node(Leaf, \"a\", []), badge: t.badge, parent: Some(t) }";
    let made = program.query(goal).unwrap().bind("t", &team).unwrap().search().values::<Team>().next();
    let names = Tree::Node(Box::new(Tree::Leaf), "a".to_owned(), Vec::new());
    assert_eq!(made.unwrap().unwrap(), Team { names, parent: Some(Box::new(team.clone())), ..team });
    assert!(program.query("Node(Leaf, 1, [(Leaf, Some('a'))])").is_err());
}

#[test]
fn declarations_stay_in_extensions_and_in_print() {
    let rows = [(User { name: "Ada".into(), age: 36 },)];
    let program = Program::builder().declare::<(User, Team)>().facts("known", rows).build().unwrap();
    let extended = program.extend().text("age() if known(u) => u.age where free(u);").build().unwrap();
    assert_eq!(values::<i64>(&extended, "age()"), [36]);
    assert_eq!(values::<i64>(&Program::parse(&extended.to_string()).unwrap(), "age()"), [36]);
}

#[test]
fn every_form_of_struct_is_declared() {
    #[derive(IntoTerm)]
    struct Unit;
    #[derive(IntoTerm)]
    struct Braces {}
    #[derive(IntoTerm)]
    struct Id(u64, f32);
    #[derive(IntoTerm)]
    struct Borrowed<'a, T: ?Sized, const N: usize>(&'a T, [Cow<'a, str>; N]);

    let program = Program::builder().declare::<(Unit, Braces, Id, Borrowed<'_, str, 1>)>().build().unwrap();
    let value = (Unit, Braces {}, Id(1, 0.5), Borrowed("a", ["b".into()]));
    let answer = program.query("x").unwrap().bind("x", value).unwrap().search().next().unwrap().unwrap();
    assert_eq!(answer.to_string(), r#"(Unit, Braces {}, Id(1, 0.5), Borrowed("a", ["b"]))"#);
    let reparsed = Program::parse(&program.to_string()).unwrap();
    assert_eq!(printed(&reparsed, "(Unit, Borrowed(1, []))"), ["(Unit, Borrowed(1, []))"]);
}

#[test]
fn a_type_that_is_only_read_is_declared_as_a_result() {
    #[derive(Debug, PartialEq, FromTerm)]
    enum Verdict {
        Refused(User),
    }

    let program = Program::builder().declare::<fn() -> Verdict>().build().unwrap();
    let verdicts = values::<Verdict>(&program, "Refused(User { name: \"Tim\", age: 9 })");
    assert_eq!(verdicts, [Verdict::Refused(User { name: "Tim".into(), age: 9 })]);
}

#[test]
fn a_source_may_declare_it_too_if_they_agree() {
    let with = |text| Program::builder().text(text).declare::<(User, Tree<i8>)>();
    let same = "struct User { age: i64, name: [char] } enum Tree<X> { Node(Tree<X>, X, [(Tree<X>, Option<X>)]), Leaf }";
    assert_eq!(values::<bool>(&with(same).build().unwrap(), "Node(Leaf, 1, []) < Leaf"), [true]);
    assert_eq!(
        mistakes(with("struct User { nmae: String, age: bool } enum Tree<T> { Twig, Node(Tree<T>, i64) }")),
        [
            "`User` has the field `name: String` in Rust, but not in the rules",
            "`User` has the field `age: u8` in Rust, but not in the rules",
            "`User` has the field `nmae: String` in the rules, but not in Rust",
            "`Tree` has the constructor `Leaf` in Rust, but not in the rules",
            "`Tree::Node` has the field `1: T` in Rust, but not in the rules",
            "`Tree::Node` has the field `2: Forest<T>` in Rust, but not in the rules",
            "`Tree` has the constructor `Twig` in the rules, but not in Rust",
        ]
    );
    assert_eq!(
        mistakes(with("extern type User; enum Tree { Leaf }")),
        [
            "`User` is a data type without parameters in Rust, but not in the rules",
            "`Tree` is a data type with the parameters `<T>` in Rust, but not in the rules",
        ]
    );
}

#[test]
fn a_field_that_cannot_describe_itself_is_named() {
    struct Id<T>(PhantomData<T>);

    impl<T> IntoTerm for Id<T> {
        fn to_term(&self) -> Result<Term, ConvertError> {
            Ok(Term::int(0))
        }
    }

    #[derive(IntoTerm)]
    struct Order {
        buyers: Vec<Id<User>>,
        seller: User,
    }

    let builder = Program::builder().declare::<Order>().text("age(Order { seller, .. }) => seller.age;");
    assert_eq!(
        mistakes(builder.clone()),
        [
            "cannot declare the Rust type `Order`: `Vec<Id<User>>`, the type of `Order.buyers`, does not describe itself"
        ]
    );
    let program = builder.text("struct Order { buyers: [i64], seller: User }").build().unwrap();
    let order = Order { buyers: vec![Id(PhantomData)], seller: User { name: String::new(), age: 5 } };
    let mut ages = program.query("age(x)").unwrap().bind("x", order).unwrap().search().values::<i64>();
    assert_eq!(ages.next().unwrap().unwrap(), 5);
}

#[test]
#[expect(dead_code, non_camel_case_types, non_snake_case, reason = "these types are only declared")]
fn what_the_rules_cannot_say_is_refused() {
    #[derive(IntoTerm)]
    enum Names {
        lower { Upper: bool },
    }
    #[derive(IntoTerm)]
    struct Lazy<I: Iterator>(I);
    mod other {
        #[derive(flcore_macros::IntoTerm)]
        pub struct User(pub std::option::Option<bool>);
        #[derive(flcore_macros::IntoTerm)]
        pub struct Option;
    }
    #[derive(IntoTerm)]
    struct Counter;

    impl Iterator for Counter {
        type Item = ();

        fn next(&mut self) -> Option<()> {
            None
        }
    }

    let found =
        mistakes(Program::builder().declare::<(Names, Lazy<Counter>, User, other::User, other::Option)>());
    let expected = [
        "`embedding::declared::other::Option` and the standard `Option` would have one name",
        "`embedding::declared::other::User` and `embedding::declared::User` would have one name",
        "`Lazy`: a type parameter has a bound other than the standard traits",
        "`Names`: it uses the name `lower`",
        "`Names`: it uses the name `Upper`",
    ];
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| a.contains(b)),
        "{found:#?}"
    );
}
