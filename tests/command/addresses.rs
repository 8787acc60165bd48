//! A process that has little address space.

use crate::shell::Shell;

#[test]
fn programs_of_modest_depth_run_in_120_mb() {
    let shell = Shell::new("addresses")
        .with("shallow.fl", "f(x) => x;")
        .with("deep.fl", &format!("f(x) => {}x;", "!".repeat(100)));
    for file in ["shallow.fl", "deep.fl"] {
        let ran = shell.run(&format!("ulimit -v 120000 && fl run {file} 'f(true)'"));
        assert_eq!((ran.status, ran.out.as_str()), (0, "true\n"), "{}", ran.err);
    }
}
