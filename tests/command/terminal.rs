//! `fl` on a pseudo-terminal: editing, history, Ctrl-C and the progress line.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::shell::{FL, Shell};

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

const PROMPT: &str = "fl> ";
const ERASE_LINE: &str = "\r\x1b[2K";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(shell: &Shell, arguments: &[&str]) -> Self {
        let pty = openpty(&Winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut fl = Command::new(FL);
        fl.args(arguments)
            .current_dir(&shell.folder)
            .env("TERM", "xterm")
            .env("XDG_STATE_HOME", &shell.folder);
        let child = fl.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (keyboard, (sender, screen)) = (File::from(pty.master), mpsc::channel());
        let (mut display, mut buffer) = (keyboard.try_clone().unwrap(), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(count @ 1..) = display.read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {}
        });
        Self { child, keyboard, screen, unread: Vec::new() }
    }

    /// Waits for `text`, and returns what came before it.
    fn until(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|part| part == text.as_bytes()) {
                let rest = self.unread.split_off(start + text.len());
                return String::from_utf8_lossy(&std::mem::replace(&mut self.unread, rest)[..start]).into();
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types `keys` at the next prompt, and waits for `reply`.
    fn enter(&mut self, keys: &str, reply: &str) -> String {
        self.until(PROMPT);
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.until(reply)
    }

    fn interrupt(&self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn editing_reloading_and_history() {
    let shell = Shell::new("editing").with("a.fl", "answer() => ;");
    let mut terminal = Terminal::start(&shell, &["repl", "a.fl", "--take", "1"]);
    terminal.until("a.fl:1:13");
    let shell = shell.with("a.fl", "answer() => 41;");
    terminal.enter(":rel\t\r", "loaded a.fl");
    terminal.enter("(answ\t()\r+ 1) ? 7 * 11\r", "42\r\nthere may be more");
    terminal.enter("\r", "77\r\n");
    let pasted = "even(n) => n == 0 || odd(n - 1);\r\rodd(n) => n != 0 && even(n - 1);\r:t odd\reven(4)";
    let printed = terminal.enter(&format!("\x1b[200~{pasted}\x1b[201~\r"), "true\r\n");
    assert!(printed.ends_with("fn(i64) -> bool\r\n"), "{printed}");
    terminal.enter("dropped\x03", "\n");
    terminal.enter("\x04", "\n");
    assert!(terminal.child.wait().unwrap().success());

    let history = fs::read_to_string(shell.folder.join("fl/history")).unwrap();
    assert!(history.contains(":reload\n") && !history.contains("dropped"), "{history}");
    Terminal::start(&shell, &["repl", "a.fl"]).enter("\x1b[A\r", "true\r\n");
}

#[test]
fn an_interrupt_stops_the_search_and_not_the_session() {
    let rules = "spin() => spin(); enum T { L, N(T, T) } twice(t) => N(t, t);";
    let shell = Shell::new("interrupt").with("a.fl", rules);
    let mut terminal = Terminal::start(&shell, &["repl", "a.fl"]);
    for keys in ["1 ? spin()\r", ":more\r"] {
        terminal.enter(keys, "searching: 1 answer, ");
        terminal.interrupt();
        assert!(terminal.until("interrupted; :more goes on").contains(ERASE_LINE));
    }
    // An answer that would take days to print.
    terminal.enter(":set max-memory 100000000\rfoldl(|t, _i| twice(t), L, range(0, 42))\r", "N(N(N(");
    terminal.interrupt();
    terminal.until("…\r\n");
    terminal.enter(":set take 1\r6 * 7\r", "42\r\n");
}

#[test]
fn long_work_shows_progress_only_on_a_terminal() {
    let shell = Shell::new("progress").with("a.fl", "spin() => spin();");
    Terminal::start(&shell, &["run", "a.fl", "spin()"]).until("searching: 0 answers, ");
    Terminal::start(&shell, &["cost", "a.fl", "1 ? spin()"]).until("measuring: 1 answer");
    let piped = shell.run("fl run a.fl 'spin()' --timeout 0.7");
    assert_eq!(piped.err, "error: the search reached its time limit; --timeout raises it\n");
}
