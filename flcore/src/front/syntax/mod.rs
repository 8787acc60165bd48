//! From text to a [syntax tree](ast). Line breaks mean nothing, so a macro's printed tokens parse alike.

pub(crate) mod ast;
mod depth;
mod expr;
mod habits;
mod item;
mod lexer;
mod literal;
mod module;
mod parser;
mod pattern;
mod recovery;
#[cfg(test)]
mod tests;
mod token;

use std::sync::Arc;

use self::ast::{Expr, Item};
pub(crate) use self::habits::{instead_of, instead_of_method, instead_of_path};
pub(crate) use self::lexer::{is_function_name, is_type_name};
pub(crate) use self::module::{MAX_NESTING, too_nested};
use self::parser::Parser;
use crate::source::depth::{no_room, with_growing_room};
use crate::source::{MAX_DEPTH, Problem, Span, budget, overdraft, too_large};

/// Reading stops past this many mistakes, or a large file of another kind would fill memory with them.
const MOST_PROBLEMS: usize = 1000;

/// Parses the items of one source. An item that does not parse becomes [`ast::ItemKind::Broken`].
pub(crate) fn parse(source: u32, text: &str) -> (Vec<Item>, Vec<Problem>) {
    parse_module(source, text, &Arc::default())
}

/// The same for the source of the module at `path`.
pub(crate) fn parse_module(source: u32, text: &str, path: &Arc<str>) -> (Vec<Item>, Vec<Problem>) {
    run(source, text, |parser| parser.items(path))
}

/// Whether `text` may hold a `mod name;`. It is much quicker than parsing.
pub(crate) fn may_name_a_file(text: &str) -> bool {
    let is_apart = |side: &str| !side.starts_with(unicode_ident::is_xid_continue);
    text.match_indices("mod").any(|(at, _)| is_apart(&text[at + 3..]))
}

/// The offset of the first `=` that is outside all brackets.
pub(crate) fn equals_sign(text: &str) -> Option<usize> {
    use token::Kind;
    u32::try_from(text.len()).ok()?;
    let mut open = 0_i64;
    let sign = lexer::tokenize(0, text).0.list.into_iter().find(|token| {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => open += 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => open -= 1,
            _ => {}
        }
        open <= 0 && token.kind == Kind::Equal
    });
    Some(sign?.span.range().start)
}

/// Parses a goal as source 0. Its `where` clause becomes an outer block.
pub(crate) fn parse_goal(text: &str) -> Result<Expr, Vec<Problem>> {
    match run(0, text, |parser| parser.goal().ok()) {
        (Some(goal), problems) if problems.is_empty() => Ok(goal),
        (_, problems) => Err(problems),
    }
}

/// The depth of a text is unknown until it is parsed, so `grammar` first runs on the caller's stack,
/// and again on a larger one only if the text proves too deep for that.
fn run<T: Default + Send>(
    source: u32,
    text: &str,
    grammar: impl Fn(&mut Parser<'_>) -> T + Sync,
) -> (T, Vec<Problem>) {
    let start = Span { source, start: 0, end: 0 };
    if let Some(problem) = too_large(source, text.len()) {
        return (T::default(), vec![problem]);
    }
    let (tokens, mut problems) = lexer::tokenize(source, text);
    if let Err(refusal) = overdraft::check(tokens.list.last().map_or(start, |last| last.span), None) {
        return (T::default(), refusal);
    }
    let attempt = |room| {
        budget::spend(tokens.list.len());
        let mut parser = Parser::new(text, &tokens, room);
        let parsed = grammar(&mut parser);
        (!parser.needs_room).then_some((parsed, parser.problems))
    };
    let (parsed, more) = with_growing_room(0, attempt).unwrap_or_else(|| (T::default(), no_room(start)));
    budget::release(tokens.list.len() * size_of::<token::Token>());
    problems.extend(more);
    if problems.len() > MOST_PROBLEMS {
        let message =
            format!("this has more than {MOST_PROBLEMS} syntax errors, and was not read to its end");
        problems.insert(0, Problem::new(start, message).help("check that it is a file of rules"));
        return (T::default(), problems);
    }
    (parsed, problems)
}

/// The problem of something that is deeper than [`MAX_DEPTH`].
pub(crate) fn too_deep(span: Span) -> Problem {
    Problem::new(span, format!("this is nested too deeply: the limit is {MAX_DEPTH} levels"))
        .help("split it into locals or functions; each operator in a chain and each `else if` is a level")
}
