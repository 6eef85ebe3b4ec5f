//! `dckit audit`: replays the calls of dc that a command was seen to make, and groups those that go wrong in
//! the same way.

mod replay;

pub use replay::Audit;
