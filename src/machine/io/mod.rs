//! Sources, readers, output and its layout.

pub mod host;
pub mod layout;
pub mod lookahead;
pub mod output;
pub mod print;
pub mod reader;
pub mod short;
mod source;
pub mod top_level;
