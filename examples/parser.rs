//! A printer for a part of JSON that is also its parser, so the two cannot disagree.
//!
//! To parse is to ask which value prints as the text. Evaluation is lazy, so a wrong guess is dropped at
//! its first wrong character.

flcore_macros::rules! {
    mod json {
        enum Json { Null, Bool(bool), Text(String), Array([Json]), Object([(String, Json)]) }

        pub fn print(Json) -> String;
        print(Null) => "null";
        print(Bool(true)) => "true";
        print(Bool(false)) => "false";
        print(Text(text)) => quoted(text);
        print(Array(items)) => "[" ++ join(", ", map(print, items)) ++ "]";
        print(Object(members)) => "{" ++ join(", ", map(member, members)) ++ "}";

        member((key, value)) => quoted(key) ++ ": " ++ print(value);
        quoted(text) => "\"" ++ map(letter, text) ++ "\"";
        letter(c) if c =:= any_of("abcdefghijklmnopqrstuvwxyz ") => c;

        /// The whole parser.
        pub fn parse(String) -> Json;
        parse(print(value)) => value;
    }
}

use json::Json;

/// Reads a document, changes it, and writes it back.
pub fn main() -> Result<(), flcore::SearchError> {
    for text in [r#"["milk", {"eggs": true}]"#, r#"["milk", ]"#] {
        let Some(Json::Array(mut items)) = json::parse(text).next().transpose()? else {
            println!("not an array: {text}");
            continue;
        };
        println!("read {items:?}");
        items.push(Json::Null);
        for printed in json::print(Json::Array(items)) {
            println!("wrote {}", printed?);
        }
    }
    Ok(())
}
