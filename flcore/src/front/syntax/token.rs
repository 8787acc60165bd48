//! The tokens of the language: those of Rust that it uses.

use crate::source::Span;
use crate::term::Float;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The name of a variable or a function. `free`, `mod`, `use`, `type` and `const` are keywords only where
    /// they fit.
    Lower,
    /// The name of a type or a constructor.
    Upper,
    /// Saturated: whether it is in range depends on its sign, which only the parser knows.
    Int(u64),
    Float(Float),
    Char(char),
    /// An index into [`Tokens::texts`].
    Text(usize),
    Else,
    Enum,
    Extern,
    False,
    Fn,
    If,
    Let,
    Match,
    Narrow,
    Pub,
    Struct,
    True,
    Where,
    Underscore,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Unify,
    Differ,
    FatArrow,
    EqualEqual,
    Equal,
    Arrow,
    Minus,
    ColonColon,
    Colon,
    DotDotEqual,
    DotDot,
    Dot,
    NotEqual,
    Bang,
    LessEqual,
    Less,
    GreaterEqual,
    Greater,
    AndAnd,
    And,
    OrOr,
    Or,
    PlusPlus,
    Plus,
    Star,
    Slash,
    Percent,
    Question,
    Hash,
    At,
    /// Text that is no token. The lexer has reported it.
    Invalid,
    End,
}

pub(super) const KEYWORDS: &[(&str, Kind)] = &[
    ("_", Kind::Underscore),
    ("else", Kind::Else),
    ("enum", Kind::Enum),
    ("extern", Kind::Extern),
    ("false", Kind::False),
    ("fn", Kind::Fn),
    ("if", Kind::If),
    ("let", Kind::Let),
    ("match", Kind::Match),
    ("narrow", Kind::Narrow),
    ("pub", Kind::Pub),
    ("struct", Kind::Struct),
    ("true", Kind::True),
    ("where", Kind::Where),
];

/// Each comes before any that is a prefix of it. Rust's `>>` and `<-` are two tokens here.
pub(super) const PUNCTUATION: &[(&str, Kind)] = &[
    (",", Kind::Comma),
    ("(", Kind::OpenParen),
    (")", Kind::CloseParen),
    (";", Kind::Semicolon),
    ("=>", Kind::FatArrow),
    ("[", Kind::OpenBracket),
    ("]", Kind::CloseBracket),
    ("{", Kind::OpenBrace),
    ("}", Kind::CloseBrace),
    ("=:=", Kind::Unify),
    ("=/=", Kind::Differ),
    ("==", Kind::EqualEqual),
    ("=", Kind::Equal),
    ("->", Kind::Arrow),
    ("-", Kind::Minus),
    ("::", Kind::ColonColon),
    (":", Kind::Colon),
    ("..=", Kind::DotDotEqual),
    ("..", Kind::DotDot),
    (".", Kind::Dot),
    ("!=", Kind::NotEqual),
    ("!", Kind::Bang),
    ("<=", Kind::LessEqual),
    ("<", Kind::Less),
    (">=", Kind::GreaterEqual),
    (">", Kind::Greater),
    ("&&", Kind::AndAnd),
    ("&", Kind::And),
    ("||", Kind::OrOr),
    ("|", Kind::Or),
    ("++", Kind::PlusPlus),
    ("+", Kind::Plus),
    ("*", Kind::Star),
    ("/", Kind::Slash),
    ("%", Kind::Percent),
    ("?", Kind::Question),
    ("#", Kind::Hash),
    ("@", Kind::At),
];

impl Kind {
    /// How a keyword or a punctuation mark is written.
    pub(super) fn spelling(self) -> &'static str {
        PUNCTUATION.iter().chain(KEYWORDS).find(|(_, kind)| *kind == self).map_or("", |(text, _)| text)
    }

    pub(super) fn is_keyword(self) -> bool {
        self != Self::Underscore && KEYWORDS.iter().any(|(_, kind)| *kind == self)
    }
}

/// The tokens of one source.
#[derive(Debug, Default)]
pub(super) struct Tokens {
    /// Ends with [`Kind::End`].
    pub(super) list: Vec<Token>,
    /// The value of each string literal.
    pub(super) texts: Vec<String>,
    /// Each doc comment after the index of the token that follows it, in order.
    pub(super) docs: Vec<(usize, String)>,
}
