//! Rule files whose comments say what should happen to them.
//!
//! | mark | meaning |
//! | --- | --- |
//! | `//? GOAL` | a goal to run |
//! | `//: FLAGS` | flags of `fl run` for that goal; order counts, except with `--search` or `--threads` |
//! | `//= LINE` | one expected line; with none, there is no answer |
//! | `//x WORD` | the goal ends in an error or a limit, with WORD in the message |
//! | `//~ WORD` | ends a line that must be rejected, with WORD in the message |
//! | `//# any repeats` | the answers of the goals below may come in any order, and any number of times |
//! | `//> ARGS` | a transformation: the goals hold before it and after it |
//! | `//% N GOAL` | after it, GOAL takes at least N times fewer steps |

use std::path::{Path, PathBuf};
use std::time::Duration;

use flcore::{Program, Query, Search, SearchError, Strategy};

/// A rule file and its marks.
#[derive(Clone, Debug)]
pub struct CaseFile {
    /// Where it is.
    pub path: PathBuf,
    /// Its text without the `//~` marks, which a message that quotes the line would repeat.
    pub text: String,
    /// Its goals.
    pub cases: Vec<Case>,
    /// Its lines that must be rejected.
    pub rejections: Vec<Rejection>,
    /// The subcommand of `fl` that transforms it, and the arguments that follow the file.
    pub transformation: Option<Vec<String>>,
    /// What the transformation must save.
    pub savings: Vec<Saving>,
}

/// A goal and what it must give.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The goal.
    pub goal: String,
    /// Flags of `fl run`.
    pub flags: Vec<String>,
    /// Its answers and suspended branches.
    pub lines: Vec<String>,
    /// A word of the error that it ends in.
    pub error: Option<String>,
    /// Whether only the set of its lines counts.
    pub is_set: bool,
}

/// A line that must be rejected.
#[derive(Clone, Debug)]
pub struct Rejection {
    /// Counted from 1.
    pub line: usize,
    /// A word of the message.
    pub word: String,
}

/// A goal that a transformation must make cheaper.
#[derive(Clone, Debug)]
pub struct Saving {
    /// The least ratio of the steps before to the steps after.
    pub factor: f64,
    /// The goal.
    pub goal: String,
}

impl CaseFile {
    /// The files of `tests/cases/FOLDER`, by name. Panics if there are none.
    pub fn all_in(folder: &str) -> Vec<Self> {
        let folder = Self::root().join(folder);
        let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "fl"));
        paths.sort();
        assert!(!paths.is_empty(), "{} has no cases", folder.display());
        paths.iter().map(Self::read).collect()
    }

    /// Reads a file, given from `tests/cases`. Panics if it is missing or a mark is malformed.
    pub fn read(path: impl AsRef<Path>) -> Self {
        let path = Self::root().join(path);
        let text =
            std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let mut file = Self {
            path,
            text: String::new(),
            cases: Vec::new(),
            rejections: Vec::new(),
            transformation: None,
            savings: Vec::new(),
        };
        let mut is_set = false;
        for (index, line) in text.lines().enumerate() {
            is_set |= line == "//# any repeats";
            let (code, word) = line.split_once("//~").map_or((line, None), |(code, word)| (code, Some(word)));
            file.rejections.extend(word.map(|word| Rejection { line: index + 1, word: word.trim().into() }));
            file.text.extend([code, "\n"]);
            if let Some((mark, rest)) = line.split_once(' ') {
                file.note(mark, rest, is_set);
            }
        }
        file
    }

    fn root() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("cases")
    }

    fn note(&mut self, mark: &str, rest: &str, is_set: bool) {
        match (mark, self.cases.last_mut()) {
            ("//?", _) => self.cases.push(Case { goal: rest.into(), is_set, ..Case::default() }),
            ("//:", Some(case)) => case.flags = words(rest),
            ("//=", Some(case)) => case.lines.push(rest.into()),
            ("//x", Some(case)) => case.error = Some(rest.into()),
            ("//:" | "//=" | "//x", None) => panic!("{}: `{mark}` before any goal", self.path.display()),
            ("//>", _) => self.transformation = Some(words(rest)),
            ("//%", _) => {
                let (factor, goal) = rest.split_once(' ').expect("`//%` has a factor and a goal");
                self.savings.push(Saving { factor: factor.parse().expect("a factor"), goal: goal.into() });
            }
            _ => {}
        }
    }

    /// The program on which the goals hold before any transformation. For `specialize`, that includes
    /// the rule that is to be specialized.
    pub fn program(&self) -> Program {
        let text = match self.transformation.as_deref() {
            Some([command, rule, ..]) if command == "specialize" => format!("{}\n{rule};", self.text),
            _ => self.text.clone(),
        };
        Program::parse(&text).unwrap_or_else(|problems| panic!("{}: {problems}", self.path.display()))
    }

    /// Panics unless every goal of this file holds on `program`.
    #[track_caller]
    pub fn assert_holds_on(&self, program: &Program) {
        let faults: Vec<String> = self.cases.iter().filter_map(|case| case.check(program).err()).collect();
        assert!(faults.is_empty(), "{}:\n{}", self.path.display(), faults.join("\n"));
    }
}

