//! Reading the tools' inputs, and writing their results whole or not at all.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::text::reason;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::FileSystem;

/// The tools hold a file in memory; this keeps an endless one from filling it.
const LARGEST_FILE: u64 = 256 << 20;

/// The files that this run has read, which none of its outputs may replace.
static READ: Mutex<Vec<[u64; 2]>> = Mutex::new(Vec::new());

/// Keeps [`write`] away from a file.
pub fn note_read(path: &Path) {
    let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
    READ.lock().into_iter().for_each(|mut read| read.extend(identity(path)));
}

pub fn refuse_if_read(path: &Path) -> Result<(), ToolError> {
    match identity(path).is_some_and(|file| READ.lock().is_ok_and(|read| read.contains(&file))) {
        true => {
            Err(unfit(path, "this would replace a file that is being read; choose another name"))
        }
        false => Ok(()),
    }
}

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>, ToolError> {
    note_read(path);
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

/// A temporary folder that no other user can read.
pub fn private_folder() -> io::Result<tempfile::TempDir> {
    let mode = fs::Permissions::from_mode(0o700);
    tempfile::Builder::new().prefix("dckit-").permissions(mode).tempdir().map_err(|error| {
        let (place, cause) = (name(&std::env::temp_dir()), reason(&error));
        io::Error::other(format!("no temporary folder can be made in {place} (TMPDIR): {cause}"))
    })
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

/// Several files, and then the text of `-e`, are one program.
pub fn read_script(paths: &[PathBuf], expression: Option<&OsStr>) -> Result<Script, ToolError> {
    let files = paths.iter().map(|path| Ok((name(path), read(path)?)));
    let expression = expression.map(|text| Ok(("-e".to_owned(), text.as_bytes().to_vec())));
    Ok(Script::joined(files.chain(expression).collect::<Result<_, ToolError>>()?))
}

/// For a file that a tool found by itself, where a pipe or a device would only make it wait.
pub fn read_regular(path: &Path) -> Result<Vec<u8>, ToolError> {
    if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
        return Err(unfit(path, "not a regular file"));
    }
    read(path)
}

/// Writes an output, which must be none of the inputs.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), ToolError> {
    refuse_if_read(path)?;
    replace_together(&[(path, bytes)])
}

/// Writes all of some files, or none of them.
pub fn replace_together(files: &[(&Path, &[u8])]) -> Result<(), ToolError> {
    // Opening a pipe can wait for ever, and must not make the process deaf meanwhile.
    let are_files = files.iter().all(|(path, _)| path.is_file() || !path.exists());
    let _deferred = are_files.then(super::signals::DeferredSignals::begin);
    let staged =
        files.iter().map(|(path, bytes)| super::replace::stage(path, bytes).map_err(failure(path)));
    let staged: Vec<_> = staged.collect::<Result<_, _>>()?;
    staged
        .into_iter()
        .zip(files)
        .try_for_each(|(file, (path, _))| file.commit().map_err(failure(path)))
}

/// Whether neither a file nor a link to it belongs to another user.
pub fn is_own(path: &Path) -> bool {
    let user = rustix::process::geteuid().as_raw();
    [path.symlink_metadata(), path.metadata()].iter().flatten().all(|file| file.uid() == user)
}
