//! Text as people save it and read it. Nothing here knows the dc language beyond its brackets.

mod decode;
mod lookalike;

use std::io;

pub use decode::{Decoder, decode, decode_text};
pub use lookalike::Lookalike;

/// The system's words for an error, without Rust's `(os error 2)`.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error ").map_or(&*text, |(reason, _)| reason).to_owned()
}
