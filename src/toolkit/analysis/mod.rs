//! Reads a script without running it: which strings are macros, what each command may be given,
//! and which macros call which. What comes from outside the script is unknown.

mod calls;
mod comments;
mod effects;
mod facts;
mod guess;
mod observe;
mod state;
mod walk;
mod walker;

pub use facts::*;
pub use guess::{Guess, StringId};
pub use observe::Observed;
pub use walk::analyse;
pub use walker::{Hole, Premises};
