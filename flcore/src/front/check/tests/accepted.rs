//! What valid programs turn into.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::front::syntax::ast::{self, ItemKind, Name, Node};
use crate::ir::rules::{ExprKind, Literal, Local, Overlap, PatternKind};

#[test]
fn every_form_is_accepted_with_or_without_line_breaks() {
    let one_line: String = EVERY_FORM.lines().filter(|line| !line.starts_with("//")).collect();
    for text in [EVERY_FORM, &EVERY_FORM.replace('\n', "\r\n"), &one_line] {
        let checked = check(text).unwrap();
        assert_eq!(type_of(&checked, "open"), "fn(String, (bool,), ()) -> Handle");
        assert_eq!(type_of(&checked, "größe"), "fn(Shape, String) -> i64");
        assert_eq!(type_of(&checked, "shapes"), "fn(Point<Option<i64>>, i64) -> Shape");
    }
}

#[test]
fn every_prefix_and_suffix_is_accepted_or_has_placed_errors() {
    let mut refused = 0;
    for (cut, _) in EVERY_FORM.char_indices() {
        for errors in
            [&EVERY_FORM[..cut], &EVERY_FORM[cut..]].into_iter().filter_map(|part| check(part).err())
        {
            assert!(
                errors.iter().count() > 0 && errors.iter().all(|error| error.location().is_some()),
                "{errors}"
            );
            refused += 1;
        }
    }
    assert!(refused > EVERY_FORM.len());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// Words are swapped for words, so that many of these programs get as far as inference.
    #[test]
    fn a_damaged_program_is_refused_or_has_no_stand_ins(
        edits in prop::collection::vec(any::<(u16, u16)>(), 1..4),
    ) {
        let mut pieces: Vec<&str> = EVERY_FORM.split_inclusive(|next: char| !next.is_alphanumeric()).collect();
        let word = |piece: &str| piece.trim_end_matches(|next: char| !next.is_alphanumeric()).len();
        pieces = pieces.iter().flat_map(|piece| <[&str; 2]>::from(piece.split_at(word(piece)))).collect();
        for (target, model) in edits {
            let target = usize::from(target) % pieces.len();
            pieces[target] = pieces[(usize::from(model) * 2 + target % 2) % pieces.len()];
        }
        match check(&pieces.concat()) {
            Ok(checked) => {
                let (module, stand_in) = (format!("{:?}", checked.module), format!("{MISTAKEN:?}"));
                prop_assert!(!module.contains(&stand_in));
            }
            Err(errors) => prop_assert!(errors.iter().all(|error| error.location().is_some())),
        }
    }
}

#[test]
fn attributes_docs_and_derives_are_kept() {
    let checked = check(EVERY_FORM).unwrap();
    let [open, twice, size, same] = ["open", "twice", "größe", "same"].map(|name| function(&checked, name));
    assert!(open.attributes.external && open.attributes.public && open.rules.is_empty());
    assert!(twice.attributes.specialize && !twice.attributes.external && !twice.attributes.rigid);
    assert!(size.attributes.rigid && !size.attributes.public);
    assert_eq!(
        [size, same].map(|one| one.attributes.overlap),
        [Overlap::Nondeterministic, Overlap::Confluent]
    );
    assert_eq!(same.rules.iter().map(|rule| rule.law).collect::<Vec<_>>(), [false, true]);

    let (annotations, point) = (&checked.annotations, checked.type_named("Point").unwrap());
    assert_eq!(annotations.type_docs(point), [" A point."]);
    let derives: Vec<_> =
        annotations.derives(point).iter().map(|(path, span)| (&**path, &EVERY_FORM[span.range()])).collect();
    assert_eq!(derives, [("Clone", "Clone"), ("::serde::Serialize", "::serde::Serialize")]);
    assert_eq!(annotations.field_docs(checked.constructor("Point").unwrap(), 0), [" Across. "]);
    assert_eq!(annotations.variant_docs(checked.constructor("Shape::Empty").unwrap()), ["Nothing."]);
    assert_eq!(annotations.function_docs(checked.function("twice").unwrap()), [" Calls."]);
    assert_eq!(checked.constructor("Empty"), None);
}

#[test]
fn the_prelude_has_its_types() {
    let mut checked = check("").unwrap();
    library::complete_rules(&mut checked.module);
    assert_eq!(type_of(&checked, "foldr"), "fn(fn(T, U) -> U, U, [T]) -> U");
    assert_eq!(type_of(&checked, "zip"), "fn([T], [U]) -> [(T, U)]");
    assert_eq!(type_of(&checked, "length"), "fn([T]) -> i64");
    assert!(
        checked
            .module
            .functions
            .iter()
            .all(|one| one.origin == Origin::Prelude && one.span.source_index().is_none())
    );
}

#[test]
fn types_are_the_most_general() {
    for (text, expected) in [
        ("f() => (id(1), id('a')); id(x) => x;", "fn() -> (i64, char)"),
        ("f(g, h) => |x| g(h(x));", "fn(fn(T) -> U, fn(V) -> T) -> fn(V) -> U"),
        ("f([]) => true; f([_, ..xs]) => g(xs); g([]) => false; g([_, ..xs]) => f(xs);", "fn([T]) -> bool"),
        ("f(x, x) => _;", "fn(T, T) -> U"),
        ("f() => fail;", "fn() -> fn() -> T"),
        ("f(x) => values(x ? Ok(1));", "fn(Result<i64, T>) -> [Result<i64, T>]"),
        ("enum T { A } f(x) => (x, A);", "fn(U) -> (U, T)"),
        ("f(x) => { let x = [x]; let x = (x, x); x };", "fn(T) -> ([T], [T])"),
        ("f(length) => length + 1;", "fn(i64) -> i64"),
        ("struct P<A> { x: A } f(p) => p.x.x;", "fn(P<P<T>>) -> T"),
        ("struct Leaf { n: i64 } enum Tree { Leaf(Leaf) } f(n) => Leaf(Leaf { n });", "fn(i64) -> Tree"),
        ("enum E { A(i64, char) } f(A { .. }) => 1;", "fn(E) -> i64"),
        // Polymorphic recursion, and its use before the signature is met.
        ("f(x) => g(x); fn g<A>(A) -> i64; g(x) => g([x]) + f(1);", "fn(T) -> i64"),
    ] {
        assert_eq!(type_of(&check(text).unwrap(), "f"), expected, "{text}");
    }
}

