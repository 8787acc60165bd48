//! Runs command lines in a folder that looks like the repository's root.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const FL: &str = env!("CARGO_BIN_EXE_fl");

pub struct Shell {
    pub folder: PathBuf,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    /// A new folder, in which `examples` and `tests` are the repository's.
    pub fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("command").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        fs::create_dir_all(&folder).unwrap();
        for linked in ["examples", "tests"] {
            std::os::unix::fs::symlink(Path::new(ROOT).join(linked), folder.join(linked)).unwrap();
        }
        Self { folder }
    }

    pub fn with(self, file: &str, text: &str) -> Self {
        let path = self.folder.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    pub fn run(&self, line: &str) -> Ran {
        self.feed(line, "")
    }

    /// Runs `line` with `input` for its standard input.
    pub fn feed(&self, line: &str, input: &str) -> Ran {
        let stdin = self.folder.join("stdin");
        fs::write(&stdin, input).unwrap();
        let path =
            format!("{}:{}", Path::new(FL).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).env("PATH", path).current_dir(&self.folder);
        let output = shell.stdin(Stdio::from(fs::File::open(stdin).unwrap())).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: output.status.code().expect("no signal ends it"), out, err }
    }
}
