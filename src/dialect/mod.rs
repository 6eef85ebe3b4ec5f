//! A dialect is data: the profile's types, and how one is loaded and checked.

mod choices;
mod command;
mod limit;
mod load;
mod message;
mod profile;
mod rules;
mod signature;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use choices::*;
pub use command::{Op, Spelling};
pub use limit::Limit;
pub use load::{Files, ProfileError};
pub use message::{Fault, Placeholder, Stream};
pub use profile::{DEFAULT_DIALECT, Profile, built_in_names};
pub use rules::*;
pub use signature::{Given, Names, Relation, Use};
