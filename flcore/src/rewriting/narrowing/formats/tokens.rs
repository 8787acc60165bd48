//! The tokens of ARI files and of equations, and the terms that both are made of.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::rewriting::narrowing::shape::{Head, variable};
use crate::rewriting::narrowing::system::Declaration;
use crate::source::characters::{is_curly_quote, is_invisible, lookalike};
use crate::source::{Diagnostics, Problem, Source, Span, suggest, too_large};
use crate::term::Term;

/// The problem is boxed to keep the usual result small.
pub(super) type Parsed<T> = Result<T, Box<Problem>>;

/// Runs `read` on the text of `source`, with its accents composed.
pub(super) fn parse<T>(source: &Source, read: impl FnOnce(&str) -> Parsed<T>) -> Result<T, Diagnostics> {
    let source = source.composed();
    let parsed = match too_large(0, source.text().len()) {
        Some(problem) => Err(problem.into()),
        None => read(source.text()),
    };
    parsed.map_err(|problem| Diagnostics::new(vec![*problem], &[source]))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    Comma,
    Bare,
    Quoted,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    /// Without the bars, if it is quoted.
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Token<'_> {
    pub(super) fn is_name(self) -> bool {
        matches!(self.kind, Kind::Bare | Kind::Quoted)
    }

    pub(super) fn is(self, word: &str) -> bool {
        self.kind == Kind::Bare && self.text == word
    }

    pub(super) fn error(self, message: impl Into<String>) -> Problem {
        Problem::new(self.span, message)
    }

    pub(super) fn unexpected(self, wanted: &str) -> Box<Problem> {
        let start: String = self.text.chars().take(40).collect();
        let found = if self.kind == Kind::End { "the end".to_owned() } else { format!("`{start}`") };
        self.error(format!("expected {wanted}, found {found}")).into()
    }
}

/// The symbols of a system by name.
pub(super) type Symbols<'a> = IndexMap<&'a str, Declaration>;

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a, 's> {
    text: &'a str,
    offset: usize,
    /// Given for an equation. There a comma is a token, `;` is not a comment, and `=` ends a name
    /// unless it is part of a symbol's.
    symbols: Option<&'s Symbols<'s>>,
}

impl<'a, 's> Lexer<'a, 's> {
    pub(super) fn new(text: &'a str, symbols: Option<&'s Symbols<'s>>) -> Self {
        Self { text, offset: 0, symbols }
    }

    pub(super) fn peek(&self) -> Parsed<Token<'a>> {
        { *self }.next()
    }

    pub(super) fn next(&mut self) -> Parsed<Token<'a>> {
        let (mut rest, separator) =
            (self.text[self.offset..].trim_start(), if self.symbols.is_some() { ',' } else { ';' });
        while separator == ';' && rest.starts_with(';') {
            rest = rest.trim_start_matches(|character| !matches!(character, '\n' | '\r')).trim_start();
        }
        let start = self.text.len() - rest.len();
        let span = |length: usize| Span { source: 0, start: start as u32, end: (start + length) as u32 };
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some('(') => (Kind::Open, 1),
            Some(')') => (Kind::Close, 1),
            Some(first) if first == separator => (Kind::Comma, 1),
            Some('|') => match rest[1..].find('|') {
                Some(length) => (Kind::Quoted, length + 2),
                None => return Err(Problem::new(span(1), "this `|` is never closed").into()),
            },
            Some(_) => {
                let word = rest.split(|next| ends_name(next) || next == separator).next().unwrap_or(rest);
                let stray = rest[word.len()..].chars().next().filter(|&next| is_stray(next));
                let place =
                    |next: char| Span { start: span(word.len()).end, ..span(word.len() + next.len_utf8()) };
                if let Some(problem) = stray.and_then(|next| lookalike(next, place(next))) {
                    return Err(problem.into());
                }
                let is_whole = self.symbols.is_none_or(|symbols| symbols.contains_key(word));
                (Kind::Bare, word.find('=').filter(|_| !is_whole).map_or(word.len(), |at| at.max(1)))
            }
        };
        self.offset = start + length;
        let text = if kind == Kind::Quoted { &rest[1..length - 1] } else { &rest[..length] };
        Ok(Token { kind, text, span: span(length) })
    }

    pub(super) fn eat(&mut self, kind: Kind) -> Parsed<bool> {
        let is_next = self.peek()?.kind == kind;
        if is_next {
            self.next()?;
        }
        Ok(is_next)
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token<'a>> {
        let token = self.next()?;
        if token.kind == kind { Ok(token) } else { Err(token.unexpected(wanted)) }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<Token<'a>> {
        let token = self.next()?;
        if token.is_name() { Ok(token) } else { Err(token.unexpected(wanted)) }
    }
}

/// Whether it is refused outside bars. Any undeclared name is a variable, so one that only looks like
/// another would change a rule without a sign.
fn is_stray(character: char) -> bool {
    !character.is_whitespace() && (is_invisible(character) || is_curly_quote(character))
}

pub(super) fn ends_name(character: char) -> bool {
    character.is_whitespace() || is_stray(character) || matches!(character, '(' | ')' | '|')
}

