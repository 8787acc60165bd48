//! Writes a program's code as Rust, for the macros.
//!
//! It translates the bytecode that the flat form compiles to, so both back ends share every analysis,
//! and the [machine](crate::machine::run::native) can switch between them at any instruction. Procedures
//! that call each other are gathered into *chunks* of bounded size, so build time is linear in the
//! rules. Nothing but numbers goes into the text: no name or string of the user's.

mod blocks;
mod chunk;
mod plain;
mod procedure;
mod region;
mod sites;

use std::fmt::Write;

use self::procedure::Procedures;
use crate::machine::code::{Pc, Segment};

/// The most instructions in a chunk. Its time to compile grows faster than its size.
const CHUNK_SIZE: usize = 120;

/// Up to this many instructions, a program is one chunk, and so never pays for going to another.
const SMALL_PROGRAM: usize = 400;

/// The items of a module, among them a `static NATIVE` with the code of all that `roots` can reach.
pub(crate) fn native(segment: &Segment, roots: impl Iterator<Item = Pc>) -> String {
    let procedures = Procedures::reachable(segment, roots);
    let numeric = plain::eligible(&procedures);
    let mut text = String::new();
    for procedure in procedures.iter().filter(|procedure| numeric.contains(&procedure.start)) {
        plain::write(&mut text, procedure);
    }

    let is_small = procedures.iter().map(|procedure| procedure.len()).sum::<usize>() <= SMALL_PROGRAM;
    let most = if is_small { SMALL_PROGRAM } else { CHUNK_SIZE };
    let mut groups: Vec<(usize, Vec<_>)> = Vec::new();
    for procedure in procedures.iter() {
        match groups.last_mut() {
            Some((size, group)) if *size + procedure.len() <= most => {
                *size += procedure.len();
                group.push(procedure);
            }
            _ => groups.push((procedure.len(), vec![procedure])),
        }
    }
    let mut table = String::new();
    for (number, (_, group)) in groups.iter().enumerate() {
        // The compiler's threads take a module each.
        _ = write!(text, "mod chunk{number} {{ use super::*;");
        let entries = chunk::write(&mut text, group, &numeric);
        text.push('}');
        _ = write!(table, "(chunk{number}::run, &{entries:?}),");
    }
    _ = write!(
        text,
        "pub(super) static NATIVE: Native = Native {{ fingerprint: {}, chunks: &[{table}] }};",
        segment.digest()
    );
    text
}

/// `s1, s4,`: the variables for slots.
fn variables(slots: impl IntoIterator<Item = impl Into<usize>>) -> String {
    slots.into_iter().map(|slot| format!("s{},", slot.into())).collect()
}
