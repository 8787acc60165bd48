//! Draws a tree as text or for Graphviz, while its nodes arrive in preorder.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use clap::{Args, ValueEnum};

/// A label is cut off after this many characters.
const LONGEST_LABEL: usize = 200;

/// Text is indented for this many levels. Deeper nodes give their depth as a number.
const DEEPEST_INDENT: usize = 40;

#[derive(Args, Clone, Copy, Default)]
pub struct Drawing {
    /// How to draw the tree
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Indented lines
    #[default]
    Text,
    /// A graph for Graphviz, as in `| dot -Tsvg > tree.svg`
    Dot,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// A node whose children, this many, come next.
    Fork(usize),
    Success,
    Waiting,
    Failure,
    /// The place of something that is left out.
    Gap,
}

pub struct Diagram<W> {
    out: W,
    format: Format,
    /// The forks on the path to the next node.
    open: Vec<Fork>,
    nodes: usize,
}

struct Fork {
    number: usize,
    children_left: usize,
}

impl Drawing {
    pub fn start<W: Write>(self, mut out: W) -> io::Result<Diagram<W>> {
        if let Format::Dot = self.format {
            writeln!(out, "digraph {{\n  ordering=out;")?;
            writeln!(
                out,
                r#"  node [shape=box, style="rounded,filled", fillcolor=white, fontname=monospace];"#
            )?;
        }
        Ok(Diagram { out, format: self.format, open: Vec::new(), nodes: 0 })
    }
}

impl<W: Write> Diagram<W> {
    /// How many forks lie above the next node.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Whether every fork has all of its children.
    pub fn is_complete(&self) -> bool {
        self.nodes > 0 && self.open.is_empty()
    }

    /// Adds a node with two labels, either of which may be empty.
    pub fn node(&mut self, shape: Shape, subject: impl Display, comment: impl Display) -> io::Result<()> {
        if let Some(parent) = self.open.last_mut() {
            parent.children_left -= 1;
        }
        let labels: Vec<_> =
            [label(subject), label(comment)].into_iter().filter(|text| !text.is_empty()).collect();
        match self.format {
            Format::Text => self.write_line(&labels)?,
            Format::Dot => self.write_vertex(shape, &labels)?,
        }
        if let Shape::Fork(children_left) = shape {
            self.open.push(Fork { number: self.nodes, children_left });
        }
        self.nodes += 1;
        while self.open.pop_if(|fork| fork.children_left == 0).is_some() {}
        Ok(())
    }

    /// Ends the drawing. Each fork that lacks children gets a gap in their place.
    pub fn finish(mut self) -> io::Result<()> {
        while let Some(fork) = self.open.last_mut() {
            let missing = std::mem::replace(&mut fork.children_left, 1);
            self.node(Shape::Gap, "", format_args!("{missing} more"))?;
        }
        if let Format::Dot = self.format {
            writeln!(self.out, "}}")?;
        }
        self.out.flush()
    }

    fn write_line(&mut self, labels: &[String]) -> io::Result<()> {
        if let Some((parent, ancestors)) = self.open.split_last() {
            for fork in ancestors.iter().take(DEEPEST_INDENT) {
                write!(self.out, "{}", if fork.children_left > 0 { "│  " } else { "   " })?;
            }
            if ancestors.len() > DEEPEST_INDENT {
                write!(self.out, "[{}] ", self.open.len())?;
            }
            write!(self.out, "{}", if parent.children_left > 0 { "├─ " } else { "└─ " })?;
        }
        writeln!(self.out, "{}", labels.join("  "))
    }

    fn write_vertex(&mut self, shape: Shape, labels: &[String]) -> io::Result<()> {
        // Graphviz reads HTML entities even in a quoted label.
        let escape = |text: &String| text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        let label = Vec::from_iter(labels.iter().map(escape)).join(r"\n");
        let style = match shape {
            Shape::Fork(_) => "",
            Shape::Success => ", fillcolor=palegreen",
            Shape::Waiting => ", fillcolor=khaki",
            Shape::Failure => ", fillcolor=mistyrose",
            Shape::Gap => r#", style="rounded,dashed""#,
        };
        writeln!(self.out, r#"  n{} [label="{label}"{style}];"#, self.nodes)?;
        self.open
            .last()
            .map_or(Ok(()), |parent| writeln!(self.out, "  n{} -> n{};", parent.number, self.nodes))
    }
}

/// The start of `text`, with control characters spelt out. The rest is never produced.
fn label(text: impl Display) -> String {
    let mut label = Label { text: String::new(), room: LONGEST_LABEL };
    if write!(label, "{text}").is_err() {
        label.text.push('…');
    }
    label.text
}

struct Label {
    text: String,
    room: usize,
}

impl fmt::Write for Label {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            if character.is_control() {
                self.text.extend(character.escape_debug())
            } else {
                self.text.push(character)
            }
        }
        Ok(())
    }
}
