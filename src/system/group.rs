//! A program and all that it starts, as one process group that can be waited for and ended.

use std::fs::File;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use nix::sys::signal::{SIGTTOU, SigSet};
use rustix::process::{self, Pid, Signal, WaitOptions};
use rustix::termios::tcsetpgrp;

/// How long the processes have to clean up, once they are asked to end.
const GRACE: Duration = Duration::from_secs(1);

/// Dropping it ends whatever is left.
pub struct ProcessGroup {
    id: Pid,
    /// That of the program itself, once it has ended.
    pub status: Option<ExitStatus>,
    /// The terminal, while the group has it.
    terminal: Option<File>,
}

impl ProcessGroup {
    /// The child is given for its pipes alone.
    pub fn spawn(mut command: Command) -> io::Result<(Self, Child)> {
        // In a container there may be no other process to reap the orphans, which would then seem to live on.
        #[cfg(target_os = "linux")]
        let _ = process::set_child_subreaper(Some(process::getpid()));
        let child = command.process_group(0).spawn()?;
        Ok((Self { id: Pid::from_child(&child), status: None, terminal: None }, child))
    }

    /// Whether any of its processes is left.
    pub fn is_running(&mut self) -> bool {
        let options = WaitOptions::NOHANG | WaitOptions::UNTRACED;
        while let Ok(Some((pid, status))) = process::waitpgid(self.id, options) {
            match status.stopping_signal() {
                Some(signal) => self.resume_after(signal),
                None if pid == self.id => self.status = Some(ExitStatus::from_raw(status.as_raw())),
                None => {}
            }
        }
        self.status.is_none() || process::test_kill_process_group(self.id).is_ok()
    }

    /// Does as a shell does for a job. The group gets the terminal only when it asks, so that a pager can keep it.
    fn resume_after(&mut self, signal: i32) {
        if [Signal::TTIN, Signal::TTOU].map(Signal::as_raw).contains(&signal) {
            self.terminal =
                File::open("/dev/tty").ok().filter(|tty| tcsetpgrp(tty, self.id).is_ok());
            if self.terminal.is_none() {
                return;
            }
        } else if self.take_terminal_back() {
            let _ = process::kill_current_process_group(Signal::TSTP);
        }
        self.send(Signal::CONT);
    }

    /// Returns whether the group had it.
    fn take_terminal_back(&mut self) -> bool {
        let Some(terminal) = self.terminal.take() else { return false };
        // This process is in the background, where the call would otherwise stop it.
        let stop = SigSet::from(SIGTTOU);
        let _ = stop.thread_block();
        let _ = tcsetpgrp(terminal, process::getpgrp());
        stop.thread_unblock().is_ok()
    }

    fn send(&self, signal: Signal) {
        // This fails only if the processes have gone already.
        let _ = process::kill_process_group(self.id, signal);
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        for signal in [Signal::TERM, Signal::KILL] {
            let asked = Instant::now();
            if self.is_running() {
                self.send(signal);
            }
            while self.is_running() && asked.elapsed() < GRACE {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        self.take_terminal_back();
    }
}