impl Case {
    /// The value of a flag such as `--take`.
    pub fn flag(&self, name: &str) -> Option<&str> {
        self.flags.windows(2).find(|pair| pair[0] == name).map(|pair| &*pair[1])
    }

    fn number(&self, flag: &str) -> Option<usize> {
        self.flag(flag).map(|value| value.parse().expect("the flag takes a whole number"))
    }

    /// The status with which `fl run` must exit.
    pub fn exit_status(&self) -> i32 {
        match self.error {
            Some(_) => 3,
            None => i32::from(self.lines.iter().all(|line| line.ends_with("suspended"))),
        }
    }

    /// A search of `query` under this case's flags, but for `--take`.
    pub fn search(&self, query: &Query) -> Search {
        let mut search = query.search().strategy(match self.flag("--search") {
            None | Some("dfs") => Strategy::DepthFirst,
            Some("bfs") => Strategy::BreadthFirst,
            Some("iterative") => Strategy::IterativeDeepening,
            Some("fair") => Strategy::Fair,
            Some(other) => panic!("there is no search called `{other}`"),
        });
        if let Some(threads) = self.number("--threads") {
            search = search.threads(threads);
        }
        if let Some(steps) = self.number("--max-steps") {
            search.set_max_steps(steps as u64);
        }
        if let Some(mebibytes) = self.number("--max-memory") {
            search.set_max_memory(mebibytes << 20);
        }
        if let Some(seconds) = self.flag("--timeout") {
            search.set_timeout(Duration::from_secs_f64(seconds.parse().expect("a number of seconds")));
        }
        search
    }

    /// Runs the goal through the library, and says what differs from the marks.
    pub fn check(&self, program: &Program) -> Result<(), String> {
        let query = program.query(&self.goal).map_err(|problems| format!("{}: {problems}", self.goal))?;
        self.check_search(self.search(&query))
    }

    /// The same for a search that the caller has set up.
    pub fn check_search(&self, mut search: Search) -> Result<(), String> {
        let (mut lines, mut wanted) = (Vec::new(), self.number("--take").unwrap_or(usize::MAX));
        while wanted > 0 {
            match search.next() {
                None => break,
                Some(Ok(answer)) => {
                    lines.push(answer.to_string());
                    wanted -= 1;
                }
                Some(Err(SearchError::Suspended(suspension))) => lines.push(suspension.to_string()),
                Some(Err(error)) => return self.compare(lines, Some(&error.to_string())),
            }
        }
        self.compare(lines, None)
    }

    /// Says how `lines`, and the message of the error that ended them, differ from the marks.
    pub fn compare(&self, mut lines: Vec<String>, error: Option<&str>) -> Result<(), String> {
        let mut expected = self.lines.clone();
        if self.is_set || self.flag("--search").or(self.flag("--threads")).is_some() {
            lines.sort();
            expected.sort();
        }
        if self.is_set {
            lines.dedup();
        }
        let ends_alike = match (&self.error, error) {
            (Some(word), Some(message)) => message.to_lowercase().contains(word),
            (word, message) => word.is_none() && message.is_none(),
        };
        if ends_alike && lines == expected {
            return Ok(());
        }
        Err(format!("{}\n  want {expected:?} {:?}\n  got  {lines:?} {error:?}", self.goal, self.error))
    }
}

/// Splits at spaces outside single or double quotes.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in text.chars() {
        match (quote, character) {
            (None, ' ') => words.extend(word.take()),
            (None, '\'' | '"') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}
