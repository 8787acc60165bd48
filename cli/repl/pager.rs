//! A search that gives its answers a few at a time.

use std::io::Write;
use std::time::Duration;

use flcore::{Answer, Facts, Limit, Query, Search, SearchError};

use super::interrupt::Watch;
use crate::answers::{Notation, SearchOptions};
use crate::failure::Failure;
use crate::options::Take;
use crate::output;
use crate::printer::Printer;
use crate::progress::Progress;

/// After a page, the search goes on for this many steps, so as not to offer more where it plainly has none.
const LOOKAHEAD: u64 = 10_000;

pub struct Pager {
    search: Search,
    printer: Printer,
    /// What the look ahead has found, or a limit has kept from being printed.
    ahead: Option<Result<Answer, SearchError>>,
    answers: usize,
    is_over: bool,
    has_timeout: bool,
}

impl Pager {
    pub fn new(query: &Query, facts: Option<&Facts>, options: &SearchOptions) -> Self {
        let (search, printer) = (options.start(query, facts), Printer::new(options.limits, false));
        Self { search, printer, ahead: None, answers: 0, is_over: false, has_timeout: false }
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Prints the next answers, under the limits that hold now.
    pub fn turn(&mut self, take: Take, options: &SearchOptions) -> Result<(), Failure> {
        self.printer.limits = options.limits;
        self.search.set_max_steps(options.limits.steps());
        self.search.set_max_memory(options.limits.bytes());
        // A search without a timeout does not read the clock, so it is given none until it must.
        self.has_timeout |= options.limits.timeout.is_some();
        if self.has_timeout {
            self.search.set_timeout(options.limits.timeout.unwrap_or(Duration::MAX));
        }
        let (watch, mut out) = (Watch::over(self.search.canceller()), output::stdout());
        let printed = self.print_page(take, &watch, &mut out);
        let is_interrupted = watch.is_interrupted() && !self.is_over;
        if is_interrupted {
            output::return_to_margin();
        } else if printed.as_ref().is_ok_and(|count| *count > 0) && !self.is_over {
            self.look_ahead(options.limits.steps());
        }
        if options.stats.is_on {
            Notation::PLAIN.print_statistics(self.answers, self.search.statistics(), &mut out)?;
        }
        match printed? {
            _ if is_interrupted => output::remark("interrupted; :more goes on"),
            _ if !self.is_over => output::remark("there may be more; :more goes on"),
            _ if self.answers == 0 => return Err(Failure::NoAnswer),
            0 => output::remark("no more answers"),
            _ => {}
        }
        Ok(())
    }

    /// Returns the number of lines. Suspended branches count, since there may be no end to them.
    fn print_page(&mut self, take: Take, watch: &Watch, out: &mut impl Write) -> Result<usize, Failure> {
        let (progress, mut lines) = (Progress::of_search(self.search.canceller()), 0);
        while take.wants_more_than(lines) && !watch.is_interrupted() {
            progress.set_answers(self.answers);
            let item = match self.ahead.take().or_else(|| self.printer.next(&mut self.search)) {
                Some(Err(SearchError::Limit(Limit::Cancelled))) => break,
                Some(item) => item,
                None => {
                    self.is_over = true;
                    break;
                }
            };
            self.is_over = matches!(item, Err(SearchError::Runtime(_) | SearchError::Host(_)));
            let printed = Notation::PLAIN.print(&item, &mut self.printer, &mut watch.guard(out));
            out.flush()?;
            match printed {
                Err(Failure::Output(_)) if watch.is_interrupted() => {
                    writeln!(out, "…").and_then(|()| out.flush())?
                }
                Err(limit @ Failure::Limit { .. }) if !matches!(item, Err(SearchError::Limit(_))) => {
                    self.ahead = Some(item);
                    return Err(limit);
                }
                printed => _ = printed?,
            }
            self.answers += usize::from(item.is_ok());
            lines += 1;
        }
        Ok(lines)
    }

    fn look_ahead(&mut self, max_steps: u64) {
        self.search.set_max_steps(max_steps.min(self.search.statistics().steps.saturating_add(LOOKAHEAD)));
        match self.printer.next(&mut self.search) {
            None => self.is_over = true,
            Some(Err(SearchError::Limit(_))) => {}
            item => self.ahead = item,
        }
    }
}
