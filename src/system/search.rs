//! The files under a folder, as git would see them: those that it tracks, and those that it does not ignore.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ignore::WalkBuilder;

use super::files::{self, failure, folder_of};
use crate::toolkit::report::error::ToolError;

/// Version control and quilt keep their copies of a project's files in these.
const PRIVATE_FOLDERS: [&str; 4] = [".git", ".hg", ".svn", ".pc"];

pub fn is_repository(folder: &Path) -> bool {
    [".git", ".hg", ".svn"].iter().any(|name| folder.join(name).exists())
}

/// Whether a search that starts at `root` could come to this path: past no link, and through no private folder.
pub fn is_reachable(path: &Path, root: &Path) -> bool {
    let is_barrier =
        |step: &Path| step.is_symlink() || PRIVATE_FOLDERS.iter().any(|name| step.ends_with(name));
    !path.ancestors().take_while(|step| *step != root).any(is_barrier)
}

/// In order of name, and then the folders that could not be read.
pub fn under(root: &Path) -> Vec<Result<PathBuf, ToolError>> {
    let real = root.canonicalize().unwrap_or_default();
    let is_in_git = real.ancestors().any(|folder| folder.join(".git").exists());
    let mut walk = WalkBuilder::new(root);
    // Only a repository says how far up its rules go.
    walk.hidden(false).ignore(false).require_git(is_in_git).parents(is_in_git);
    walk.filter_entry(|entry| {
        entry.depth() == 0 || is_reachable(entry.path(), folder_of(entry.path()))
    });
    let mut found = BTreeSet::new();
    let mut problems = Vec::new();
    for entry in walk.build() {
        match entry.map(ignore::DirEntry::into_path) {
            Ok(path) if !path.is_dir() => drop(found.insert(path)),
            Ok(folder) if folder == root && is_in_git || folder.join(".git").exists() => {
                found.extend(tracked(&folder))
            }
            Ok(_) => {}
            Err(ignore::Error::WithPath { path, .. }) => {
                problems.extend(path.read_dir().err().map(failure(&path)))
            }
            Err(_) => {}
        }
    }
    found.into_iter().map(Ok).chain(problems.into_iter().map(Err)).collect()
}

/// None where git is not installed.
fn tracked(folder: &Path) -> Vec<PathBuf> {
    let mut git = Command::new("git");
    // A repository's settings could otherwise name a command to run.
    git.args(["-c", "core.fsmonitor=", "ls-files", "-z"]).current_dir(folder).stdin(Stdio::null());
    let listed = git.output().map(|output| output.stdout).unwrap_or_default();
    let paths = listed.split(|&byte| byte == 0).map(|name| folder.join(files::path(name)));
    paths.filter(|path| path.is_file() && is_reachable(path, folder)).collect()
}
