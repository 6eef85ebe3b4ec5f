//! `dc` through a real pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use crate::support;
use crate::support::sandbox::Sandbox;
use portable_pty::{Child, CommandBuilder, PtySize, native_pty_system};

/// The editor turns bracketed paste on when it is ready for a line.
const READY: &str = "\x1b[?2004h";

struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    screen: Receiver<String>,
    unseen: String,
}

impl Terminal {
    fn start(sandbox: &Sandbox, line: &str) -> Self {
        let pty = native_pty_system()
            .openpty(PtySize { rows: 50, cols: 200, ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::from_argv(
            ["/bin/sh", "-c", &format!("exec {line}")].map(Into::into).to_vec(),
        );
        command.env_clear();
        sandbox
            .command("sh")
            .env("TERM", "xterm")
            .get_envs()
            .for_each(|(name, value)| command.env(name, value.unwrap()));
        command.cwd(sandbox.path());
        let child = pty.slave.spawn_command(command).unwrap();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let (sender, screen) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer)
                && sender.send(support::latin1(&buffer[..count])).is_ok()
            {}
        });
        Self { child, keys: pty.master.take_writer().unwrap(), screen, unseen: String::new() }
    }

    /// Waits for more output, and returns whether any came before the program ended.
    #[track_caller]
    fn wait(&mut self) -> bool {
        let more = self.screen.recv_timeout(Duration::from_secs(60));
        assert_ne!(more, Err(RecvTimeoutError::Timeout), "nothing follows {:?}", self.unseen);
        more.map(|text| self.unseen += &text).is_ok()
    }

    #[track_caller]
    fn see(&mut self, text: &str) {
        while !self.unseen.contains(text) {
            assert!(self.wait(), "ended with {:?}, and without {text:?}", self.unseen);
        }
        self.unseen = self.unseen.split_once(text).unwrap().1.to_owned();
    }

    fn rest(&mut self) -> String {
        while self.wait() {}
        std::mem::take(&mut self.unseen)
    }

    fn press(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    fn enter(&mut self, keys: &str) {
        self.see(READY);
        self.press(&format!("{keys}\r"));
    }

    /// Presses Ctrl-D, and returns the exit status.
    fn end(&mut self) -> u32 {
        self.see(READY);
        self.press("\x04");
        self.rest();
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // A failed test must not leave an endless loop running.
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.child.kill().unwrap();
        }
    }
}

#[test]
fn lines_are_edited_and_remembered_and_strings_span_them() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc");
    terminal.enter("[two");
    terminal.enter("lines]Zp");
    terminal.see("9\r\n");
    // Ctrl-A goes to the start of the line.
    terminal.enter("111*p\x01111 ");
    terminal.see("12321\r\n");
    assert_eq!(terminal.end(), 0);

    let mut terminal = Terminal::start(&sandbox, "dc");
    terminal.enter("\x1b[A");
    terminal.see("12321\r\n");
    assert_eq!(terminal.end(), 0);
}

#[test]
fn ctrl_c_stops_a_macro_and_keeps_the_stack_and_registers() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc");
    for _ in 0..2 {
        terminal.enter("c 40 2sa [lxx]sx [6 111*n AP lxx]x");
        terminal.see("666\r\n");
        terminal.press("\x03");
        terminal.see("dc: interrupted\r\n");
        terminal.enter("la+p");
        terminal.see("42\r\n");
    }
    // At the prompt it gives up an open string.
    terminal.enter("[never closed");
    terminal.see(READY);
    terminal.press("\x03");
    terminal.enter("1+p");
    terminal.see("43\r\n");
    assert_eq!(terminal.end(), 0);
}

#[test]
fn a_second_ctrl_c_ends_one_long_operation() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc");
    terminal.enter("3 7 99999^ d2+ 6 111*p sz |");
    terminal.see("666\r\n");
    // A Ctrl-C that came before `|` had begun would only stop the line.
    std::thread::sleep(Duration::from_millis(500));
    // Signals sent close together can arrive as one.
    let mut press_again = || {
        terminal.press("\x03");
        std::thread::sleep(Duration::from_millis(200));
        terminal.child.try_wait().unwrap()
    };
    let status = (0..100).find_map(|_| press_again()).expect("dc ends");
    assert_eq!(status.signal(), Some("Interrupt"));
}

#[test]
fn a_prompt_and_the_session_outlast_a_question_and_a_safety_limit() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc --max-depth 100 -e '[Name? ]P ? 2*p' -");
    terminal.see(READY);
    terminal.see("Name? ");
    terminal.press("21\r");
    terminal.see("42\r\n");
    terminal.enter("[lxx 1]dsxx");
    terminal.see("(--max-depth)");
    terminal.enter("1+p");
    terminal.see("43\r\n");
    assert_eq!(terminal.end(), 0);
}

