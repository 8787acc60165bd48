//! Splits a file into its header and the lines of its sections.

use std::collections::VecDeque;

use super::Parsed;
use super::tokens::Line;
use crate::source::{Problem, Source, Span, budget, overdraft, too_large};

/// What a character of an item is charged, for the terms and the rules that it becomes.
const BYTES_PER_CHARACTER: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Sorts,
    Constructors,
    Operations,
    Variables,
    Rules,
    Eval,
}

impl Section {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "SORTS" => Self::Sorts,
            "CONS" => Self::Constructors,
            "OPNS" => Self::Operations,
            "VARS" => Self::Variables,
            "RULES" => Self::Rules,
            "EVAL" => Self::Eval,
            _ => return None,
        })
    }
}

#[derive(Default)]
pub(super) struct File {
    pub(super) imports: VecDeque<(String, Span)>,
    pub(super) notes: Vec<String>,
    /// Each item, without its comment.
    items: Vec<(Section, Span)>,
}

impl File {
    /// Splits `source`, which has this `index` among the sources.
    pub(super) fn split(source: &Source, index: usize) -> Parsed<Self> {
        let text = source.text();
        let span =
            |start: usize, end: usize| Span { source: index as u32, start: start as u32, end: end as u32 };
        if let Some(problem) = too_large(index as u32, text.len()) {
            return Err(problem.into());
        }
        let mut offset = 0;
        let mut lines = (1..).zip(text.split_inclusive('\n')).filter_map(|(number, line)| {
            let before_comment = line.split('#').next().unwrap_or(line);
            let (item, start) =
                (before_comment.trim(), offset + before_comment.len() - before_comment.trim_start().len());
            offset += line.len();
            (!item.is_empty()).then_some((number, item, span(start, start + item.len()), span(start, offset)))
        });

        let mut file = Self::default();
        let Some((_, _, header, with_comment)) = lines.next() else {
            return Err(Problem::new(span(0, 0), "this file is empty: it has no `REC-SPEC` line").into());
        };
        file.header(text, header, with_comment)?;
        let (mut section, mut last) = (None, header);
        while let Some((number, item, place, _)) = lines.next() {
            last = place;
            if item == "END-SPEC" {
                let extra = lines.next().map(|line| Problem::new(line.2, "there is text after `END-SPEC`"));
                return extra.map_or(Ok(file), |problem| Err(problem.into()));
            } else if item.split_whitespace().next() == Some("META") {
                if !lines.any(|line| line.1.starts_with("END-META")) {
                    return Err(Problem::new(place, "this `META` block has no `END-META`").into());
                }
                let name = source.name();
                file.notes.push(format!(
                    "{name}:{number}:1: note: skipped a META block, and the terms that it would generate"
                ));
            } else if let Some(next) = Section::named(item) {
                section = Some(next);
            } else if let Some(section) = section {
                file.items.push((section, place));
            } else {
                return Err(Line::new(text, place)
                    .expected("a line with only the name of a section, such as `SORTS`"));
            }
        }
        Err(Problem::new(Span { start: last.end, ..last }, "the file ends without `END-SPEC`").into())
    }

    fn header(&mut self, text: &str, header: Span, with_comment: Span) -> Parsed<()> {
        let mut line = Line::new(text, header);
        line.expect("REC-SPEC")?;
        line.name("the name of the specification")?;
        let mut comment = Line::new(text, Span { start: header.end, ..with_comment });
        let imports = if line.eat(":") {
            line.names()
        } else if comment.eat("#") && comment.eat("imports") {
            comment.names()
        } else {
            Vec::new()
        };
        self.imports = imports.iter().map(|name| (name.text.to_owned(), name.span)).collect();
        line.end()
    }

    /// A bound on the levels that its rules and terms add to a translation: two for each symbol of the
    /// longest, and three for each condition, since those of several rules may be chained.
    pub(super) fn levels(&self, sources: &[Source]) -> usize {
        let items = self.items.iter().filter(|item| matches!(item.0, Section::Rules | Section::Eval));
        let lines = items.map(|(_, span)| &sources[span.source as usize].text()[span.range()]);
        let (longest, conditions) = lines.fold((0, 0), |(longest, conditions), line| {
            (longest.max(line.matches(['(', ',', ';']).count()), conditions + line.matches("if").count())
        });
        4 + 2 * longest + 3 * conditions
    }

    /// Runs `read` on each line of `section`, and adds to `problems` what it refuses or leaves unread.
    pub(super) fn read<'a>(
        &self,
        section: Section,
        sources: &'a [Source],
        problems: &mut Vec<Problem>,
        mut read: impl FnMut(&mut Line<'a>, Span) -> Parsed<()>,
    ) {
        for &(_, span) in self.items.iter().filter(|item| item.0 == section) {
            if !budget::hold(span.range().len() * BYTES_PER_CHARACTER) {
                return problems.extend(overdraft::check(span, None).err().into_iter().flatten());
            }
            let mut line = Line::new(sources[span.source as usize].text(), span);
            problems.extend(read(&mut line, span).and_then(|()| line.end()).err().map(|problem| *problem));
        }
    }
}
