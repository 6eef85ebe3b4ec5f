//! The code generator. A rule asks for a token to be written in some [`Form`]; this writes it as the targets
//! spell it, gives its helpers their registers, and works out the quits.

mod calls;
mod comments;
mod form;
mod generator;
mod helpers;
mod literals;
mod migration;
mod printing;
mod quits;
mod registers;
mod survey;
mod translation;
mod usage;
mod writing;

pub use form::{Action, Form, Request};
pub use generator::op_name;
pub use migration::{Migration, Route, Surroundings};
pub use translation::{Options, Translation, translate};
pub use usage::Usage;
