//! Runs one of the benchmark programs as native code: `native NAME [GOAL]`.

use std::error::Error;
use std::io::{self, BufWriter, Write};

use flcore::Program;

macro_rules! programs {
    ($($name:ident $path:literal)*) => {
        $(flcore_macros::include_rules!(mod $name, $path);)*

        fn program(name: &str) -> Option<Program> {
            $(if name == stringify!($name) { return Some($name::program()); })*
            None
        }
    };
}

programs! {
    clausify "../programs/clausify.fl"
    closures "../programs/closures.fl"
    deep "../programs/deep.fl"
    deriv "../programs/deriv.fl"
    edigits "../programs/edigits.fl"
    editdist "../programs/editdist.fl"
    grammar "../programs/grammar.fl"
    half "../programs/half.fl"
    infer "../programs/infer.fl"
    interp "../programs/interp.fl"
    joins "../programs/joins.fl"
    mu "../programs/mu.fl"
    nrev "../programs/nrev.fl"
    power "../programs/power.fl"
    queens "../programs/queens.fl"
    regexp "../programs/regexp.fl"
    sat "../programs/sat.fl"
    sendmore "../programs/sendmore.fl"
    sieve "../programs/sieve.fl"
    sorts "../programs/sorts.fl"
    sudoku "../programs/sudoku.fl"
    tak "../programs/tak.fl"
    tak_peano "../programs/tak_peano.fl"
    tree "../programs/tree.fl"
    waiting "../programs/waiting.fl"
    wordfreq "../programs/wordfreq.fl"
    zebra "../programs/zebra.fl"
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let program = arguments.next().and_then(|name| program(&name)).ok_or("name one of benches/programs")?;
    let mut out = BufWriter::new(io::stdout().lock());
    for answer in program.query(&arguments.next().unwrap_or_else(|| "main()".into()))? {
        writeln!(out, "{}", answer?)?;
    }
    Ok(out.flush()?)
}