#[test]
fn own_names_shadow_the_prelude_but_not_its_operator() {
    let text =
        "enum Option { None } append(_) => None; values() => 1; f(xs) => append(xs ++ [Some(values())]);";
    let checked = check(text).unwrap();
    let ExprKind::Call(own, arguments) = &function(&checked, "f").rules[0].body.kind else { panic!() };
    let ExprKind::Call(operator, _) = arguments[0].kind else { panic!() };
    assert_eq!(Some(*own), checked.function("append"));
    assert_eq!(Some(operator), check("").unwrap().function("append"));
    assert!(operator < *own);
    assert!(checked.constructor("Option::Some").is_none() && checked.constructor("Some").is_some());
}

#[test]
fn named_fields_become_positions() {
    let checked = check("struct P { x: i64, y: i64 } f(P { y: 7, .. }) => P { y: 1, x: 2 };").unwrap();
    let rule = &function(&checked, "f").rules[0];
    let PatternKind::Construct(_, fields) = &rule.patterns[0].kind else { panic!() };
    assert!(matches!(
        (&fields[0].kind, &fields[1].kind),
        (PatternKind::Wildcard, PatternKind::Literal(Literal::Int(7)))
    ));
    let ExprKind::Construct(_, fields) = &rule.body.kind else { panic!() };
    assert!(matches!(fields[0].kind, ExprKind::Literal(Literal::Int(2))));
}

#[test]
fn a_shared_field_is_settled_by_what_comes_later() {
    let text =
        "struct A { n: char } struct B { m: i64, n: i64 } fn f([B]) -> [i64]; f(bs) => map(|b| b.n, bs);";
    let checked = check(text).unwrap();
    let ExprKind::Call(_, arguments) = &function(&checked, "f").rules[0].body.kind else { panic!() };
    let ExprKind::Lambda(_, body) = &arguments[0].kind else { panic!() };
    assert!(matches!(body.kind, ExprKind::Field(_, id, 1) if Some(id) == checked.constructor("B")));
}

#[test]
fn every_binder_has_its_own_variable() {
    let checked = check("f(x, x) => x where x = x;").unwrap();
    let rule = &function(&checked, "f").rules[0];
    let (PatternKind::Var(first), PatternKind::Var(second)) =
        (&rule.patterns[0].kind, &rule.patterns[1].kind)
    else {
        panic!()
    };
    let Local::Let(_, value) = &rule.locals[0] else { panic!() };
    assert!(first == second && matches!(value.kind, ExprKind::Var(used) if used == *first));
    assert!(matches!(rule.body.kind, ExprKind::Var(used) if used != *first));
    assert_eq!(rule.variables.len(), 2);
}

#[test]
fn several_sources_make_one_program() {
    let sources =
        [Source::new("a.fl", "fn g(E) -> E; f() => g(A);"), Source::new("b.fl", "enum E { A } g(e) => e;")];
    assert_eq!(type_of(&program(&sources).unwrap(), "f"), "fn() -> E");

    let sources = [Source::new("a.fl", "f(1) => 1;"), Source::new("b.fl", "f(2) => 2;")];
    let errors = Diagnostics::new(program(&sources).unwrap_err(), &sources).to_string();
    assert!(errors.starts_with("b.fl:1:1: error: `f` is already defined in another source\na.fl:1:1"));
}

#[test]
fn items_may_be_built_from_data() {
    let attempt = |value| {
        let (mut all, problems) = parse(&[Source::new("a.fl", "fn f() -> i64;")], &ModuleSources::new());
        let span = Span::NOWHERE;
        let (name, body) = (Name { text: "f".into(), span }, Node::new(ast::ExprKind::Literal(value), span));
        let rule = ast::Rule { name, patterns: Vec::new(), guard: None, body, locals: Vec::new(), span };
        all.push(Item { module: "".into(), preface: ast::Preface::default(), kind: ItemKind::Rule(rule) });
        items(all, problems, Texts::Packed)
    };
    assert_eq!(function(&attempt(Literal::Int(1)).unwrap(), "f").rules.len(), 1);
    assert_eq!(
        attempt(Literal::Char('a')).unwrap_err()[0].message,
        "mismatched types: expected `i64`, found `char`"
    );
}

impl crate::front::check::Checked {
    /// The declared type that `name` means in the program.
    fn type_named(&self, name: &str) -> Option<crate::ir::types::TypeId> {
        self.type_of(self.visible(ModuleId::ROOT, scope::Space::Type, name).ok()??.entity)
    }

    /// The constructor that `Leaf` or `Tree::Leaf` means in the program, unless it is ambiguous.
    fn constructor(&self, path: &str) -> Option<crate::ir::types::ConstructorId> {
        let declarations = &self.module.declarations;
        match self.find(ModuleId::ROOT, &ast::Path::of_host(path, Span::NOWHERE), scope::Space::Value) {
            Ok(scope::Entity::Variant(id)) => Some(id),
            _ => scope::struct_constructor(declarations, self.type_named(path)?),
        }
    }
}
