//! Recognizes Rust that the language does not have, at the token where it stops making sense.
//!
//! Words such as `for` are ordinary names, so they are looked at only once there is a mistake.

use super::parser::Parser;
use super::token::Kind;
use crate::source::Problem;

const REPEAT: &str =
    "use `map`, `filter` or `foldl` on a list or on `range(a, b)`, or let a function call itself";

/// What to write in place of what Rust would begin with `word`.
pub(crate) fn instead_of(word: &str) -> Option<&'static str> {
    Some(match word {
        "for" | "while" | "loop" => REPEAT,
        "break" | "continue" => {
            "end a repetition with `find` or `take_while`, or with a rule that does not recurse"
        }
        "return" => "a block or a branch of `if` ends with its value, so write the value alone",
        "mut" => "values never change: make a new one with another `let`, or carry it along with `foldl`",
        "ref" | "move" => "leave it out: values are shared, and never borrowed or moved",
        "static" => "write `const`",
        "impl" | "trait" | "dyn" => {
            "write functions that take the value as an argument, in a `mod` if they belong together"
        }
        _ => return None,
    })
}

/// What to write in place of a path of Rust's that starts with `name`.
pub(crate) fn instead_of_path(name: &str) -> Option<&'static str> {
    Some(match name {
        "std" | "core" | "alloc" => "Rust's library is not within reach, and the prelude needs no `use`",
        "String" | "Vec" => {
            "write text as `\"text\"` and a list as `[a, b]`; the prelude's functions work on both"
        }
        "HashMap" | "BTreeMap" => "write `Map::new()`, `Map::insert(m, key, value)` and the like",
        "HashSet" | "BTreeSet" => "write `Set::new()`, `Set::insert(s, item)` and the like",
        "Box" | "Rc" | "Arc" => "write the value alone: a type may contain itself directly",
        "i64" | "f64" | "char" => {
            "a built-in type has no items: write the number, or the function's name alone"
        }
        _ => return None,
    })
}

/// What to write in place of a method of Rust's that no function is named after.
pub(crate) fn instead_of_method(name: &str) -> Option<&'static str> {
    Some(match name {
        "len" => "write `length(xs)`",
        "iter" | "into_iter" | "collect" | "chars" | "clone" | "cloned" | "copied" | "to_vec"
        | "to_owned" | "into" | "as_str" => "leave it out, since lists and text are plain values",
        "push" | "push_str" | "extend" | "chain" => "write `xs ++ ys` for a longer list",
        "get" => "write `nth(xs, i)`, or `Map::get(m, key)`",
        "insert" | "remove" | "contains_key" => "write `Map::insert(m, key, value)` and the like",
        "first" | "next" => "write `head(xs)`",
        "rev" => "write `reverse(xs)`",
        "fold" => "write `foldl(f, start, xs)`",
        "skip" => "write `drop(n, xs)`",
        "unwrap" | "expect" | "is_some" | "is_none" | "is_ok" | "is_err" => {
            "write `if let Some(x) = value { .. } else { .. }`"
        }
        _ => return None,
    })
}

fn instead_of_macro(name: &str) -> &'static str {
    match name {
        "vec" => "write a list as `[a, b]`, and `replicate(n, x)` for copies",
        "format" | "write" | "writeln" | "concat" => "join text with `++`, and make it with `to_string(x)`",
        "print" | "println" | "eprint" | "eprintln" | "dbg" => {
            "rules have no output: make the text a part of the result"
        }
        "panic" | "unreachable" | "todo" | "unimplemented" => {
            "write `error(text)` to end the search, or `fail()` for no value"
        }
        "assert" | "assert_eq" | "assert_ne" => {
            "write a guard, or `if condition { value } else { error(text) }`"
        }
        "matches" => "write `if let pattern = value { true } else { false }`",
        _ => "call a function, without the `!`",
    }
}

impl Parser<'_> {
    /// `problem`, or a better one if it is about the current token and that is part of a habit from Rust.
    pub(super) fn with_habit(&self, problem: Problem) -> Problem {
        if problem.span != self.span() || self.position == 0 {
            return problem;
        }
        let previous = self.previous();
        let word = &self.text[previous.span.range()];
        if let Some(help) = instead_of(word).filter(|_| self.may_start_operand()) {
            return Problem::new(previous.span, format!("there is no `{word}` in rules")).help(help);
        }
        let both = previous.span.to(self.span());
        let ends_operand = matches!(
            previous.kind,
            Kind::Lower
                | Kind::Upper
                | Kind::Int(_)
                | Kind::Char(_)
                | Kind::Text(_)
                | Kind::CloseParen
                | Kind::CloseBracket
        );
        let (span, message, help) = match (previous.kind, self.peek()) {
            (Kind::Lower, Kind::Bang) => (both, "there are no macros in rules", instead_of_macro(word)),
            _ if problem.help.is_some() => return problem,
            (Kind::CloseParen, Kind::Lower) if self.written() == "in" => {
                (self.span(), "there is no `for` in rules", REPEAT)
            }
            (_, Kind::OpenBracket) if ends_operand => (
                self.span(),
                "there is no indexing",
                "write `nth(xs, i)` for an item, `take` and `drop` for a part, and `Map::get(m, key)` for a map",
            ),
            (_, Kind::DotDot | Kind::DotDotEqual) if ends_operand => (
                self.span(),
                "a range is not a value",
                "write `range(a, b)` for the list from `a` up to `b`, without `b`",
            ),
            (Kind::Less, Kind::Less) | (Kind::Greater, Kind::Greater) => {
                (both, "there is no operator for shifts", "write `shl(a, n)` or `shr(a, n)`")
            }
            (_, Kind::Or) if ends_operand => (
                self.span(),
                "`|` is not an operator",
                "write `||` for either condition, `?` for a choice, or `bit_or(a, b)`",
            ),
            (_, Kind::And | Kind::Star) if !ends_operand => (
                self.span(),
                "there are no references",
                "leave it out: values are shared, and passing one copies nothing",
            ),
            (Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::Percent, Kind::Equal) => {
                (both, "there is no assignment", "values never change: write `let x = x + 1;` for a new one")
            }
            (Kind::ColonColon, Kind::Less) => {
                (both, "a path takes no type arguments", "leave them out: they are inferred")
            }
            (
                Kind::Question,
                Kind::Semicolon | Kind::Comma | Kind::CloseParen | Kind::CloseBrace | Kind::Dot,
            ) => (
                previous.span,
                "`?` is a choice, and needs a value on each side",
                "to pass on a `None` or an `Err`, write `match` or `if let`",
            ),
            _ => return problem,
        };
        Problem::new(span, message).help(help)
    }

    fn may_start_operand(&self) -> bool {
        use Kind::*;
        matches!(self.peek(), Lower | Upper | Int(_) | Char(_) | Text(_) | True | False | Underscore)
            || matches!(self.peek(), OpenBrace | OpenBracket | Or | Bang | Less | Let | If | Match)
    }
}
