use super::*;

fn span(source: u32, start: usize, length: usize) -> Span {
    Span { source, start: start as u32, end: (start + length) as u32 }
}

fn example() -> Diagnostics {
    let text = "one() => 1;\r\n名前() => on();\n";
    let problem = Problem::new(span(0, text.find("on()").unwrap(), 2), "unknown function `on`")
        .label(span(0, 0, 3), "this one is close")
        .help("did you mean `one`?");
    Diagnostics::new(vec![problem], &[Source::new("a.fl", text)])
}

#[test]
fn columns_count_characters() {
    let expected = "a.fl:2:9: error: unknown function `on`\n\
                    a.fl:1:1: note: this one is close\n  help: did you mean `one`?";
    assert_eq!(example().to_string(), expected);
    assert_eq!(format!("{:?}", example()), expected);
}

#[test]
fn problems_are_sorted_and_capped() {
    let problems = (0..80).rev().map(|start| Problem::new(span(0, start, 1), "wrong")).collect();
    let diagnostics = Diagnostics::new(problems, &[Source::new("a.fl", "x".repeat(80))]);
    let columns: Vec<usize> = diagnostics.iter().map(|one| one.location().unwrap().column()).collect();
    assert_eq!(columns, (1..=MAX_REPORTED).collect::<Vec<_>>());
    assert!(diagnostics.to_string().ends_with("\n30 more errors are not shown"));
}

#[test]
fn a_span_outside_the_sources_has_no_place() {
    let sources = [Source::new("a.fl", "é")];
    for outside in [Span::NOWHERE, span(1, 0, 1), span(0, 1, 1), span(0, 0, 9)] {
        assert_eq!(
            Diagnostics::new(vec![Problem::new(outside, "wrong")], &sources).to_string(),
            "error: wrong"
        );
    }
    let prelude = Location::new(span(Span::PRELUDE, 0, 2), &sources).unwrap();
    assert_eq!((prelude.to_string().as_str(), prelude.source_index()), ("<prelude>:1:1", None));
}

#[cfg(feature = "render")]
#[test]
fn rendering_quotes_the_line() {
    let rendered = example().render(false);
    assert!(rendered.contains("--> a.fl:2:9\n"), "{rendered}");
    assert!(rendered.contains("2 | 名前() => on();\n  |           ^^\n"), "{rendered}");
    assert!(rendered.contains("--- this one is close") && rendered.contains("help: did you"), "{rendered}");
    assert!(example().render(true).contains('\u{1b}') && !rendered.contains('\u{1b}'));
}

#[cfg(feature = "render")]
#[test]
fn rendering_quotes_only_part_of_a_huge_line() {
    let sources = [Source::new("a.fl", "é".repeat(1 << 19))];
    let problems =
        vec![Problem::new(span(0, 1 << 19, 1 << 18), "wrong"), Problem::new(span(0, 1 << 20, 0), "end")];
    let rendered = Diagnostics::new(problems, &sources).render(false);
    assert!(rendered.contains("a.fl:1:262145\n") && rendered.contains("a.fl:1:524289\n"), "{rendered}");
    assert!(rendered.len() < 2000, "{rendered}");
}

#[cfg(feature = "render")]
#[test]
fn carets_allow_for_tabs_and_for_wide_and_combining_characters() {
    for (lead, column, cells) in [("\t\t", 3, 8), ("日本🦀 ", 5, 7), ("e\u{301}\t", 4, 5)] {
        let problem = Problem::new(span(0, 2 + lead.len(), "名前".len()), "wrong");
        let rendered =
            Diagnostics::new(vec![problem], &[Source::new("a.fl", format!("x\r{lead}名前;"))]).render(false);
        assert!(rendered.contains(&format!("--> a.fl:2:{column}\n")), "{rendered}");
        assert!(rendered.ends_with(&format!("\n  | {}^^^^", " ".repeat(cells))), "{rendered}");
    }
}

#[test]
fn a_huge_name_is_abridged() {
    let message = Problem::new(Span::NOWHERE, format!("`{}` is unknown", "é".repeat(100_000))).message;
    assert_eq!(message, format!("`{}...{}` is unknown", "é".repeat(249), "é".repeat(244)));
}
