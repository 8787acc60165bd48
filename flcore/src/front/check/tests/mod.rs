mod accepted;
mod forms;
mod goals;
mod modules;
mod rejected;
mod size;

use super::*;
use crate::ir::rules::Function;
use crate::source::Diagnostics;

const EVERY_FORM: &str = include_str!("every_form.fl");

fn check(text: &str) -> Result<Checked, Diagnostics> {
    let sources = [Source::new("a.fl", text)];
    program(&sources).map_err(|problems| Diagnostics::new(problems, &sources))
}

fn function<'a>(checked: &'a Checked, name: &str) -> &'a Function {
    &checked.module.functions[checked.function(name).unwrap().index()]
}

fn type_of(checked: &Checked, name: &str) -> String {
    let signature = &function(checked, name).signature;
    let ty = Type::Function(signature.parameters.as_slice().into(), signature.result.clone().into());
    ty.display(&checked.module.declarations, &signature.generics).to_string()
}

/// Asserts that `attempt` finds just one mistake in `marked`: at the part between `«` and `»`, with
/// `words` in its message or help.
#[track_caller]
fn assert_one_mistake(marked: &str, words: &str, attempt: impl FnOnce(&str) -> Option<Diagnostics>) {
    let range = marked.find('«').unwrap()..marked.find('»').unwrap() - '«'.len_utf8();
    let errors = attempt(&marked.replace(['«', '»'], "")).unwrap_or_else(|| panic!("accepted: {marked}"));
    let places: Vec<_> = errors.iter().map(|error| error.location().unwrap().range()).collect();
    assert_eq!(places, [range], "{marked}\n{errors}");
    assert!(errors.to_string().contains(words), "{marked}\n{errors}");
}
