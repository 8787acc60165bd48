//! Tells the expansions of `macro_rules!` apart, so that their variables stay apart in the text.

use std::collections::HashMap;

use proc_macro2::Span;

use super::print::SpanMap;

/// What to print in place of tokens of `text`, by their offsets.
pub(super) fn renamings(text: &str, spans: &SpanMap) -> HashMap<usize, String> {
    let is_name =
        |&(offset, _): &(usize, Span)| text[offset..].starts_with(|c: char| c.is_alphabetic() || c == '_');
    let names = spans.tokens().filter(is_name).map(|(offset, span)| (offset, expansion(span)));
    let expansions: Vec<(usize, usize)> = names.collect();
    if expansions.windows(2).all(|pair| pair[0].1 == pair[1].1) {
        return HashMap::new();
    }
    flcore::__private::renamings(text, |offset| {
        expansions.binary_search_by_key(&offset, |name| name.0).map_or(0, |index| expansions[index].1)
    })
}

/// The number of the expansion that `span` comes from.
///
/// Stable Rust shows it only in the debugging form of a span, `#7 bytes(10..11)`. Where that has another form,
/// as in an editor's analysis, all tokens count as one expansion, which changes no generated signature.
fn expansion(span: Span) -> usize {
    let form = format!("{span:?}");
    form.strip_prefix('#').and_then(|rest| rest.split(' ').next()?.parse().ok()).unwrap_or(0)
}
