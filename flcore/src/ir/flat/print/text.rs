//! Indented text.

/// Deeper lines are indented no further, so that the text stays linear in the program.
const DEEPEST_INDENT: usize = 24;

/// The most bytes that [`Text::join_lines`] puts on one line.
const LONGEST_JOINED: usize = 72;

#[derive(Default)]
pub(super) struct Text {
    buffer: String,
    pub(super) indent: usize,
    /// Where the last line break stands that must stay.
    fixed: usize,
}

impl Text {
    pub(super) fn push(&mut self, text: &str) {
        self.buffer.push_str(text);
    }

    pub(super) fn len(&self) -> usize {
        self.buffer.len()
    }

    /// Starts a line, for good.
    pub(super) fn line(&mut self) {
        self.fixed = self.buffer.len();
        self.soft_line();
    }

    /// Starts a line that [`Text::join_lines`] may take back.
    pub(super) fn soft_line(&mut self) {
        self.buffer.push('\n');
        self.buffer.extend(std::iter::repeat_n("    ", self.indent.min(DEEPEST_INDENT)));
    }

    /// Puts all from `start` on one line, if it is short and its line breaks are soft.
    pub(super) fn join_lines(&mut self, start: usize) {
        if self.fixed >= start {
            return;
        }
        let joined = self.buffer[start..].lines().map(str::trim_start).collect::<Vec<_>>().join(" ");
        if joined.len() <= LONGEST_JOINED {
            self.buffer.replace_range(start.., &joined);
        } else {
            self.fixed = self.buffer.len() - 1;
        }
    }

    pub(super) fn finish(self) -> String {
        self.buffer
    }
}
