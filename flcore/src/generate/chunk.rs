//! One Rust function for a group of procedures.
//!
//! It is a loop around a `match` on the current instruction, with a [region](super::region) for each procedure.
//! What regions have in common follows the `match`, and they get there by setting a few variables and
//! breaking out of a labelled block.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::procedure::{Number, Procedure};
use super::region;
use super::sites::entries;

/// Each label with the code that follows its block, innermost first. `at` is an instruction's number.
const TAILS: [(&str, &str); 9] = [
    ("force", "r.force_at(code.jump(at), link, word)?; continue 'run;"),
    ("force_last", "r.pc = code.jump(at); r.force_last(slot, word)?; continue 'run;"),
    ("leave", "r.leave(value)?; continue 'run;"),
    ("choose", "r.pc = code.jump(at); r.try_first(other)?; continue 'run;"),
    ("unify", "r.pc = code.jump(at); if r.unify(slot, value, word)? { continue 'run; }"),
    ("fail", "r.pc = code.jump(at); r.fail()?; continue 'run;"),
    ("execute", "r.pc = code.jump(at); r.execute()?; continue 'run;"),
    ("interpret", "r.pc = code.jump(at);"),
    ("pause", "return Ended::Err(r.interpret());"),
];

/// Writes `chunk{number}`, and returns its entries.
pub(super) fn write(
    text: &mut String,
    number: usize,
    procedures: &[&Procedure],
    plain: &BTreeSet<Number>,
) -> Vec<Number> {
    _ = writeln!(
        text,
        "unsafe fn chunk{number}(context: Context<'_>, code: Pc) -> Ended {{ unsafe {{
        let mut r = context.registers();
        'run: loop {{ let (at, other, slot, link, word, value): (i32, i32, u16, u64, Word, Word);"
    );
    let size = procedures.iter().map(|procedure| procedure.frame_size()).max().unwrap_or(0);
    let slots: String = (0..size).map(|slot| format!("mut s{slot},")).collect();
    _ = write!(text, "let [{slots}] = [Word(0); {size}]; let mut node: *mut Slots;");
    TAILS.iter().rev().for_each(|(label, _)| _ = write!(text, "'{label}: {{"));
    text.push_str("let mut entry = r.pc.number(code); match entry {\n");
    let mut all = Vec::new();
    for procedure in procedures {
        let entries = entries(procedure);
        region::write(text, procedure, &entries, plain.contains(&procedure.start));
        all.extend(entries);
    }
    text.push_str("_ => return Ended::Err(r.elsewhere()), }");
    TAILS.iter().for_each(|(_, code)| _ = writeln!(text, "}} {code}"));
    text.push_str("} } }\n");
    all
}
