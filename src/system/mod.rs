//! Files, streams, processes, signals and threads: the only code that touches the operating system.
//!
//! Without the feature `cli`, all that is left is what the library promises: a profile's file, and `!`.

#[cfg(feature = "cli")]
pub mod child;
#[cfg(feature = "cli")]
pub mod entry;
#[cfg(feature = "cli")]
pub mod files;
#[cfg(feature = "cli")]
mod group;
#[cfg(feature = "cli")]
pub mod interview;
#[cfg(feature = "cli")]
pub mod process;
#[cfg(feature = "cli")]
mod replace;
#[cfg(feature = "cli")]
pub mod search;
pub mod shell;
#[cfg(feature = "cli")]
pub mod signals;
#[cfg(feature = "cli")]
pub mod stand_in;
#[cfg(feature = "cli")]
pub mod stdio;
#[cfg(feature = "cli")]
pub mod threads;

pub const PROFILE_FILES: crate::dialect::Files = crate::dialect::Files {
    read: |path| {
        #[cfg(feature = "cli")]
        files::note_read(path);
        std::fs::read(path)
    },
    are_same: |a, b| a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b)),
};

/// A variable of the environment.
#[cfg(feature = "cli")]
pub fn variable(name: &str) -> Option<Vec<u8>> {
    std::env::var_os(name).map(std::os::unix::ffi::OsStringExt::into_vec)
}
