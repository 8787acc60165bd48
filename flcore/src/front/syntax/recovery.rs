//! Finds the next item after a syntax error, so that one run reports each broken item once.

use std::sync::Arc;

use unicode_ident::is_xid_continue;

use super::ast::ItemKind;
use super::lexer::starts_name;
use super::parser::Parser;
use super::token::Kind;
use crate::source::budget;
use crate::source::characters::composed;

/// What a name is charged, in a list and in a set.
const NAME_BYTES: usize = 96;

impl Parser<'_> {
    /// Skips the rest of the item that began at the token `start` and failed at the current one.
    pub(super) fn skip_item(&mut self, start: usize) -> ItemKind {
        let failure = self.position;
        self.position = start;
        // Only braces are counted: no other bracket holds a `;`, so one left open hides nothing.
        let mut braces = 0_usize;
        loop {
            let skipped = self.peek();
            self.bump();
            match skipped {
                Kind::OpenBrace => braces += 1,
                Kind::CloseBrace => braces = braces.saturating_sub(1),
                _ => {}
            }
            let ended = match (skipped, self.peek()) {
                (_, Kind::End) => true,
                _ if self.position < failure => false,
                _ if braces == 0 && self.at_end_of_module() => true,
                (Kind::Semicolon, _) if braces == 0 && self.position > failure => true,
                (Kind::Semicolon | Kind::CloseBrace, _) => self.at_item(),
                (_, next) => braces == 0 && self.position > failure && next == Kind::Hash,
            };
            if ended {
                break;
            }
        }
        ItemKind::Broken(self.possible_names(start))
    }

    /// The names that the tokens from `start` up to the current one may have been meant to declare.
    fn possible_names(&mut self, start: usize) -> Vec<Arc<str>> {
        let end = std::mem::replace(&mut self.position, start);
        let first = self.span();
        let mut functions = Vec::new();
        while self.position < end {
            match (self.previous().kind, self.peek(), self.token(1).kind) {
                (_, Kind::Enum | Kind::Struct | Kind::Extern | Kind::Invalid, _) => break,
                (_, Kind::Upper, _) if functions.is_empty() => break,
                (Kind::Fn, Kind::Lower, _) => functions.push(self.name().text),
                (_, Kind::Lower, Kind::OpenParen) if functions.is_empty() || self.at_left_hand_side() => {
                    functions.push(self.name().text);
                }
                _ => self.position += 1,
            }
        }
        if std::mem::replace(&mut self.position, end) == end && !functions.is_empty() {
            return functions;
        }
        // The words come from the text, since an unclosed string or comment hides them from the tokens.
        let words = self.text[self.since(first).range()].split(|character| !is_xid_continue(character));
        let names = words.filter(|word| word.starts_with(starts_name));
        names.take_while(|_| budget::hold(NAME_BYTES)).map(|word| composed(word).into()).collect()
    }

    /// Whether the next tokens can only begin an item, given that an expression has just ended.
    pub(super) fn at_item(&self) -> bool {
        match (self.peek(), self.token(1).kind) {
            (Kind::Enum | Kind::Struct | Kind::Extern | Kind::Hash, _) | (Kind::Fn, Kind::Lower) => true,
            (Kind::Pub, next) => {
                next.is_keyword() || (next == Kind::Lower && self.token(2).kind != Kind::Colon)
            }
            (Kind::Lower, Kind::OpenParen) => self.at_left_hand_side(),
            _ => ["mod", "use", "type", "const"].iter().any(|word| self.at_word(word)),
        }
    }

    /// Gives up at the next call, so that no token is scanned for more than one of them.
    fn at_left_hand_side(&self) -> bool {
        let mut ahead = 2;
        loop {
            match (self.token(ahead).kind, self.token(ahead + 1).kind) {
                (Kind::CloseParen, Kind::FatArrow | Kind::If) => return true,
                (Kind::Lower, Kind::OpenParen) | (Kind::Semicolon | Kind::FatArrow | Kind::End, _) => {
                    return false;
                }
                _ => ahead += 1,
            }
        }
    }
}
