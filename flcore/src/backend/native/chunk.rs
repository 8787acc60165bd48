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

/// Each label with the code that follows its block, innermost first. `at` is an instruction's number. Only
/// `operands`, `unify` and `interpret` run on into the next.
const TAILS: [(&str, &str); 11] = [
    (
        "operands",
        "let Some(first) = r.first_pending(operands) else { break 'execute }; (link, word) = first;",
    ),
    ("force", "r.force_at(code.jump(at), link, word)?; continue 'run;"),
    ("force_last", "r.pc = code.jump(at); r.force_last(word)?; continue 'run;"),
    ("leave", "r.leave(value)?; continue 'run;"),
    ("choose", "r.pc = code.jump(at); r.try_first()?; continue 'run;"),
    ("narrow", "r.pc = code.jump(at); r.narrow()?; continue 'run;"),
    ("unify", "r.pc = code.jump(at); if r.unify(slot, value, word)? { continue 'run; }"),
    ("fail", "r.pc = code.jump(at); r.fail()?; continue 'run;"),
    ("execute", "r.pc = code.jump(at); r.execute()?; continue 'run;"),
    ("interpret", "r.pc = code.jump(at);"),
    ("pause", "return Ended::Err(r.interpret());"),
];

/// Writes the function `run`, and returns its entries.
pub(super) fn write(text: &mut String, procedures: &[&Procedure], plain: &BTreeSet<Number>) -> Vec<Number> {
    let (mut arms, mut all) = (String::new(), Vec::new());
    for procedure in procedures {
        let entries = entries(procedure);
        region::write(&mut arms, procedure, &entries, plain.contains(&procedure.start));
        all.extend(entries);
    }
    let is_used = |label: &str| arms.contains(&format!("break '{label};"));
    let tails = TAILS.iter().filter(|(label, _)| match *label {
        "force" | "execute" => is_used(label) || is_used("operands"),
        "fail" => is_used("fail") || is_used("unify"),
        "pause" => is_used("pause") || is_used("interpret"),
        label => is_used(label),
    });
    let blocks: String = tails.clone().rev().map(|(label, _)| format!("'{label}: {{")).collect();
    let tails: String = tails.map(|(_, code)| format!("}} {code}\n")).collect();
    let size = procedures.iter().map(|procedure| procedure.frame_size()).max().unwrap_or(0);
    let slots: String = (0..size).map(|slot| format!("mut s{slot},")).collect();
    _ = writeln!(
        text,
        "pub(super) unsafe fn run(context: Context<'_>, code: Pc) -> Ended {{ unsafe {{
        let mut r = context.registers();
        'run: loop {{ let (at, slot, link, word, value): (i32, u16, u64, Word, Word);
        let [{slots}] = [Word(0); {size}]; let mut node: *mut Slots; let operands: [(u64, Word); 2];
        let mut entry = r.pc.number(code);
        {blocks} match entry {{ {arms} _ => return Ended::Err(r.elsewhere()), }} {tails} }} }} }}"
    );
    all
}
