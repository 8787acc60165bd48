//! Writes a program's code as Rust, for the macros.
//!
//! It translates the bytecode that the flat form compiles to, so both back ends share every analysis,
//! and the [machine](crate::machine::native) can switch between them at any instruction. Procedures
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
const CHUNK_SIZE: usize = 300;

/// An expression for a `&'static Native` with the code of all that `roots` can reach.
pub(crate) fn native(segment: &Segment, roots: impl Iterator<Item = Pc>) -> String {
    let procedures = Procedures::reachable(segment, roots);
    let numeric = plain::eligible(&procedures);
    let mut text = String::from("{ use ::flcore::__private::native::*;\n");
    for procedure in procedures.iter().filter(|procedure| numeric.contains(&procedure.start)) {
        plain::write(&mut text, procedure);
    }

    let mut groups: Vec<(usize, Vec<_>)> = Vec::new();
    for procedure in procedures.iter() {
        match groups.last_mut() {
            Some((size, group)) if *size + procedure.len() <= CHUNK_SIZE => {
                *size += procedure.len();
                group.push(procedure);
            }
            _ => groups.push((procedure.len(), vec![procedure])),
        }
    }
    let mut table = String::new();
    for (number, (_, group)) in groups.iter().enumerate() {
        let entries = chunk::write(&mut text, number, group, &numeric);
        _ = write!(table, "(chunk{number}, &{entries:?}),");
    }
    _ = write!(
        text,
        "static NATIVE: Native = Native {{ fingerprint: {}, chunks: &[{table}] }}; &NATIVE }}",
        segment.fingerprint
    );
    text
}

/// `s1, s4,`: the variables for slots.
fn variables(slots: impl IntoIterator<Item = impl Into<usize>>) -> String {
    slots.into_iter().map(|slot| format!("s{},", slot.into())).collect()
}
