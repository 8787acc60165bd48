//! `term!`: turns the syntax of answers, with splices, into calls of `Term`'s constructors.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::token::{Brace, Bracket, Paren};
use syn::{Error, Ident, Lit, Result, Token, braced, bracketed, parenthesized};

use crate::root::Root;
use crate::symbol::{name_of, static_symbol};

pub(crate) fn expand(input: TokenStream) -> Result<TokenStream> {
    let whole = |input: ParseStream<'_>| {
        let mut root = Root::default();
        if input.peek(Token![crate]) && input.peek2(Token![=]) {
            root = input.parse()?;
            input.parse::<Token![,]>()?;
        }
        let code = root.resolve(term(input)?);
        if input.is_empty() { Ok(code) } else { Err(unexpected(input, "the end of the term")) }
    };
    whole.parse2(input)
}

fn term(input: ParseStream<'_>) -> Result<TokenStream> {
    if input.peek(Token![#]) {
        splice(input)
    } else if input.peek(Lit) {
        literal(&input.parse()?)
    } else if input.peek(Paren) {
        tuple(input)
    } else if input.peek(Bracket) {
        list(input)
    } else if input.peek(Ident::peek_any) {
        named(input)
    } else {
        Err(unexpected(input, "a term"))
    }
}

fn unexpected(input: ParseStream<'_>, expected: &str) -> Error {
    let is_operator =
        input.cursor().punct().is_some_and(|(punct, _)| "+-*/%&|!?<>=".contains(punct.as_char()));
    let hint = if is_operator { "; a term is data, so compute in Rust and splice with `#(..)`" } else { "" };
    input.error(format!("expected {expected}{hint}"))
}

/// Steps over the comma after an item, and says whether there was one.
fn separator(input: ParseStream<'_>) -> Result<bool> {
    let comma: Option<Token![,]> = input.parse()?;
    if comma.is_some() || input.is_empty() { Ok(comma.is_some()) } else { Err(unexpected(input, "`,`")) }
}

fn splice(input: ParseStream<'_>) -> Result<TokenStream> {
    let hash: Token![#] = input.parse()?;
    if !(input.peek(Ident) || input.peek(Token![self]) || input.peek(Paren)) {
        return Err(Error::new(hash.span, "write `#name` or `#(expression)` to splice a Rust value"));
    }
    let value: TokenTree = input.parse()?;
    if matches!(&value, TokenTree::Group(group) if group.stream().is_empty()) {
        return Err(Error::new(value.span(), "expected a Rust expression to splice"));
    }
    if input.peek(Token![.]) || input.peek(Paren) || input.peek(Bracket) {
        return Err(input.error("put the whole Rust expression in parentheses: `#(..)`"));
    }
    let span = Span::call_site().located_at(value.span());
    Ok(quote_spanned!(span=> __flcore::__private::Splice::splice(&#value)))
}

fn literal(literal: &Lit) -> Result<TokenStream> {
    let refuse = |message| Err(Error::new(literal.span(), message));
    match literal {
        Lit::Float(_) => refuse("rules have no floats; splice one as an opaque value: `#(value.to_term()?)`"),
        _ if !literal.suffix().is_empty() => refuse("a literal in a term takes no suffix"),
        Lit::Int(number) => match number.base10_parse::<i64>() {
            Ok(value) => Ok(quote!(__flcore::Term::int(#value))),
            Err(_) => refuse("this number does not fit in `i64`"),
        },
        Lit::Bool(value) => Ok(quote!(__flcore::Term::bool(#value))),
        Lit::Char(value) => Ok(quote!(__flcore::Term::char(#value))),
        Lit::Str(text) => Ok(quote!(__flcore::Term::text(#text))),
        _ => refuse("a literal in a term is a number, a character, a string, `true` or `false`"),
    }
}

/// The terms between parentheses, and whether a comma follows the last.
fn arguments(input: ParseStream<'_>) -> Result<(Vec<TokenStream>, bool)> {
    let content;
    parenthesized!(content in input);
    let (mut items, mut comma) = (Vec::new(), false);
    while !content.is_empty() {
        items.push(term(&content)?);
        comma = separator(&content)?;
    }
    Ok((items, comma))
}

fn tuple(input: ParseStream<'_>) -> Result<TokenStream> {
    Ok(match arguments(input)? {
        (mut items, false) if items.len() == 1 => items.remove(0),
        (items, _) => quote!(__flcore::Term::tuple([#(#items),*])),
    })
}

fn list(input: ParseStream<'_>) -> Result<TokenStream> {
    let content;
    bracketed!(content in input);
    let mut items = Vec::new();
    while !content.is_empty() && !content.peek(Token![..]) {
        items.push(term(&content)?);
        separator(&content)?;
    }
    if content.parse::<Option<Token![..]>>()?.is_none() {
        return Ok(quote!(__flcore::Term::list([#(#items),*])));
    }
    let tail = term(&content)?;
    separator(&content)?;
    if !content.is_empty() {
        return Err(content.error("nothing may follow the tail of a list"));
    }
    Ok(quote!(__flcore::Term::list_with_tail([#(#items),*], #tail)))
}

fn named(input: ParseStream<'_>) -> Result<TokenStream> {
    let (mut owner, mut name) = (None, Ident::parse_any(input)?);
    if input.parse::<Option<Token![::]>>()?.is_some() {
        owner = Some(std::mem::replace(&mut name, input.parse()?));
    }
    let (names, values) = if input.peek(Paren) {
        (None, arguments(input)?.0)
    } else if input.peek(Brace) {
        fields(input).map(|(names, values)| (Some(names), values))?
    } else if owner.is_some() || name_of(&name).starts_with(char::is_uppercase) {
        (None, Vec::new())
    } else {
        return variable(&name);
    };
    let symbol = static_symbol(&name, owner.as_ref(), names.as_deref());
    Ok(quote!(__flcore::Term::app(#symbol, [#(#values),*])))
}

fn fields(input: ParseStream<'_>) -> Result<(Vec<String>, Vec<TokenStream>)> {
    let content;
    braced!(content in input);
    let (mut names, mut values) = (Vec::new(), Vec::new());
    while !content.is_empty() {
        let field = Ident::parse_any(&content).map_err(|_| content.error("expected the name of a field"))?;
        let name = name_of(&field);
        if names.contains(&name) {
            return Err(Error::new(field.span(), format!("the field `{name}` is given twice")));
        }
        if content.parse::<Option<Token![:]>>()?.is_none() {
            return Err(Error::new(
                field.span(),
                format!("give the field a value, as in `{name}: #{field}`"),
            ));
        }
        names.push(name);
        values.push(term(&content)?);
        separator(&content)?;
    }
    Ok((names, values))
}

/// The user numbers variables, so that they mean the same in every term and a forgotten `#` is an error.
fn variable(ident: &Ident) -> Result<TokenStream> {
    let name = name_of(ident);
    let digits = name.strip_prefix('_').filter(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let message = match digits.map(str::parse::<u32>) {
        Some(Ok(index)) => return Ok(quote!(__flcore::Term::var(__flcore::term::Var::new(#index)))),
        Some(Err(_)) if name == "_" => "give the variable a number, as in `_0`".to_owned(),
        Some(Err(_)) => "the number of a variable must fit in `u32`".to_owned(),
        None => format!(
            "write `#{ident}` for the Rust value, `{ident}()` for a constant, or `_0` for a logic variable"
        ),
    };
    Err(Error::new(ident.span(), message))
}
