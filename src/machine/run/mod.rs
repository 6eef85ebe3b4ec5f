//! Each command's full definition, control, limits and errors; and the fast loop.

pub mod arguments;
pub mod calculate;
pub mod carried;
mod commands;
pub mod control;
pub mod drive;
pub mod extras;
pub mod fast;
pub mod late;
pub mod limits;
pub mod registers;
pub mod report;
