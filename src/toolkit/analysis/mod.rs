//! Reads a script without running it: which strings are macros, what each command may be given,
//! and which macros call which.

mod facts;
mod guess;
mod observe;
mod walk;

pub use facts::*;
pub use guess::{Guess, StringId};
pub use observe::Observed;
pub use walk::analyse;
