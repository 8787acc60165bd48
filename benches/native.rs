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
    clausify "benches/programs/clausify.fl"
    closures "benches/programs/closures.fl"
    deep "benches/programs/deep.fl"
    deriv "benches/programs/deriv.fl"
    edigits "benches/programs/edigits.fl"
    editdist "benches/programs/editdist.fl"
    grammar "benches/programs/grammar.fl"
    half "benches/programs/half.fl"
    infer "benches/programs/infer.fl"
    interp "benches/programs/interp.fl"
    joins "benches/programs/joins.fl"
    mu "benches/programs/mu.fl"
    nrev "benches/programs/nrev.fl"
    power "benches/programs/power.fl"
    queens "benches/programs/queens.fl"
    regexp "benches/programs/regexp.fl"
    sat "benches/programs/sat.fl"
    sendmore "benches/programs/sendmore.fl"
    sieve "benches/programs/sieve.fl"
    sorts "benches/programs/sorts.fl"
    sudoku "benches/programs/sudoku.fl"
    tak "benches/programs/tak.fl"
    tak_peano "benches/programs/tak_peano.fl"
    tree "benches/programs/tree.fl"
    waiting "benches/programs/waiting.fl"
    wordfreq "benches/programs/wordfreq.fl"
    zebra "benches/programs/zebra.fl"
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
