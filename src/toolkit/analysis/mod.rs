//! Reads a script without running it: which strings are macros, what each command may be given,
//! and which macros call which. It sees no sample values, so what it finds holds for every run without an error.

mod calls;
mod comments;
mod effects;
mod facts;
mod guess;
mod holes;
pub mod mistakes;
mod state;
mod walk;
mod walker;

pub use facts::*;
pub use guess::{Guess, StringId};
pub use holes::{Content, Hole};
pub use walk::analyse;
pub use walker::Premises;
