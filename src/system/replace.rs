//! Writes files as the shell's `>` would, but whole or not at all. Each is first staged, which takes all the
//! room that it needs, and only then do any change.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::folder_of;
use crate::system::stdio::{STDERR, STDOUT};
use crate::text::reason;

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

/// A write that can hardly fail any more, and that is undone if it is dropped.
pub struct Staged<'b> {
    path: PathBuf,
    bytes: &'b [u8],
    way: Way,
}

enum Way {
    Stream(Box<dyn Write>),
    Rename(NamedTempFile),
    /// For a file with other names, an owner or attributes, which a rename would lose.
    InPlace(Reservation),
}

/// A file that has been lengthened to hold its new text, and a copy of the old text.
struct Reservation {
    file: File,
    old_length: u64,
    /// `None` once the old text is being overwritten.
    backup: Option<NamedTempFile>,
}

impl Reservation {
    fn new(path: &Path, length: usize) -> io::Result<Self> {
        let mut file = File::options().write(true).open(path)?;
        let mut backup =
            NamedTempFile::new_in(folder_of(path)).or_else(|_| NamedTempFile::new())?;
        // A file that may be written need not be readable.
        File::open(path).map_or(Ok(0), |mut old| io::copy(&mut old, &mut backup))?;
        backup.as_file().sync_all()?;
        let old_length = file.seek(SeekFrom::End(0))?;
        let mut reservation = Self { file, old_length, backup: Some(backup) };
        reservation.file.write_all(&vec![b'\n'; length.saturating_sub(old_length as usize)])?;
        reservation.file.sync_all().map(|()| reservation)
    }

    fn overwrite(mut self, bytes: &[u8]) -> io::Result<()> {
        let backup = self.backup.take();
        let written =
            self.file.write_all_at(bytes, 0).and_then(|()| self.file.set_len(bytes.len() as u64));
        written.and_then(|()| self.file.sync_all()).map_err(|error| {
            match backup.map(NamedTempFile::keep) {
                Some(Ok((_, kept))) => io::Error::other(format!(
                    "{}; its old text is in {}",
                    reason(&error),
                    kept.display()
                )),
                _ => error,
            }
        })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.backup.is_some() {
            let _ = self.file.set_len(self.old_length);
        }
    }
}

pub fn stage<'b>(path: &Path, bytes: &'b [u8]) -> io::Result<Staged<'b>> {
    let staged = |path, way| Ok(Staged { path, bytes, way });
    let path = match destination(path)? {
        Destination::File(path) => path,
        Destination::Stream(path) => {
            let stream: Box<dyn Write> = match path.file_name().map(OsStr::as_bytes) {
                Some(b"1") => Box::new(STDOUT),
                Some(b"2") => Box::new(STDERR),
                _ => Box::new(File::options().append(true).open(&path)?),
            };
            return staged(path, Way::Stream(stream));
        }
    };
    // Opening it asks for the same permission as `>`.
    let existing = match File::options().write(true).open(&path) {
        // The path is asked, not the open file: on the BSDs, /dev/stdout is a device that opens a regular file.
        Ok(device) if !path.metadata()?.is_file() => {
            return staged(path, Way::Stream(Box::new(device)));
        }
        Ok(file) => Some(file),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let Some(mut twin) = twin(folder_of(&path), existing.as_ref())? else {
        let reservation = Reservation::new(&path, bytes.len())?;
        return staged(path, Way::InPlace(reservation));
    };
    twin.as_file_mut().write_all(bytes)?;
    twin.as_file().sync_all()?;
    staged(path, Way::Rename(twin))
}

impl Staged<'_> {
    pub fn commit(self) -> io::Result<()> {
        match self.way {
            Way::Stream(mut stream) => stream.write_all(self.bytes),
            Way::InPlace(reservation) => reservation.overwrite(self.bytes),
            Way::Rename(twin) => match twin.persist(&self.path).map_err(|failure| failure.error) {
                Ok(_) => Ok(()),
                // A mount point, or another's file in a sticky folder, cannot be renamed over.
                Err(_) if self.path.is_file() => {
                    Reservation::new(&self.path, self.bytes.len())?.overwrite(self.bytes)
                }
                Err(error) => Err(error),
            },
        }
    }
}

/// An empty file that could take the place of `old` unnoticed, if there can be one.
fn twin(folder: &Path, old: Option<&File>) -> io::Result<Option<NamedTempFile>> {
    let mode = Permissions::from_mode(if old.is_some() { 0o600 } else { 0o666 });
    let twin = match tempfile::Builder::new().permissions(mode).tempfile_in(folder) {
        Ok(twin) => twin,
        Err(error) if old.is_none() => return Err(error.kind().into()),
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
        && attributes(old).is_some_and(|own| Some(own) == attributes(new));
    Ok(is_alike.then_some(twin))
}

/// The extended attributes, which hold access lists and security labels too.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn attributes(file: &File) -> Option<BTreeMap<Vec<u8>, Vec<u8>>> {
    let read = |call: &dyn Fn(&mut [u8]) -> rustix::io::Result<usize>| {
        let mut buffer = vec![0; 1 << 16];
        let length = call(&mut buffer).unwrap_or(0);
        buffer[..length].to_vec()
    };
    let names = read(&|buffer| rustix::fs::flistxattr(file, buffer));
    let value = |name: &[u8]| read(&|buffer| rustix::fs::fgetxattr(file, name, buffer));
    Some(names.split(|&byte| byte == 0).map(|name| (name.to_vec(), value(name))).collect())
}

/// The other systems' attributes are not read, so there every file is written in place.
#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn attributes(_: &File) -> Option<BTreeMap<Vec<u8>, Vec<u8>>> {
    None
}
