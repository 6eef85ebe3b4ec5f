//! `dckit audit`: notes the calls of dc that a command makes, and replays them under other dialects.

pub mod notes;
mod replay;

pub use replay::Audit;
