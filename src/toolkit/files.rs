//! Reading the tools' inputs, and writing their results whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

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
        take(&mut io::stdin())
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

pub fn read_script(path: &Path) -> Result<Script, String> {
    let name = if path == Path::new("-") { "<stdin>".to_owned() } else { show::path(path) };
    Ok(Script::new(name, read(path)?))
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace(path, bytes).map_err(|error| problem(path, &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe must be written, not replaced.
        return fs::write(path, bytes);
    }
    let path = if existing.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
    let folder = path.parent().unwrap_or(&path);
    // The library's own error would name the temporary file.
    fs::metadata(folder)?;
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
