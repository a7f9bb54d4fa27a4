//! The repl, colour, progress and Ctrl-C, through a pseudo-terminal.
#![cfg(unix)]

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Outcome, Scratch};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(scratch: &Scratch, arguments: &[&str]) -> Self {
        let pair = openpty(&Winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let side = || pair.slave.try_clone().unwrap();
        let mut command = scratch.command(arguments);
        command.env("TERM", "xterm").env_remove("NO_COLOR").env("XDG_STATE_HOME", scratch.path());
        let child = command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
        let keyboard = File::from(pair.master);
        let mut display = keyboard.try_clone().unwrap();
        let (sender, screen) = mpsc::channel();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        Terminal { child, keyboard, screen, unread: Vec::new() }
    }

    /// Waits for `text`, and gives what came before it.
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let seen: Vec<u8> = self.unread.drain(..at + text.len()).collect();
                return String::from_utf8_lossy(&seen[..at]).into_owned();
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types `keys` at `prompt`, and waits until the editor has taken the line.
    fn enter(&mut self, prompt: &str, keys: &str) -> &mut Self {
        self.expect(prompt);
        self.keyboard.write_all(format!("{keys}\r").as_bytes()).unwrap();
        self.expect("\n");
        self
    }

    fn interrupt(&mut self) {
        kill(Pid::from_raw(self.child.id().cast_signed()), Signal::SIGINT).unwrap();
    }

    fn exit_code(mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn the_repl_edits_lines_and_keeps_its_history() {
    let scratch = Scratch::default();
    let mut repl = Terminal::start(&scratch, &["repl"]);
    // Ctrl-A goes to the start of the line, and the arrow up recalls the last entry.
    repl.enter("l1> ", "+ 2\u{1}40 ").expect("42\r\n");
    repl.enter("l1> ", "if true").enter("..> ", "then 10 + 1 else 0").expect("11\r\n");
    repl.enter("l1> ", ":quit");
    assert_eq!(repl.exit_code(), Some(0));
    let mut again = Terminal::start(&scratch, &["repl"]);
    again.enter("l1> ", "\u{12}40 +").expect("42\r\n");
}

#[test]
fn the_repl_keeps_a_store_and_definitions_and_steps_on_request() {
    let scratch = Scratch::default();
    let mut repl = Terminal::start(&scratch, &["repl"]);
    repl.enter("l1> ", ":language l2").enter("l2> ", "l := 20").expect("store: {l ↦ 20}");
    repl.enter("l2> ", ":let double = fn x:int => x + x").enter("l2> ", "m := double !l").expect("m ↦ 40}");
    repl.enter("l2> ", ":step !l + !m").expect("⟨!l + !m, {l ↦ 20, m ↦ 40}⟩");
    repl.enter("step> ", "").expect("→ ⟨20 + !m");
    assert!(!repl.expect("step>").contains("20 + 40"));
    repl.enter(" ", "c").expect("→ ⟨60,");
    repl.enter("l2> ", ":run --fuel none while true do l := !l + 1").expect("Ctrl-C stops");
    repl.interrupt();
    repl.expect("interrupted");
    repl.enter("l2> ", ":store").expect("{l ↦ 20, m ↦ 40}");
}

#[test]
fn the_repl_reads_a_script() {
    let scratch = Scratch::default();
    let script = ":language l2ref\n:let r = new 1\nr := !r + 1\n:language hofl\nloop ≜ rec x. x\nfst((7, loop))\n:nonsense\n\
                  :language imp\n:store x=3\ntype := x × 2\n:reset\n:store\n:language l2ref\ntype !r";
    let outcome = Outcome::of(scratch.command(&["repl"]).stdin(File::open(scratch.write("script", script)).unwrap()));
    let lines: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!(lines[..3], ["r : ref int = @0", "()", "store: {@0 ↦ 2}"], "{outcome:?}");
    assert_eq!(lines[4..], ["7", "{type ↦ 6, x ↦ 3}", "{}", "int"], "{outcome:?}");
    assert!(outcome.code == 0 && outcome.stderr.contains("no command `:nonsense`"), "{outcome:?}");
}

#[test]
fn a_long_run_shows_progress_and_stops_at_an_interrupt() {
    let scratch = Scratch::default();
    let mut run = Terminal::start(&scratch, &["run", "-l", "imp", "--fuel", "none", "-e", "while true do x := x + 1"]);
    run.expect("Ctrl-C stops");
    run.interrupt();
    run.expect("\u{1b}[33mlimit");
    run.expect("interrupted");
    assert_eq!(run.exit_code(), Some(3));
}
