//! Reading the tools' inputs, and writing their results whole or not at all.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::script::Script;
use super::show;
use crate::text::reason;

/// The tools hold a file in memory; this keeps an endless one from filling it.
const LARGEST_FILE: u64 = 256 << 20;

pub fn problem(path: &Path, error: &io::Error) -> String {
    format!("{}: {}", show::path(path), reason(error))
}

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut take = |stream: &mut dyn Read| stream.take(LARGEST_FILE + 1).read_to_end(&mut bytes);
    let length = if path == Path::new("-") {
        take(&mut { crate::stdio::STDIN })
    } else {
        File::open(path).and_then(|mut file| take(&mut file))
    };
    if length.map_err(|error| problem(path, &error))? as u64 > LARGEST_FILE {
        return Err(format!(
            "{}: larger than the {} MiB that the tools read",
            show::path(path),
            LARGEST_FILE >> 20
        ));
    }
    Ok(bytes)
}

/// All but the folders under a folder, in order of name. Links are followed, and no folder is entered
/// twice. An error comes with the path that caused it.
pub fn under(root: &Path) -> impl Iterator<Item = Result<PathBuf, (PathBuf, String)>> {
    let mut entered = std::collections::HashSet::new();
    let is_new = move |entry: &walkdir::DirEntry| {
        !entry.file_type().is_dir()
            || entered.insert(entry.path().canonicalize().unwrap_or_default())
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    entries.filter_entry(is_new).filter_map(|entry| match entry {
        Ok(entry) => (!entry.file_type().is_dir()).then(|| Ok(entry.into_path())),
        Err(error) => {
            let place = error.path()?.to_owned();
            if place.is_symlink() && !place.is_dir() {
                // A dangling link is trouble only for someone who wants to read it.
                return Some(Ok(place));
            }
            let problem = problem(&place, &error.into_io_error()?);
            Some(Err((place, problem)))
        }
    })
}

pub fn read_script(path: &Path) -> Result<Script, String> {
    let name = if path == Path::new("-") { "<stdin>".to_owned() } else { show::path(path) };
    Ok(Script::new(name, read(path)?))
}

/// For a file that a tool found by itself, where a pipe or a device would only make it wait.
pub fn read_regular(path: &Path) -> Result<Vec<u8>, String> {
    if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
        return Err(format!("{}: not a regular file", show::path(path)));
    }
    read(path)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    super::replace::write(path, bytes).map_err(|error| problem(path, &error))
}
