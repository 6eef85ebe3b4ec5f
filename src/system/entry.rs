//! Starts a program without Rust's runtime. That runtime ignores SIGPIPE and opens closed streams on
//! /dev/null, which hides what a filter must know of its caller; and it costs some twenty system calls.

use std::fs::File;
use std::os::fd::IntoRawFd;

/// Defines the C `main` of a `#![no_main]` binary, from a `fn(Vec<OsString>) -> u8`.
#[doc(hidden)]
#[macro_export]
macro_rules! entry_point {
    ($program:path) => {
        #[allow(unsafe_code)]
        // SAFETY: the binary is `no_main`, so nothing else has this name.
        #[unsafe(no_mangle)]
        extern "C" fn main(count: i32, words: *const *const std::ffi::c_char) -> i32 {
            let word = |index: usize| {
                // SAFETY: C gives `main` that many strings, each ended by a NUL.
                let text = unsafe { std::ffi::CStr::from_ptr(*words.add(index)) };
                std::os::unix::ffi::OsStringExt::from_vec(text.to_bytes().to_vec())
            };
            $crate::cli::hold_closed_streams();
            std::process::exit($program((0..count as usize).map(word).collect()).into())
        }
    };
}

/// Fills a closed stream's place with a file that fails just as it would, so that no other file
/// that is opened later takes its number.
pub fn hold_closed_streams() {
    use rustix::stdio::{stderr, stdin, stdout};
    for (stream, is_input) in [(stdin(), true), (stdout(), false), (stderr(), false)] {
        if rustix::io::fcntl_getfd(stream).is_err() {
            let stand_in = File::options().write(is_input).read(!is_input).open("/dev/null");
            let _ = stand_in.map(IntoRawFd::into_raw_fd);
        }
    }
}
