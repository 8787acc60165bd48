//! `fl` from the outside, as a shell, a tool or a person at a terminal meets it.

#![cfg(unix)]

#[cfg(target_os = "linux")]
mod addresses;
mod doc;
mod json;
mod library;
mod manual;
mod modules;
mod printing;
mod repl;
mod shell;
mod streams;
mod terminal;
mod trees;
