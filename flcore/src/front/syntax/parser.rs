//! The parser's cursor, its limits and its errors. The grammar is in the modules beside this one.

use super::ast::{Form, Name, Node};
use super::token::{Kind, Token, Tokens};
use super::too_deep;
use crate::ir::types::MAX_ARITY;
use crate::source::characters::composed;
use crate::source::{MAX_DEPTH, Problem, Span};

/// The item cannot be parsed further, and the reason has been reported.
pub(super) struct Abandoned;

pub(super) type Parsed<T> = Result<T, Abandoned>;

/// The most characters of a token that a message quotes.
const QUOTED: usize = 40;

pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: &'a Tokens,
    pub(super) position: usize,
    pub(super) problems: Vec<Problem>,
    /// Whether the text is deeper than this stack allows, so that the result is void.
    pub(super) needs_room: bool,
    /// The `{` of each module that is open.
    pub(super) modules: Vec<Span>,
    nesting: usize,
    room: usize,
}

impl<'a> Parser<'a> {
    /// A parser that recurses at most `room` levels.
    pub(super) fn new(text: &'a str, tokens: &'a Tokens, room: usize) -> Self {
        Self {
            text,
            tokens,
            position: 0,
            problems: Vec::new(),
            needs_room: false,
            modules: Vec::new(),
            nesting: 0,
            room,
        }
    }

    pub(super) fn token(&self, ahead: usize) -> Token {
        let list = &self.tokens.list;
        list[(self.position + ahead).min(list.len() - 1)]
    }

    pub(super) fn peek(&self) -> Kind {
        self.token(0).kind
    }

    pub(super) fn span(&self) -> Span {
        self.token(0).span
    }

    pub(super) fn previous(&self) -> Token {
        self.tokens.list[self.position.saturating_sub(1)]
    }

    /// From `start` to the last token taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub(super) fn written(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    /// Whether the current token is `word`, which is no keyword elsewhere, and a name follows it.
    pub(super) fn at_word(&self, word: &str) -> bool {
        matches!(self.token(1).kind, Kind::Lower | Kind::Upper) && self.written() == word
    }