#[test]
fn a_dim_hint_follows_the_dialects_own_message() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc --dialect=sysv");
    let cases = [
        (
            "r",
            "162 is unimplemented",
            "`r` is not in sysv but is in gnu and sbase, and can be written `SaSbLaLb`",
        ),
        ("-9", "empty stack", "`-` subtracts; a negative number is written `_9`"),
        ("100k", "scale too big", "sysv's limit here is 99; --no-limits lifts it"),
    ];
    for (line, message, hint) in cases {
        terminal.enter(line);
        terminal.see(&format!("dc: {message}\r\n\x1b[2mhint: {hint}\x1b[0m\r\n"));
    }
    assert_eq!(terminal.end(), 1);
}

#[test]
fn with_either_end_piped_there_is_no_hint_and_no_editor() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(
        &sandbox,
        "sh -c 'echo r | dc --dialect=sysv; dc --dialect=sysv -e r | cat'",
    );
    assert_eq!(terminal.rest(), "dc: 162 is unimplemented\r\n".repeat(2));
}

#[test]
fn reports_are_coloured_only_at_a_terminal_and_without_no_color() {
    let report = |start: &str| {
        Terminal::start(&Sandbox::new(), &format!("{start} dckit compare -e 1p")).rest()
    };
    assert!(report("env").contains("\x1b[31m"));
    assert!(!report("env NO_COLOR=1").contains('\x1b'));
}

#[test]
fn lines_typed_ahead_and_tabs_are_kept() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "env DC_HISTORY=/dev/null dc");
    terminal.enter("10 1+p\r20 2+p\r30 3+p\r700\t7+p");
    terminal.press("q\r");
    let screen = terminal.rest();
    assert!(
        ["11\r\n", "22\r\n", "33\r\n", "707\r\n"].iter().all(|sum| screen.contains(sum)),
        "{screen:?}"
    );
    assert!(!screen.contains("history"), "{screen:?}");
}

#[test]
fn ctrl_c_at_a_plain_prompt_costs_nothing() {
    for start in ["dc --raw-input", "env TERM=dumb dc"] {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::start(&sandbox, start);
        for _ in 0..3 {
            terminal.press("[6 111*p]x\r");
            terminal.see("666\r\n");
            // Nothing shows when dc is back at its prompt, or has taken the signal.
            std::thread::sleep(Duration::from_millis(300));
            terminal.press("\x03");
            std::thread::sleep(Duration::from_millis(300));
        }
        terminal.press("[zp]x q\r");
        terminal.see("3\r\n");
        assert!(terminal.child.wait().unwrap().success());
    }
}

#[test]
fn a_line_for_another_calculator_draws_a_hint() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, "dc");
    for (line, hint) in
        [("help", "`q` quits"), ("2+3", "write `2 3 + p`"), ("10 - 4", "write `2 3 + p`")]
    {
        terminal.enter(line);
        terminal.see(hint);
    }
    assert_eq!(terminal.end(), 0);
}

#[test]
fn progress_is_shown_only_at_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("b.dc", "1p");
    sandbox.shell("dckit snap record b.dc; dckit snap record a.snap -- sh -c 'dc -e 1p; sleep 1'");
    let mut terminal = Terminal::start(&sandbox, "dckit snap test --allow-shell .");
    terminal.see("\r\x1b[Kdckit: 2 of 2: ./b.dc\r\x1b[K");
    assert_eq!(sandbox.shell("dckit snap test --allow-shell .").stderr, "");
}

#[test]
fn a_review_writes_only_what_is_accepted() {
    let sandbox = Sandbox::new();
    sandbox.shell("for name in a b c d; do echo 1p > $name.dc; done; dckit snap record; sed -i s/1/2/ ?.dc; echo 3p > b2.dc");
    let mut terminal = Terminal::start(&sandbox, "dckit snap review");
    for (shown, answer) in
        [("+2", "a"), ("b.dc", "what?"), ("", "reject"), ("  3", "s"), ("c.dc", "q")]
    {
        terminal.see(shown);
        terminal.see("accept, reject, skip or quit?");
        terminal.press(&format!("{answer}\r"));
    }
    terminal.see("1 accepted, 1 rejected, 2 skipped");
    assert_eq!(terminal.child.wait().unwrap().exit_code(), 1);
    assert_eq!(sandbox.shell("grep -l '^2$' *.snap; ls b2*").stdout, "a.dc.snap\nb2.dc\n");
}

#[test]
fn an_audited_command_can_read_the_terminal_and_gives_it_back() {
    let sandbox = Sandbox::new();
    sandbox.write("ask.sh", "read -r n; dc -e \"$n 2*p\"");
    let line = "sh -c 'dckit audit --to macos -- sh ask.sh; read -r next; echo got $next'";
    let mut terminal = Terminal::start(&sandbox, line);
    terminal.press("21\r");
    terminal.see("42");
    terminal.see("none differs");
    terminal.press("more\r");
    terminal.see("got more");
}
