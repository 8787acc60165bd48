//! From the bytes of a file to its text. A legacy encoding is refused, since nothing says which one it is.

use std::borrow::Cow;

/// All of the text, or the part before a fault and what that fault is.
type Decoded<'a> = (Cow<'a, str>, Option<String>);

/// Makes a UTF-16 code unit in one of the byte orders.
type Unit = fn([u8; 2]) -> u16;

const BINARY: &str = "it looks like binary data";

pub(super) fn text(bytes: &[u8]) -> Decoded<'_> {
    let (text, fault) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..0x80, 0, 0, 0, ..] | [0, 0, 0, 1..0x80, ..] => {
            ("".into(), Some("this is UTF-32 text or binary data, not UTF-8".to_owned()))
        }
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ => unmarked_utf16(bytes).map_or_else(|| utf8(bytes), |unit| utf16(bytes, unit)),
    };
    let Some((before, _)) = text.split_once('\0') else { return (text, fault) };
    let message = format!("this text holds a zero byte: {BINARY}, or UTF-16 without a byte-order mark");
    (before.to_owned().into(), Some(message))
}

/// The byte order, if `bytes` look like UTF-16. Every format has spaces and punctuation in plenty, which
/// leave zero bytes on one side of the pairs, and UTF-8 text has none.
fn unmarked_utf16(bytes: &[u8]) -> Option<Unit> {
    if !bytes.contains(&0) {
        return None;
    }
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let (most, fewest) = (first.max(second), first.min(second));
    let unit = if second > first { u16::from_le_bytes } else { u16::from_be_bytes };
    (most >= bytes.len().div_ceil(2 * 8) && most > 4 * fewest).then_some(unit)
}

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    let error = match str::from_utf8(bytes) {
        Ok(text) => return (text.into(), None),
        Err(error) => error,
    };
    let (valid, rest) = bytes.split_at(error.valid_up_to());
    let cause = if bytes.contains(&0) {
        BINARY
    } else if error.error_len().is_none() {
        "it is cut short, or in a legacy encoding such as Latin-1"
    } else {
        "it is probably in a legacy encoding such as Latin-1 or Windows-1252"
    };
    (
        String::from_utf8_lossy(valid),
        Some(format!("this text is not UTF-8 (byte 0x{:02X}): {cause}", rest[0])),
    )
}

fn utf16(bytes: &[u8], unit: Unit) -> Decoded<'_> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => text.push(character),
            Err(_) => return (text.into(), Some("this UTF-16 text has an unpaired surrogate".to_owned())),
        }
    }
    (text.into(), (!rest.is_empty()).then(|| "this UTF-16 text ends in the middle of a character".to_owned()))
}
