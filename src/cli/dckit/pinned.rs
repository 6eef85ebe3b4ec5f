//! Finds what `snap` works on: scripts and commands, with their snapshots and their libraries.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::project::Projects;
use crate::system::{files, search};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::snap::format::{Snapshot, pins_command};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Pinned {
    /// A script, or the snapshot of a command.
    pub path: PathBuf,
    pub is_command: bool,
}

pub fn ends_in(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted))
}

fn holds_command(path: &Path) -> Option<bool> {
    pins_command(&files::read_regular(path).ok()?)
}

impl Pinned {
    /// A snapshot stands for the script beside it, if there is one.
    pub fn at(path: &Path) -> Self {
        let script = if ends_in(path, "snap") { path.with_extension("") } else { path.to_owned() };
        let is_command = script != path
            && (script.symlink_metadata().is_err() || holds_command(path) == Some(true));
        Self { path: if is_command { path.to_owned() } else { script }, is_command }
    }

    pub fn folder(&self) -> &Path {
        files::folder_of(&self.path)
    }

    pub fn snapshot_path(&self) -> PathBuf {
        if self.is_command { self.path.clone() } else { self.path.with_added_extension("snap") }
    }

    pub fn snapshot(&self) -> Result<Option<Snapshot>, ToolError> {
        let path = &self.snapshot_path();
        let damage = |cause| files::unfit(path, format!("cannot use this snapshot: {cause}"));
        let read = || Snapshot::read(&files::read_regular(path)?).map_err(damage);
        path.exists().then(read).transpose()
    }

    /// The libraries that its snapshot names, or else those of the nearest `dckit.toml`.
    pub fn libraries(&self, projects: &Projects) -> Result<Vec<PathBuf>, ToolError> {
        match self.snapshot()?.map(|snapshot| snapshot.setup.libraries).as_deref() {
            None | Some([]) => Ok(projects.above(self.folder())?.libraries.clone()),
            Some(own) => Ok(own.iter().map(|library| self.folder().join(library)).collect()),
        }
    }
}

fn under(folder: &Path, projects: &Projects) -> Vec<Result<Pinned, ToolError>> {
    let is_ours = |file: &Path| match ends_in(file, "snap") {
        true => ends_in(&file.with_extension(""), "dc") || holds_command(file).is_some(),
        false => ends_in(file, "dc"),
    };
    let (mut found, mut problems) = (BTreeSet::new(), Vec::new());
    for file in search::under(folder) {
        match file {
            Ok(file) => found.extend(is_ours(&file).then(|| Pinned::at(&file))),
            Err(problem) => problems.push(problem),
        }
    }
    // A folder that the user names is searched, even if the project excludes it.
    if !projects.exclude(folder) {
        found.retain(|pinned| !projects.exclude(&pinned.path));
    }
    if found.is_empty() && problems.is_empty() {
        let cause = "no .dc scripts, and no snapshots of commands, in this folder";
        problems.push(files::unfit(folder, cause));
    }
    found.into_iter().map(Ok).chain(problems.into_iter().map(Err)).collect()
}

/// What one path stands for.
pub fn at(path: &Path, projects: &Projects) -> Vec<Result<Pinned, ToolError>> {
    if path == Path::new("-") {
        let cause = "a snapshot lives beside its script, so standard input cannot have one";
        return vec![Err(files::unfit(path, cause))];
    }
    if path.is_dir() { under(path, projects) } else { vec![Ok(Pinned::at(path))] }
}

/// What the paths stand for, less the libraries that others load and that have no snapshot of their own.
pub fn find(
    paths: &[PathBuf],
    given_libraries: &[PathBuf],
    projects: &Projects,
) -> Vec<Result<Pinned, ToolError>> {
    let mut all: Vec<_> = paths.iter().flat_map(|path| at(path, projects)).collect();
    let own =
        all.iter().flatten().flat_map(|pinned| pinned.libraries(projects).unwrap_or_default());
    let loaded: BTreeSet<_> =
        own.chain(given_libraries.to_vec()).filter_map(|path| files::identity(&path)).collect();
    let is_library = |pinned: &Pinned| {
        files::identity(&pinned.path).is_some_and(|file| loaded.contains(&file))
            && !pinned.snapshot_path().exists()
    };
    if all.len() > 1 {
        all.retain(|found| !found.as_ref().is_ok_and(is_library));
    }
    all
}
