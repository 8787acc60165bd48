mod formats;

use std::io;

use super::read::MAX_BYTES;
use super::*;

const TEXT: &str = "größe() => \"日本 🦀\";\r\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_unicode_form_gives_the_same_text() {
    for clean in [TEXT, "размер(список) => 1;", "一() => 1;", ""] {
        for text in [clean.to_owned(), format!("\u{feff}{clean}")] {
            for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()] {
                assert_eq!(Source::from_bytes("a.fl", bytes).unwrap().text(), clean);
            }
        }
    }
}

#[test]
fn a_lone_carriage_return_becomes_a_line_feed() {
    assert_eq!(Source::new("a.fl", "a\rb\r\nc\r\r\nd\r").text(), "a\nb\r\nc\n\r\nd\n");
}

#[test]
fn what_is_not_unicode_text_is_named_with_its_place() {
    let refusals: [(&[u8], _, _); 10] = [
        (b"a() => 1;\r// caf\xE9 noir", "2:7", "Latin-1"),
        (b"\xEF\xBB\xBF// \xE6\x97", "1:4", "cut short"),
        (b"\xFF\xFE\0\0a\0\0\0", "1:1", "UTF-32"),
        (b"a\0\0\0b\0\0\0", "1:1", "UTF-32"),
        (b"\x89PNG\r\n\0\0", "1:1", "binary"),
        (b"PK\x03\x04\x14\0\0\0", "1:6", "binary"),
        (b"a() => 1;\n\0\0\0\0", "2:1", "zero byte"),
        (&utf16("размерразмер()", u16::to_le_bytes)[..26], "1:26", "UTF-16 without a byte-order mark"),
        (b"\xFF\xFEa\0b", "1:2", "middle of a character"),
        (b"\xFF\xFEa\0\x00\xD8a\0", "1:2", "surrogate"),
    ];
    for (bytes, place, cause) in refusals {
        let error = Source::from_bytes("a.fl", bytes).unwrap_err().to_string();
        assert!(error.starts_with(&format!("a.fl:{place}: error:")) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_missing_file_and_a_folder_are_named() {
    for path in ["no/such/file.fl", env!("CARGO_MANIFEST_DIR")] {
        let error = Source::read(path).unwrap_err().to_string();
        assert!(error.starts_with(&format!("error: cannot read {path}: ")), "{error}");
    }
}

#[test]
fn size_is_limited() {
    assert!(too_large(0, MAX_BYTES).is_none());
    let endless = Source::from_reader("a.fl", io::repeat(b' ')).unwrap_err();
    assert_eq!(endless.to_string(), "a.fl:1:1: error: this input is too large: the limit is 256 MiB");
}
