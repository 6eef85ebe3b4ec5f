//! Writes a file as the shell's `>` would, and whole or not at all wherever a rename cannot be told
//! from that.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::folder_of;
use super::signals::DeferredSignals;
use crate::system::stdio::{STDERR, STDOUT};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;
const SET_ID_BITS: u32 = 0o6000;

enum Destination {
    /// One of the process's own streams, which is written where it stands.
    Stream(PathBuf),
    /// Past every symbolic link. It need not exist.
    File(PathBuf),
}

fn destination(path: &Path) -> io::Result<Destination> {
    let streams = Path::new("/dev/fd").canonicalize().ok();
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if Some(&folder) == streams.as_ref() {
            return Ok(Destination::Stream(path));
        }
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder.join(target);
    }
    Ok(Destination::File(path))
}

pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = match destination(path)? {
        Destination::File(path) => path,
        Destination::Stream(path) => {
            return match path.file_name().map(OsStr::as_bytes) {
                Some(b"1") => { STDOUT }.write_all(bytes),
                Some(b"2") => { STDERR }.write_all(bytes),
                _ => File::options().append(true).open(path)?.write_all(bytes),
            };
        }
    };
    // Opening it asks for the same permission as `>`.
    let existing = match File::options().write(true).open(&path) {
        // The path is asked, not the open file: on the BSDs, /dev/stdout is a device that opens a regular file.
        Ok(mut device) if !path.metadata()?.is_file() => return device.write_all(bytes),
        Ok(file) => Some(file),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let _deferred = DeferredSignals::begin();
    if let Some(mut twin) = twin(folder_of(&path), existing.as_ref())? {
        twin.as_file_mut().write_all(bytes)?;
        twin.as_file().sync_all()?;
        // A mount point, or another's file in a sticky folder, cannot be renamed over.
        if twin.persist(&path).is_ok() {
            return Ok(());
        }
    }
    fs::write(path, bytes)
}

/// An empty file that could take the place of `old` unnoticed, if there can be one.
fn twin(folder: &Path, old: Option<&File>) -> io::Result<Option<NamedTempFile>> {
    let mode = Permissions::from_mode(if old.is_some() { 0o600 } else { 0o666 });
    let twin = match tempfile::Builder::new().permissions(mode).tempfile_in(folder) {
        Ok(twin) => twin,
        // Writing in place would then lose the old text for nothing.
        Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            return Err(error.kind().into());
        }
        Err(_) => return Ok(None),
    };
    let Some(old) = old else { return Ok(Some(twin)) };
    let new = twin.as_file();
    let metadata = old.metadata()?;
    // What a write does to set-id bits depends on who writes, so that is left to the system.
    let is_alike = metadata.nlink() == 1
        && metadata.mode() & SET_ID_BITS == 0
        && fchown(new, Some(metadata.uid()), Some(metadata.gid())).is_ok()
        && new.set_permissions(metadata.permissions()).is_ok()
        && attributes(old) == attributes(new);
    Ok(is_alike.then_some(twin))
}

/// The extended attributes, which hold access lists and security labels too.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn attributes(file: &File) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let read = |call: &dyn Fn(&mut [u8]) -> rustix::io::Result<usize>| {
        let mut buffer = vec![0; 1 << 16];
        let length = call(&mut buffer).unwrap_or(0);
        buffer[..length].to_vec()
    };
    let names = read(&|buffer| rustix::fs::flistxattr(file, buffer));
    let value = |name: &[u8]| read(&|buffer| rustix::fs::fgetxattr(file, name, buffer));
    names.split(|&byte| byte == 0).map(|name| (name.to_vec(), value(name))).collect()
}

/// The other systems' attributes are not read, so a rename can lose them.
#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn attributes(_: &File) -> BTreeMap<Vec<u8>, Vec<u8>> {
    BTreeMap::new()
}
