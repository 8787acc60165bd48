//! Terms in the syntax of answers.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::bounds::{show, show_named};
use super::output::Output;
use super::{BuiltIn, Symbol, Term, Var, View};

/// Displays a term or a substitution with the caller's names for variables. Made by [`Term::named`].
pub struct Named<'a, T, F> {
    pub(super) value: &'a T,
    pub(super) name: F,
}

impl Term {
    /// Displays this term with `name` for its variables. One that has no name prints as usual.
    ///
    /// ```
    /// use flcore::term::{Term, Var};
    ///
    /// let term = Term::app("f", [0, 1, 2].map(|index| Term::var(Var::new(index))));
    /// let names = ["X", "Y"];
    /// assert_eq!(term.named(|var| names.get(var.index())).to_string(), "f(X, Y, _2)");
    /// ```
    pub fn named<F: Fn(Var) -> Option<N>, N: fmt::Display>(&self, name: F) -> Named<'_, Self, F> {
        Named { value: self, name }
    }

    /// The start of this term's text, for a message. The rest is never produced.
    pub(crate) fn abbreviated(&self) -> String {
        format!("{self:.61}")
    }
}

impl<F: Fn(Var) -> Option<N>, N: fmt::Display> fmt::Display for Named<'_, Term, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_named(f, [self.value], &self.name, |f| {
            let mut out = Output::new(f);
            print(self.value, &mut out, &|var, out| match (self.name)(var) {
                Some(name) => write!(out, "{name}"),
                None => write!(out, "{var}"),
            })?;
            out.flush()
        })
    }
}

impl<T: fmt::Debug, F> fmt::Debug for Named<'_, T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Named").field("value", self.value).finish_non_exhaustive()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.named(|_| None::<&str>), f)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'a> fmt::Debug for View<'a> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(var) => f.debug_tuple("Var").field(var).finish(),
            Self::Int(value) => f.debug_tuple("Int").field(value).finish(),
            Self::Char(value) => f.debug_tuple("Char").field(value).finish(),
            Self::App(symbol, arguments) => {
                show(f, *arguments, |f| f.debug_tuple("App").field(symbol).field(arguments).finish())
            }
            Self::Float(value) => f.debug_tuple("Float").field(value).finish(),
            Self::Function => f.write_str("Function"),
            Self::Opaque(value) => f.debug_tuple("Opaque").field(value).finish(),
        }
    }
}

/// What is left to print of an application that has been opened.
enum Rest<'a> {
    Close(&'static str),
    Arguments(&'a [Term]),
    Fields(&'a [Arc<str>], &'a [Term]),
    Tail(&'a Term),
}

fn print<W: Write>(root: &Term, out: &mut W, variable: &dyn Fn(Var, &mut W) -> fmt::Result) -> fmt::Result {
    let mut pending = Vec::new();
    let mut next = Some(root);
    loop {
        while let Some(term) = next.take() {
            match term.stored_view() {
                View::Var(var) => variable(var, out)?,
                View::Int(value) => write!(out, "{value}")?,
                View::Char(value) => write!(out, "{value:?}")?,
                View::Float(value) => write!(out, "{value}")?,
                View::Function => out.write_str("<fn>")?,
                View::Opaque(value) => write!(out, "{value}")?,
                View::App(..) if term.is_text() => print_text(term, out)?,
                View::App(symbol, arguments) => next = open(symbol, arguments, out, &mut pending)?,
            }
        }
        let Some(rest) = pending.pop() else { return Ok(()) };
        next = resume(rest, out, &mut pending)?;
    }
}

/// Prints an application up to its first argument, and returns that.
fn open<'a>(
    symbol: &'a Symbol,
    arguments: &'a [Term],
    out: &mut impl Write,
    pending: &mut Vec<Rest<'a>>,
) -> Result<Option<&'a Term>, fmt::Error> {
    let names = symbol.fields().filter(|names| names.len() == arguments.len());
    let (opened, rest) = match (symbol.built_in(), names, arguments) {
        (_, Some([]), _) => return write!(out, "{symbol} {{}}").map(|()| None),
        (_, _, []) => return out.write_str(symbol.name()).map(|()| None),
        (Some(BuiltIn::Cons), _, [_, tail]) => (out.write_char('['), Rest::Tail(tail)),
        (Some(BuiltIn::Tuple), _, [_]) => (out.write_char('('), Rest::Close(",)")),
        (Some(BuiltIn::Tuple), _, [_, rest @ ..]) => (out.write_char('('), Rest::Arguments(rest)),
        (_, Some([name, names @ ..]), [_, rest @ ..]) => {
            (write!(out, "{symbol} {{ {name}: "), Rest::Fields(names, rest))
        }
        (_, None, [_, rest @ ..]) => {
            (out.write_str(symbol.applied_name()).and_then(|()| out.write_char('(')), Rest::Arguments(rest))
        }
    };
    pending.push(rest);
    opened.map(|()| arguments.first())
}

/// Prints up to the next argument and returns that, or else to the end of the application.
fn resume<'a>(
    rest: Rest<'a>,
    out: &mut impl Write,
    pending: &mut Vec<Rest<'a>>,
) -> Result<Option<&'a Term>, fmt::Error> {
    let (written, next, rest) = match rest {
        Rest::Close(text) => return out.write_str(text).map(|()| None),
        Rest::Arguments([]) => return out.write_char(')').map(|()| None),
        Rest::Arguments([next, rest @ ..]) => (out.write_str(", "), next, Rest::Arguments(rest)),
        Rest::Fields([name, names @ ..], [next, rest @ ..]) => {
            (write!(out, ", {name}: "), next, Rest::Fields(names, rest))
        }
        Rest::Fields(..) => return out.write_str(" }").map(|()| None),
        Rest::Tail(tail) => match tail.as_cons() {
            Some((next, tail)) => (out.write_str(", "), next, Rest::Tail(tail)),
            None if tail.is_nil() => return out.write_char(']').map(|()| None),
            None => (out.write_str(", .."), tail, Rest::Close("]")),
        },
    };
    pending.push(rest);
    written.map(|()| Some(next))
}

fn print_text(mut list: &Term, out: &mut impl Write) -> fmt::Result {
    out.write_char('"')?;
    let mut write = |character: char| match character {
        '\'' => out.write_char(character),
        _ => character.escape_debug().try_for_each(|part| out.write_char(part)),
    };
    while let View::App(_, [head, tail]) = list.stored_view()
        && let View::Char(character) = head.view()
    {
        write(character)?;
        list = tail;
    }
    list.packed_text().unwrap_or_default().chars().try_for_each(write)?;
    out.write_char('"')
}

impl Term {
    /// Whether this is a closed, non-empty list of known characters.
    pub(crate) fn is_text(&self) -> bool {
        if self.packed_bytes().is_some() {
            return true;
        }
        let mut rest = self;
        while let Some((head, tail)) = rest.as_cons()
            && matches!(head.stored_view(), View::Char(_))
        {
            rest = tail;
        }
        rest.is_nil() && !self.is_nil()
    }
}
