//! Tokens to instructions to fused steps.

pub mod fuse;
pub mod instruction;
pub mod literal;
pub mod program;
pub mod translate;
