//! A stack of its own is only for what is deep, and as large as that needs.

use super::{each, run};
use crate::embed::Program;
use crate::ir::tree;
use crate::prolog;
use crate::source::depth::DEEPEST_ROOM;
use crate::term::Term;

/// The most levels for which `work` asks for a stack, on a thread with 2 MB.
fn room(work: impl FnOnce() + Send) -> usize {
    let measure = || {
        work();
        DEEPEST_ROOM.get()
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, measure).unwrap().join().unwrap()
    })
}

#[test]
fn a_shallow_program_needs_no_thread_however_wide_it_is() {
    let arms = each(500, |n| format!("{n} => {n},"));
    let levels = room(|| {
        let builder = Program::builder().text(&format!("f(x) => x; g(n) => match n {{ {arms} }};"));
        let program = builder.table("name", (0..500).map(|n| (n, n.to_string()))).build().unwrap();
        assert_eq!(run(&program, "name(g(f(77)))").0, ["\"77\""]);
        assert!(program.to_string().contains("f(x) => x;"));
        assert!(prolog::Translator::new().run(&program, "f(1)").unwrap().contains("main"));
        let f = program.function("f").unwrap();
        let tree = tree::DefinitionalTree::of(&program.rules().functions[f.index()]).unwrap();
        assert_eq!(tree.display(program.rules(), f).to_string().trim(), "f(x) => x");
    });
    assert_eq!(levels, 0);
}

#[test]
fn the_deepest_programs_that_need_no_thread_fit_a_small_stack() {
    for (open, close) in [
        ("!", ""),
        ("if b { b } else { ", " }"),
        ("match b { true => b, _ => ", " }"),
        ("narrow b { true => ", " }"),
        ("{ let c = b && b; c == c && ", " }"),
        ("b ? head(map(|x| x == b, [", "]))"),
    ] {
        let is_shallow = |levels: usize| {
            0 == room(|| {
                let goal = format!("{}b{}", open.repeat(levels), close.repeat(levels));
                let program = Program::parse(&format!("f(b) => {goal};")).unwrap();
                assert!(format!("{program:#}").contains("fn f") && program.query(&goal).is_ok());
                assert!(prolog::Translator::new().run(&program, "f(true)").unwrap().contains("main"));
            })
        };
        assert!((1..).step_by(3).take_while(|&levels| is_shallow(levels)).count() >= 2, "{open}");
    }
}

#[test]
fn a_stack_grows_with_the_depth() {
    let nested = (0..100).fold(Term::int(1), |term, _| Term::tuple([term]));
    for builder in [
        Program::builder().text(&format!("f(b) => {}b;", "!".repeat(100))),
        Program::builder().text(&format!("f(\"{}\") => 1;", "a".repeat(50))),
        Program::builder().facts("f", [(nested,)]),
    ] {
        let levels = room(|| drop(builder.build().unwrap()));
        assert!((100..500).contains(&levels), "{levels}");
    }
}