/// Reads the terms of one rule or goal, of any depth, and checks their arities and sorts.
pub(super) struct TermReader<'a, 's> {
    symbols: &'s Symbols<'s>,
    variables: IndexSet<&'a str>,
    /// The sort of each variable, once it is known.
    sorts: Vec<Option<Arc<str>>>,
}

/// A term, and the token of its head.
pub(super) type Read<'a> = (Term, Token<'a>);

impl<'a, 's> TermReader<'a, 's> {
    pub(super) fn new(symbols: &'s Symbols<'s>) -> Self {
        Self { symbols, variables: IndexSet::new(), sorts: Vec::new() }
    }

    pub(super) fn names(&self) -> Vec<Arc<str>> {
        self.variables.iter().map(|&name| name.into()).collect()
    }

    pub(super) fn term(&mut self, lexer: &mut Lexer<'a, '_>) -> Parsed<Read<'a>> {
        // The applications whose arguments are being read, and whether commas separate those.
        let mut open: Vec<(Token<'a>, bool, Vec<Read<'a>>)> = Vec::new();
        loop {
            let token = lexer.next()?;
            let is_in_list = open.last().is_some_and(|(_, has_commas, _)| !has_commas);
            let mut finished = match (token.kind, open.last()) {
                (Kind::Open, _) => {
                    open.push((lexer.name("a symbol")?, false, Vec::new()));
                    continue;
                }
                (Kind::Close, Some((_, _, arguments))) if is_in_list || arguments.is_empty() => None,
                _ if !token.is_name() => {
                    return Err(token.unexpected(if is_in_list { "a term or `)`" } else { "a term" }));
                }
                _ if lexer.symbols.is_some() && !is_in_list && lexer.eat(Kind::Open)? => {
                    open.push((token, true, Vec::new()));
                    continue;
                }
                _ => Some(self.leaf(token, lexer.symbols.is_some())?),
            };
            loop {
                if let Some(read) = finished {
                    let Some((_, has_commas, arguments)) = open.last_mut() else { return Ok(read) };
                    arguments.push(read);
                    if !*has_commas || lexer.eat(Kind::Comma)? {
                        break;
                    }
                    lexer.expect(Kind::Close, "`,` or `)`")?;
                }
                let (name, _, arguments) = open.pop().expect("a parenthesis closes an open application");
                finished = Some(self.apply(name, arguments)?);
            }
        }
    }

    fn leaf(&mut self, name: Token<'a>, is_equation: bool) -> Parsed<Read<'a>> {
        // On a command line, an undeclared numeral is a slip and not a variable.
        let is_slip = name.kind == Kind::Bare
            && name.text.starts_with(|first: char| first.is_ascii_digit() || first == '=');
        if self.symbols.contains_key(name.text) || is_equation && is_slip {
            return self.apply(name, Vec::new());
        }
        let (index, _) = self.variables.insert_full(name.text);
        self.sorts.resize(self.variables.len(), None);
        Ok((variable(index), name))
    }

    fn apply(&mut self, name: Token<'a>, arguments: Vec<Read<'a>>) -> Parsed<Read<'a>> {
        let Some(declared) = self.symbols.get(name.text) else {
            let problem = name.error(format!("`{}` is not a declared symbol", name.text));
            return Err(Box::new(match suggest::closest(name.text, self.symbols.keys().copied()) {
                Some(close) => problem.help(format!("did you mean `{close}`?")),
                None => problem,
            }));
        };
        let (wanted, given) = (declared.head.arity(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(name
                .error(format!("`{}` takes {wanted} argument{plural}, not {given}", name.text))
                .into());
        }
        arguments
            .iter()
            .zip(&declared.parameters)
            .try_for_each(|(argument, sort)| self.check_sort(argument, sort))?;
        Ok((declared.head.apply(arguments.into_iter().map(|(term, _)| term)), name))
    }

    /// Checks that the sides of a rule or an equation have one sort, if the system has sorts.
    pub(super) fn check_alike(&mut self, left: &Read<'a>, right: &Read<'a>) -> Parsed<()> {
        match (self.sort(left), self.sort(right)) {
            (Some(sort), _) => self.check_sort(right, &sort),
            (None, Some(sort)) => self.check_sort(left, &sort),
            (None, None) => Ok(()),
        }
    }

    fn sort(&self, (term, name): &Read<'a>) -> Option<Arc<str>> {
        match Head::of(term) {
            Some(_) => self.symbols[name.text].sort().map(Arc::from),
            None => self.sorts[self.variables.get_index_of(name.text)?].clone(),
        }
    }

    fn check_sort(&mut self, read: &Read<'a>, wanted: &Arc<str>) -> Parsed<()> {
        match (self.sort(read), self.variables.get_index_of(read.1.text)) {
            (Some(found), _) if found != *wanted => {
                let message = format!("expected a term of sort `{wanted}`, found one of sort `{found}`");
                return Err(read.1.error(message).into());
            }
            (None, Some(index)) => self.sorts[index] = Some(wanted.clone()),
            _ => {}
        }
        Ok(())
    }
}
