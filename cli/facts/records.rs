//! The records of a file of rows, as people and spreadsheets save them.

use std::sync::Arc;

use csv::{Reader, ReaderBuilder, StringRecord};
use flcore::Source;

use crate::failure::Failure;

/// A header is looked for among so many records.
const MOST_TITLES: usize = 100;

pub struct Records<'a> {
    source: &'a Source,
    reader: Reader<&'a [u8]>,
    delimiter: u8,
    record: StringRecord,
    /// The field that each column is in.
    fields: Vec<usize>,
    /// The fields of a record, not counting empty ones at its end.
    most: usize,
}

impl<'a> Records<'a> {
    /// The records below a header with `names`, or all if there are no names.
    pub fn new(source: &'a Source, is_csv: bool, names: &[Arc<str>], width: usize) -> Result<Self, Failure> {
        let delimiters: &[u8] = if is_csv { b",;\t" } else { b"\t" };
        let start = |&delimiter: &u8| {
            let mut builder = ReaderBuilder::new();
            let reader = builder
                .has_headers(false)
                .flexible(true)
                .delimiter(delimiter)
                .from_reader(source.text().as_bytes());
            let (record, fields) = (StringRecord::new(), (0..width).collect());
            let mut records = Self { source, reader, delimiter, record, fields, most: width };
            // Excel reads and writes this line.
            if source.text().lines().next() == Some(&format!("sep={}", char::from(delimiter))) {
                _ = records.read();
            }
            records
        };
        if names.is_empty() {
            let fits = |delimiter: &&u8| {
                let mut records = start(delimiter);
                (0..MOST_TITLES).all(|_| records.advance().is_ok())
            };
            let first_fits = |delimiter: &&u8| start(delimiter).advance().is_ok();
            let candidates =
                || delimiters.iter().filter(|&&delimiter| width > 1 || delimiter == delimiters[0]);
            return Ok(start(
                candidates().find(fits).or_else(|| candidates().find(first_fits)).unwrap_or(&delimiters[0]),
            ));
        }
        for mut records in delimiters.iter().map(start) {
            if records.find_header(names)? {
                return Ok(records);
            }
        }
        if source.text().trim().is_empty() {
            return Ok(start(&delimiters[0]));
        }
        let (file, names) = (source.name(), names.join("`, `"));
        let separator = if is_csv { "`,` or `;`" } else { "tabs" };
        Err(Failure::BadCall(format!(
            "{file}:1:1: no line is a header with the columns `{names}`, separated by {separator}"
        )))
    }

    fn find_header(&mut self, names: &[Arc<str>]) -> Result<bool, Failure> {
        let plain = |name: &str| name.trim().to_lowercase().replace([' ', '-'], "_");
        for _ in 0..MOST_TITLES {
            if !self.read().unwrap_or(false) {
                break;
            }
            let headings: Vec<String> = self.record.iter().map(plain).collect();
            let first = |name: &Arc<str>| headings.iter().position(|heading| *heading == plain(name));
            if let Some(fields) = names.iter().map(first).collect::<Option<Vec<_>>>() {
                let again = (0..headings.len()).find(|field| {
                    !fields.contains(field) && names.iter().any(|name| headings[*field] == plain(name))
                });
                (self.fields, self.most) = (fields, headings.len());
                return again
                    .map_or(Ok(true), |field| Err(self.at(field, "the header has this column twice")));
            }
        }
        Ok(false)
    }

    /// The text of the current record, and where it starts.
    fn written(&self) -> (usize, &str) {
        let (start, end) =
            (self.record.position().map_or(0, csv::Position::byte), self.reader.position().byte());
        let text = self.source.text()[start as usize..end as usize].trim_start_matches(['\r', '\n']);
        (end as usize - text.len(), text)
    }

    /// Goes to the next record that is not blank, and returns whether there is one.
    fn read(&mut self) -> Result<bool, Failure> {
        loop {
            if !self.reader.read_record(&mut self.record).map_err(|error| self.at(0, &error.to_string()))? {
                return Ok(false);
            }
            // The reader takes all that follows an open quote as one field.
            let last = self.record.len() - 1;
            if self.record[last].contains('\n') && self.written().1.matches('"').count() % 2 == 1 {
                return Err(
                    self.at(last, "this quote is never closed; within quotes, write a quote as `\"\"`")
                );
            }
            let is_blank = self.record.iter().all(|field| field.trim().is_empty());
            if !is_blank || self.record.len() == 1 && self.written().1.starts_with('"') {
                return Ok(true);
            }
        }
    }

    /// Goes to the next row, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        if !self.read()? {
            return Ok(false);
        }
        let count = self.record.len();
        let extra = (self.most..count).find(|&field| !self.record[field].trim().is_empty());
        if extra.is_none() && self.fields.iter().all(|&field| field < count) {
            return Ok(true);
        }
        let separator = if self.delimiter == b'\t' {
            "tabs".to_owned()
        } else {
            format!("`{}`", char::from(self.delimiter))
        };
        Err(self.at(
            extra.unwrap_or(count),
            &format!("expected {} fields separated by {separator}, but found {count}", self.most),
        ))
    }

    pub fn field(&self, column: usize) -> &str {
        &self.record[self.fields[column]]
    }

    /// A mistake in a column of the current row.
    pub fn mistake(&self, column: usize, message: &str) -> Failure {
        let field = self.fields.get(column).copied().unwrap_or(0);
        self.at(field, &format!("in field {}: {message}", field + 1))
    }

    fn at(&self, field: usize, message: &str) -> Failure {
        let ((start, written), mut is_quoted) = (self.written(), false);
        let written = written.trim_end_matches(['\r', '\n']);
        let ends = written.bytes().enumerate().filter(|&(_, byte)| {
            is_quoted ^= byte == b'"';
            byte == self.delimiter && !is_quoted
        });
        let offset = [0].into_iter().chain(ends.map(|(end, _)| end + 1)).nth(field).unwrap_or(written.len());
        let before = &self.source.text()[..start + offset];
        let column = 1 + before.rsplit('\n').next().map_or(0, |line| line.chars().count());
        Failure::BadCall(format!(
            "{}:{}:{column}: {message}",
            self.source.name(),
            1 + before.matches('\n').count()
        ))
    }
}
