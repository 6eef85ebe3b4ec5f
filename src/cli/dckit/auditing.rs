//! `dckit audit`: runs the command with a stand-in for dc, and reports on the replays.

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use super::common::{Done, profile, profiles, report_aside, trouble};
use super::options;
use super::progress::Progress;
use super::project::{FILE_NAME, Project};
use crate::cli::{dc, streams};
use crate::dialect::Profile;
use crate::system::files;
use crate::system::stand_in::{Observed, Page, observe};
use crate::toolkit::audit::Audit;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;

/// Is dc. `words` are the folder for its notes, which is empty if it takes none, the dialect, and dc's own arguments.
pub fn stand_in(words: &[OsString]) -> u8 {
    let [calls, dialect, arguments @ ..] = words else { return 2 };
    let complain = |error: &std::io::Error| {
        let cause = crate::text::reason(error);
        streams::complain(format_args!("dckit: this call of dc is not noted: {cause}"))
    };
    let page = (!calls.is_empty()).then(|| Page::start(Path::new(calls), arguments));
    let page = page.and_then(|page| page.inspect_err(complain).ok());
    let line = ["dc".into(), "--dialect".into(), dialect.clone()]
        .into_iter()
        .chain(arguments.iter().cloned())
        .collect();
    let status = dc::main_noting(line, page.as_ref());
    page.iter().for_each(Page::finish);
    status
}

pub fn audit(options: &options::Audit) -> Done {
    let project = Project::find()?;
    let from_name = project.source(&options.from);
    let from = profile(&from_name)?;
    // The command's dc runs `!`, and a profile can put one in any call.
    if options.from.is_none() && Profile::built_in_named(from.name()).is_none() {
        let name = show::escape(from_name.as_encoded_bytes());
        return Err(ToolError::Usage(format!(
            "a profile from {FILE_NAME} could run shell commands here; if you trust it, say --from {name}"
        )));
    }
    if let Some(path) = &options.json {
        options.command.iter().for_each(|word| files::note_read(Path::new(word)));
        files::refuse_if_read(path)?;
        // There is no telling what else the command reads.
        if path.is_file()
            && !path.starts_with("/dev")
            && files::start_of(path).trim_ascii_start().first().is_some_and(|&first| first != b'{')
        {
            return Err(files::unfit(
                path,
                "this is no earlier report, and the command may read it; choose another name",
            ));
        }
    }
    // The command gets the real program's behaviour, since that is what it was written for.
    let dialect = from.program().map_or(from_name, |program| program.name().into());
    let from = from.real();
    let targets: Vec<Profile> =
        profiles(project.required_targets(&options.to)?)?.iter().map(Profile::real).collect();
    let name = show::escape(options.command[0].as_encoded_bytes());
    let Observed { status, calls, left_processes } =
        observe(&options.command, &dialect, options.timeout)
            .map_err(|error| ToolError::Launch(name.clone(), error))?;
    let mut audit = Audit::new(&from, &targets, options.timeout);
    let progress = Progress::new();
    for (index, seen) in calls.iter().enumerate() {
        progress.show(format_args!("replayed {index} of {} distinct calls", calls.len()));
        audit.replay(&seen.call, seen.count);
    }
    drop(progress);
    audit.problems.extend(match status.code() {
        Some(0) => None,
        Some(code) => Some(format!(
            "`{name}` failed with status {code}, so it may have stopped short of some calls"
        )),
        None => Some(format!("`{name}` was ended by signal {}", status.signal().unwrap_or(0))),
    });
    if left_processes {
        audit.problems.push(format!(
            "`{name}` left processes running, which were ended (--timeout), so their later calls are not seen"
        ));
    }
    if calls.is_empty() {
        audit.problems.push({
            format!(
                "`{name}` never called dc; a call by a full path, such as /usr/bin/dc, is not seen"
            )
        });
    }
    report_aside(&audit.text())?;
    audit.problems.iter().for_each(|problem| _ = trouble(problem));
    if let Some(path) = &options.json {
        files::write(path, format!("{:#}\n", audit.json()).as_bytes())?;
    }
    Ok(audit.verdict())
}
