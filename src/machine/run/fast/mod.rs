//! The fast loop. Each step either does exactly what its commands would, or changes nothing and
//! returns `None`: errors, limits, flushing and compiling are all left to the full commands.

mod arithmetic;
mod commands;
mod context;
mod driver;
mod steps;
mod typed;
mod wide;
