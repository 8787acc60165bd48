use super::*;
use crate::embed::Program;
use crate::ir::types::ConstructorId;

#[test]
fn each_stub_has_the_name_of_its_function() {
    let names = |checked: &Checked| {
        Vec::from_iter(checked.module.functions.iter().map(|function| function.name.clone()))
    };
    assert_eq!(names(stubs()), names(checked(Group::All)));
}

#[test]
fn the_machine_knows_the_right_constructors() {
    let constructors = &stubs().module.declarations.constructors;
    let known = [
        ConstructorId::NONE,
        ConstructorId::SOME,
        ConstructorId::EMPTY_MAP,
        ConstructorId::MAP,
        ConstructorId::SET,
    ];
    assert_eq!(known.map(|id| &*constructors[id.index()].name), ["None", "Some", "Tip", "Bin", "Keys"]);
}

#[test]
fn each_built_in_is_declared_as_the_table_has_it() {
    let listed = listing();
    for row in Builtin::named().filter(|row| !row.name().contains("::")) {
        let parameters = Vec::from_iter(row.parameters().iter().map(|scalar| scalar.name())).join(", ");
        let wanted = format!("fn {}({parameters}) -> {}", row.name(), row.result().name());
        assert!(listed.iter().any(|item| item.declaration == wanted), "{wanted}");
    }
}

#[test]
fn each_public_function_has_a_comment() {
    let listed = listing();
    for (name, is_public) in listing::declarations(Source::prelude().text()) {
        assert_eq!(listed.iter().any(|item| item.name == name), is_public, "{name}");
    }
}

#[test]
fn a_program_compiles_only_what_it_reaches() {
    let steps = |text: &str| {
        (0..)
            .map(|power| 50 << power)
            .find(|&steps| Program::builder().text(text).max_steps(steps).build().is_ok())
    };
    assert!(steps("f(x) => x;") <= Some(400));
    assert!(steps("f(x) => reverse(x);") < steps("f(x) => sort(x);"));
}
