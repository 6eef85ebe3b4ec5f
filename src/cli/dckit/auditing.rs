//! `dckit audit`: runs the command with a stand-in for dc, and reports on the replays.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::common::{Done, profile, profiles, report_aside, trouble};
use super::options as tools;
use crate::cli::{dc, system};
use crate::dialect::built_in_names;
use crate::system::signals::DeferredSignals;
use crate::toolkit::audit::Audit;
use crate::toolkit::audit::notes::{Notebook, Page};
use crate::toolkit::error::ToolError;
use crate::toolkit::files;
use crate::toolkit::report::show;
use crate::toolkit::running::call::Call;

/// Is dc, and takes notes. `words` are the folder for those, the dialect, and dc's own arguments.
pub fn stand_in(words: &[OsString]) -> u8 {
    let [calls, dialect, arguments @ ..] = words else { return 2 };
    let page = Page::start(Path::new(calls), arguments)
        .inspect_err(|error| {
            system::complain(format_args!(
                "dckit: this call of dc is not noted: {}",
                crate::text::reason(error)
            ))
        })
        .ok();
    let line = ["dc".into(), "--dialect".into(), dialect.clone()]
        .into_iter()
        .chain(arguments.iter().cloned())
        .collect();
    dc::main_tapped(line, &|path, stream| match &page {
        Some(page) => page.copying(path, stream),
        None => stream,
    })
}

/// The notes are gone when this returns, even if a signal has come.
fn observe(options: &tools::Audit) -> io::Result<(ExitStatus, Vec<(Call, usize)>)> {
    let deferred = DeferredSignals::begin();
    let is_built_in = built_in_names().any(|name| options.from == name);
    let notebook = Notebook::new(&if is_built_in {
        options.from.clone()
    } else {
        Path::new(&options.from).canonicalize()?.into()
    })?;
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([notebook.programs()].into_iter().chain(std::env::split_paths(&path)))
            .map_err(io::Error::other)?;
    let mut child =
        Command::new(&options.command[0]).args(&options.command[1..]).env("PATH", path).spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok((status, notebook.calls()?));
        } else if deferred.is_pending() {
            kill_process(Pid::from_child(&child), Signal::TERM)?;
            return Err(io::ErrorKind::Interrupted.into());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn audit(options: &tools::Audit) -> Done {
    let (from, targets) = (profile(&options.from)?, profiles(&options.to)?);
    let name = show::escape(options.command[0].as_encoded_bytes());
    let (status, calls) =
        observe(options).map_err(|error| ToolError::Launch(name.clone(), error))?;
    let (mut audit, mut shown) = (Audit::new(&from, &targets, options.timeout), Instant::now());
    for (index, (call, count)) in calls.iter().enumerate() {
        if shown.elapsed().as_secs() >= if io::stderr().is_terminal() { 1 } else { 3 } {
            system::complain(format_args!(
                "dckit: replayed {index} of {} distinct calls",
                calls.len()
            ));
            shown = Instant::now();
        }
        audit.replay(call, *count);
    }
    audit.problems.extend(match status.code() {
        Some(0) => None,
        Some(code) => Some(format!(
            "`{name}` failed with status {code}, so it may have stopped short of some calls"
        )),
        None => Some(format!("`{name}` was ended by signal {}", status.signal().unwrap_or(0))),
    });
    audit.problems.extend(calls.is_empty().then(|| {
        format!("`{name}` never called dc; a call by a full path, such as /usr/bin/dc, is not seen")
    }));
    report_aside(&audit.text())?;
    audit.problems.iter().for_each(|problem| _ = trouble(problem));
    if let Some(path) = &options.json {
        files::write(path, format!("{:#}\n", audit.json()).as_bytes())?;
    }
    Ok(audit.verdict())
}
