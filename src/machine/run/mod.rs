//! Each command's full definition, control, limits and errors; and the fast loop.

pub mod arguments;
pub mod calculate;
pub mod commands;
pub mod control;
pub mod drive;
pub mod fast;
pub mod limits;
pub mod report;
