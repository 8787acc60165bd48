//! The commands in the manual and in the help do what they are shown to do.

use std::fs;
use std::path::Path;

use crate::shell::{ROOT, Shell};

/// The blocks of `page` that are fenced as `language`.
fn blocks<'a>(page: &'a str, language: &str) -> impl Iterator<Item = &'a str> {
    let opening = format!("{language}\n");
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(&opening))
}

/// Whether `lines` are those `shown`, where `...` stands for any number of lines.
fn fits(shown: &[&str], lines: &[&str]) -> bool {
    match shown {
        [] => lines.is_empty(),
        ["...", rest @ ..] => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        [first, rest @ ..] => lines.first() == Some(first) && fits(rest, &lines[1..]),
    }
}

/// Runs each `$ ` line of a page, with the `fl> ` lines after it as input. Returns how many there were.
fn replay(path: &Path) -> usize {
    let (page, shell, mut count) = (fs::read_to_string(path).unwrap(), Shell::new("manual"), 0);
    for block in blocks(&page, "text") {
        for transcript in format!("\n{block}").split("\n$ ").skip(1) {
            let mut lines = transcript.lines();
            let command = lines.next().unwrap();
            let (typed, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("fl> "));
            let input: String = typed.iter().flat_map(|line| [&line["fl> ".len()..], "\n"]).collect();
            let ran = shell.feed(&format!("exec 2>&1; {command}"), &input);
            let is_prolog = command.starts_with("swipl") || command.starts_with("gprolog");
            if is_prolog && ran.status == 127 && std::env::var_os("FL_REQUIRE_PROLOG").is_none() {
                continue;
            }
            let printed: Vec<_> = ran.out.lines().collect();
            assert!(fits(&shown, &printed), "{}: `{command}` prints\n{}", path.display(), ran.out);
            count += 1;
        }
    }
    assert_eq!(page.contains("\n$ fl "), count > 0, "{}: fence transcripts as `text`", path.display());
    count
}

#[test]
fn transcripts_are_what_the_commands_print() {
    let pages = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let count: usize = pages.chain([Path::new(ROOT).join("README.md")]).map(|path| replay(&path)).sum();
    assert!(count >= 20, "only {count} commands were found");
}

#[test]
fn the_tutorial_quotes_all_of_its_file() {
    let (page, file) = (include_str!("../../docs/tutorial.md"), include_str!("../../examples/tutorial.fl"));
    assert_eq!(Vec::from_iter(blocks(page, "fl")).join("\n"), file.split_once("\n\n").unwrap().1);
}

/// The indented lines under `heading`.
fn section<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    help.lines()
        .skip_while(|line| *line != heading)
        .skip(1)
        .map_while(|line| line.strip_prefix("  "))
        .collect()
}

#[test]
fn each_command_has_examples_that_work_and_a_place_in_the_manual() {
    let shell = Shell::new("help");
    let overview = shell.run("fl --help").out;
    assert_eq!(shell.run("fl").err, overview);
    let commands = section(&overview, "Commands:").into_iter().filter_map(|line| line.split(' ').next());
    let commands: Vec<_> = commands.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 11);
    for command in commands.into_iter().chain([""]) {
        assert!(include_str!("../../docs/command.md").contains(&format!("| `fl {command}")), "{command}");
        let help = shell.run(&format!("fl {command} --help")).out;
        let examples = section(&help, "Examples:");
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            let ran = shell.run(example);
            assert!(ran.status == 0 && example.contains(&format!("fl {command}")), "{example}: {ran:?}");
        }
    }
}
