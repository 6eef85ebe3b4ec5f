//! Runs another program within limits, and collects what it prints.

use std::io::{self, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::group::ProcessGroup;
use super::signals::DeferredSignals;
use crate::toolkit::call::run::{Outcome, Stop, Transcript};

const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

#[derive(Clone, Copy)]
pub struct Limits {
    pub seconds: u64,
    pub max_output: usize,
}

pub fn hide_dc_variables(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"DC_") {
            command.env_remove(name);
        }
    }
}

/// Nothing that the program starts outlives this. What it leaves printing has until the time limit.
pub fn run(
    mut command: Command,
    input: &[u8],
    limits: Limits,
    deferred: &DeferredSignals,
) -> io::Result<Outcome> {
    let mut stdin = tempfile::tempfile()?;
    stdin.write_all(input)?;
    stdin.rewind()?;
    // The output goes to pipes, since `>/dev/stderr` would empty a file.
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut group, mut child) = ProcessGroup::spawn(command)?;
    let mut streams = [
        Stream { pipe: child.stdout.take().map(Into::into), bytes: Vec::new() },
        Stream { pipe: child.stderr.take().map(Into::into), bytes: Vec::new() },
    ];
    let started = Instant::now();
    let stopped = loop {
        let is_running = group.is_running();
        let is_late = started.elapsed().as_secs() >= limits.seconds;
        let is_open = streams.iter().any(|stream| stream.pipe.is_some());
        if streams[0].bytes.len() + streams[1].bytes.len() > limits.max_output {
            break Some(Stop::Output(limits.max_output));
        } else if group.status.is_some() && (!is_open || is_late) {
            break None;
        } else if is_late || deferred.is_pending() {
            break Some(Stop::Seconds(limits.seconds));
        } else if is_open {
            // A daemon that has left the group may hold the pipes for ever.
            if !read_some(&mut streams)? && !is_running {
                break None;
            }
        } else {
            let pause = started.elapsed() / 8;
            std::thread::sleep(pause.clamp(Duration::from_micros(100), Duration::from_millis(20)));
        }
    };
    let status = match group.status.filter(|_| stopped.is_none()) {
        Some(exit) => exit.code().unwrap_or_else(|| 128 + exit.signal().unwrap_or(0)),
        None => 1,
    };
    let [stdout, stderr] = streams.map(|stream| stream.bytes);
    Ok(Outcome { stopped, ..Outcome::opaque(Transcript { stdout, stderr, status }) })
}

struct Stream {
    /// `None` once it has ended.
    pipe: Option<OwnedFd>,
    bytes: Vec<u8>,
}

/// Waits for at most a tick, and returns whether anything happened.
fn read_some(streams: &mut [Stream]) -> io::Result<bool> {
    let pipes = streams.iter().filter_map(|stream| stream.pipe.as_ref());
    let mut waiting: Vec<PollFd> = pipes.map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
    match poll(&mut waiting, Some(&TICK)) {
        Err(rustix::io::Errno::INTR) => return Ok(true),
        other => other?,
    };
    let ready: Vec<bool> = waiting.iter().map(|pipe| !pipe.revents().is_empty()).collect();
    let open = streams.iter_mut().filter(|stream| stream.pipe.is_some());
    for (stream, is_ready) in open.zip(&ready) {
        let Some(pipe) = stream.pipe.as_ref().filter(|_| *is_ready) else { continue };
        let mut buffer = [0; 1 << 16];
        match rustix::io::read(pipe, &mut buffer)? {
            0 => stream.pipe = None,
            count => stream.bytes.extend(&buffer[..count]),
        }
    }
    Ok(ready.contains(&true))
}
