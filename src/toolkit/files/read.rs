//! Reading the tools' inputs, and writing their results whole or not at all.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::script::Script;
use crate::toolkit::error::ToolError;
use crate::toolkit::report::show;

/// The tools hold a file in memory; this keeps an endless one from filling it.
const LARGEST_FILE: u64 = 256 << 20;

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>, ToolError> {
    let mut bytes = Vec::new();
    let mut take = |stream: &mut dyn Read| stream.take(LARGEST_FILE + 1).read_to_end(&mut bytes);
    let length = if path == Path::new("-") {
        take(&mut { crate::system::stdio::STDIN })
    } else {
        File::open(path).and_then(|mut file| take(&mut file))
    };
    if length.map_err(ToolError::file(path))? as u64 > LARGEST_FILE {
        let cause = format!("larger than the {} MiB that the tools read", LARGEST_FILE >> 20);
        return Err(ToolError::unfit(path, cause));
    }
    Ok(bytes)
}

/// All but the folders under a folder, in order of name. Links are followed, and no folder is entered
/// twice.
pub fn under(root: &Path) -> impl Iterator<Item = Result<PathBuf, ToolError>> {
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
            Some(Err(ToolError::File(place, error.into_io_error()?)))
        }
    })
}

/// Safe to print.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { show::path(path) }
}

/// Several files are one program.
pub fn read_script(paths: &[impl AsRef<Path>]) -> Result<Script, ToolError> {
    let files = paths.iter().map(|path| Ok((name(path.as_ref()), read(path.as_ref())?)));
    Ok(Script::joined(files.collect::<Result<_, ToolError>>()?))
}

/// For a file that a tool found by itself, where a pipe or a device would only make it wait.
pub fn read_regular(path: &Path) -> Result<Vec<u8>, ToolError> {
    if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
        return Err(ToolError::unfit(path, "not a regular file"));
    }
    read(path)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), ToolError> {
    crate::system::replace::write(path, bytes).map_err(ToolError::file(path))
}
