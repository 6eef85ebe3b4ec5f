//! Runs commands: the stack, registers, macro frames and limits. All I/O goes through the caller's
//! [`Host`] and readers.
//!
//! Every command has one full definition, reached through [`Machine::perform`]. [`Machine::run`]
//! adds a fast loop for the common cases, which hands back any command that it cannot finish.

mod compile;
mod core;
mod defects;
mod io;
mod run;
mod settings;
mod signals;
mod state;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod trap;

pub use self::core::Machine;
pub use compile::instruction::{Action, Instruction};
pub use compile::literal::typed_number;
pub use defects::DefectHit;
pub use io::host::Host;
pub use io::print::with_escapes;
pub use settings::{Buffering, Safety, Settings};
pub use signals::Signals;
pub use state::frames::{Unwinding, unwind};
pub use state::value::{Value, looks_like_number, number_from_pairs};
pub use trap::Halt;
