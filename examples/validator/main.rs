//! Checks a JSON configuration, and reports each mistake with its path.
//!
//! A mistake is an answer, so a sound document has none. `config.fl` says what this configuration must be. It builds
//! on `shape.fl`, which compares a value with a schema, `node.fl`, which keeps track of paths, and `net.fl`.

use std::error::Error;

use serde_json::Value;

flcore_macros::include_rules!(#[interpreted] mod config, "examples/validator/config.fl");

/// Prints the mistakes in a text.
pub fn report(text: &str) -> Result<(), Box<dyn Error>> {
    let document: Value = serde_json::from_str(text)?;
    for mistake in config::mistake(&document) {
        let config::node::Mistake { path, message } = mistake?;
        println!("{path}: {message}");
    }
    Ok(())
}

/// Checks `services.json`.
pub fn main() -> Result<(), Box<dyn Error>> {
    report(include_str!("services.json"))
}
