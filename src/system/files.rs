//! Reading the tools' inputs, and writing their results whole or not at all.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ignore::WalkBuilder;

use crate::text::reason;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::FileSystem;

/// The tools hold a file in memory; this keeps an endless one from filling it.
const LARGEST_FILE: u64 = 256 << 20;

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>, ToolError> {
    let mut bytes = Vec::new();
    let mut take = |stream: &mut dyn Read| stream.take(LARGEST_FILE + 1).read_to_end(&mut bytes);
    let length = if path == Path::new("-") {
        take(&mut { super::stdio::STDIN })
    } else {
        File::open(path).and_then(|mut file| take(&mut file))
    };
    if length.map_err(failure(path))? as u64 > LARGEST_FILE {
        let cause = format!("larger than the {} MiB that the tools read", LARGEST_FILE >> 20);
        return Err(unfit(path, cause));
    }
    Ok(bytes)
}

/// As much of a file as tells its language. Nothing, if it cannot be read.
pub fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    start
}

/// All but the folders under a folder, in order of name. Links are followed, and no folder is entered
/// twice. With `as_git_does`, what git ignores is left out, and so is git's own folder.
pub fn under(root: &Path, as_git_does: bool) -> impl Iterator<Item = Result<PathBuf, ToolError>> {
    let entered = Mutex::new(HashSet::from([root.canonicalize().unwrap_or_default()]));
    let is_new = move |entry: &ignore::DirEntry| {
        let is_first_time = || {
            entered.lock().is_ok_and(|mut entered| {
                entered.insert(entry.path().canonicalize().unwrap_or_default())
            })
        };
        !(as_git_does && entry.file_name() == ".git") && (!entry.path().is_dir() || is_first_time())
    };
    let mut walk = WalkBuilder::new(root);
    walk.standard_filters(as_git_does).hidden(false).ignore(false).require_git(false);
    walk.follow_links(true).sort_by_file_name(OsStr::cmp).filter_entry(is_new).build().filter_map(
        |entry| match entry {
            Ok(entry) => (!entry.path().is_dir()).then(|| Ok(entry.into_path())),
            Err(mut error) => {
                while let ignore::Error::WithDepth { err, .. } = error {
                    error = *err;
                }
                let ignore::Error::WithPath { path, err } = error else { return None };
                if path.is_symlink() && !path.is_dir() {
                    // A dangling link is trouble only for someone who wants to read it.
                    return Some(Ok(path));
                }
                let cause = fs::read_dir(&path).err().or(err.into_io_error())?;
                Some(Err(failure(&path)(cause)))
            }
        },
    )
}

pub fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

pub fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

pub fn unfit(path: &Path, cause: impl ToString) -> ToolError {
    ToolError::File(show::escape(bytes(path)), cause.to_string())
}

pub fn failure(path: &Path) -> impl FnOnce(io::Error) -> ToolError {
    move |error| unfit(path, reason(&error))
}

/// A folder is refused at once, and not at the first read.
pub fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory"));
    }
    Ok(file)
}

pub fn create_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// What all the paths of one regular file have in common.
pub fn identity(path: &Path) -> Option<[u64; 2]> {
    path.metadata().ok().filter(fs::Metadata::is_file).map(|file| [file.dev(), file.ino()])
}

/// The way to `path` from `folder`.
pub fn relative(path: &Path, folder: &Path) -> Option<PathBuf> {
    pathdiff::diff_paths(path.canonicalize().ok()?, folder.canonicalize().ok()?)
}

pub struct Disk;

impl FileSystem for Disk {
    fn identity(&self, name: &[u8]) -> Option<Vec<u8>> {
        identity(path(name)).map(|numbers| numbers.map(u64::to_le_bytes).concat())
    }

    fn read(&self, name: &[u8]) -> Result<Vec<u8>, String> {
        read(path(name)).map_err(|problem| problem.to_string())
    }
}

/// Safe to print.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { show::escape(bytes(path)) }
}

/// Several files are one program.
pub fn read_script(paths: &[impl AsRef<Path>]) -> Result<Script, ToolError> {
    let files = paths.iter().map(|path| Ok((name(path.as_ref()), read(path.as_ref())?)));
    Ok(Script::joined(files.collect::<Result<_, ToolError>>()?))
}

/// For a file that a tool found by itself, where a pipe or a device would only make it wait.
pub fn read_regular(path: &Path) -> Result<Vec<u8>, ToolError> {
    if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
        return Err(unfit(path, "not a regular file"));
    }
    read(path)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), ToolError> {
    super::replace::write(path, bytes).map_err(failure(path))
}