    pub(super) fn bump(&mut self) -> Span {
        let token = self.token(0);
        self.position += usize::from(token.kind != Kind::End);
        token.span
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.bump()) } else { self.expected(&format!("`{}`", kind.spelling())) }
    }

    /// Takes the token that closes the bracket at `opening`.
    pub(super) fn close(&mut self, opening: Span, closer: Kind, alternative: &str) -> Parsed<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let problem = self.unexpected(&format!("{alternative}`{}`", closer.spelling()));
        let bracket = &self.text[opening.range()];
        self.fail(match self.peek() {
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::Semicolon | Kind::End => {
                problem.label(opening, format!("this `{bracket}` is still open"))
            }
            _ => problem,
        })
    }

    /// `opener element,* closer`, with an optional trailing comma.
    pub(super) fn separated<T>(
        &mut self,
        (opener, closer): (Kind, Kind),
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opening = self.expect(opener)?;
        let mut elements = Vec::new();
        while self.peek() != closer {
            elements.push(element(self)?);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.close(opening, closer, "`,` or ")?;
        Ok(elements)
    }

    /// As [`Self::separated`], for at most [`MAX_ARITY`] elements, which `plural` names.
    pub(super) fn few<T>(
        &mut self,
        brackets: (Kind, Kind),
        plural: &str,
        element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let start = self.span();
        let elements = self.separated(brackets, element)?;
        self.limit_arity(start, elements.len(), plural)?;
        Ok(elements)
    }

    pub(super) fn limit_arity(&mut self, start: Span, count: usize, plural: &str) -> Parsed<()> {
        if count <= MAX_ARITY {
            return Ok(());
        }
        let message = format!("these are {count} {plural}, and the limit is {MAX_ARITY}");
        self.fail(Problem::new(self.since(start), message).help("group them, or use a list"))
    }

    /// `(part)`, or a tuple as `tuple` builds it.
    pub(super) fn parenthesized<K: Form>(
        &mut self,
        part: fn(&mut Self) -> Parsed<Node<K>>,
        tuple: fn(Vec<Node<K>>) -> K,
    ) -> Parsed<Node<K>> {
        let start = self.span();
        let mut parts = self.few(PARENS, "components", part)?;
        if parts.len() == 1 && self.tokens.list[self.position - 2].kind != Kind::Comma {
            return Ok(parts.remove(0));
        }
        self.node(start, tuple(parts))
    }

    /// `[item,*]` or `[item,+ , ..tail]`, as `list` builds it.
    pub(super) fn list<K>(
        &mut self,
        item: fn(&mut Self) -> Parsed<Node<K>>,
        list: impl FnOnce(Vec<Node<K>>, Option<Box<Node<K>>>) -> K,
    ) -> Parsed<K> {
        let opening = self.bump();
        let mut items = Vec::new();
        while !matches!(self.peek(), Kind::CloseBracket | Kind::DotDot) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) {
                if matches!(self.peek(), Kind::Or | Kind::DotDot) {
                    let help = "write the rest of a list as in `[x, ..xs]`, and a range as `range(1, 9)`";
                    return self.fail(self.unexpected("`,` or `]`").help(help));
                }
                break;
            }
        }
        if !self.eat(Kind::DotDot) {
            self.close(opening, Kind::CloseBracket, "`,` or ")?;
            return Ok(list(items, None));
        }
        let dots = self.previous().span;
        if items.is_empty() {
            let problem = Problem::new(dots, "`..` must follow an item, as in `[x, ..xs]`");
            return self.fail(problem.help("join lists with `++`"));
        }
        if self.peek() == Kind::CloseBracket {
            let problem = Problem::new(dots, "`..` needs the rest of the list after it");
            return self.fail(problem.help("write `.._` for any rest"));
        }
        let tail = item(self)?;
        if self.eat(Kind::Comma) && self.peek() != Kind::CloseBracket {
            let problem = Problem::new(dots, "the rest of a list must come last");
            return self.fail(problem.help("join lists with `++`"));
        }
        self.close(opening, Kind::CloseBracket, "")?;
        Ok(list(items, Some(Box::new(tail))))
    }

    /// Takes the current token as a name.
    pub(super) fn name(&mut self) -> Name {
        let written = self.written();
        Name { text: composed(written.strip_prefix("r#").unwrap_or(written)).into(), span: self.bump() }
    }

    /// A name of the given case, for the role that `what` names.
    pub(super) fn name_of(&mut self, case: Kind, what: &str) -> Parsed<Name> {
        let found = self.peek();
        if found == case {
            return Ok(self.name());
        }
        let problem = self.unexpected(what);
        self.fail(match found {
            Kind::Lower => problem.help("this name must start with an upper-case letter"),
            Kind::Upper => problem.help("only types and constructors start with an upper-case letter"),
            _ => problem,
        })
    }

    /// Runs a part of the grammar that may recurse.
    pub(super) fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == self.room {
            self.needs_room = self.room < MAX_DEPTH;
            return self.fail(too_deep(self.span()));
        }
        self.nesting += 1;
        let parsed = part(self);
        self.nesting -= 1;
        parsed
    }

    /// A node that ends at the last token taken. Chains are parsed in loops, so this too limits depth.
    pub(super) fn node<K: Form>(&mut self, start: Span, kind: K) -> Parsed<Node<K>> {
        let node = Node::new(kind, self.since(start));
        if node.depth() > MAX_DEPTH { self.fail(too_deep(node.span)) } else { Ok(node) }
    }

    pub(super) fn unexpected(&self, expected: &str) -> Problem {
        let written = self.written();
        let found = match self.peek() {
            Kind::End => "the end of the text".to_owned(),
            Kind::Text(_) => "a string".to_owned(),
            kind if kind.is_keyword() => format!("the keyword `{written}`"),
            _ => match written.char_indices().nth(QUOTED) {
                Some((cut, _)) => format!("`{}...`", &written[..cut]),
                None => format!("`{written}`"),
            },
        };
        Problem::new(self.span(), format!("expected {expected}, found {found}"))
    }

    pub(super) fn expected<T>(&mut self, what: &str) -> Parsed<T> {
        self.fail(self.unexpected(what))
    }

    pub(super) fn fail<T>(&mut self, problem: Problem) -> Parsed<T> {
        if self.peek() != Kind::Invalid {
            self.problems.push(self.with_habit(problem));
        }
        Err(Abandoned)
    }
}

pub(super) const PARENS: (Kind, Kind) = (Kind::OpenParen, Kind::CloseParen);
pub(super) const BRACES: (Kind, Kind) = (Kind::OpenBrace, Kind::CloseBrace);
pub(super) const ANGLES: (Kind, Kind) = (Kind::Less, Kind::Greater);
