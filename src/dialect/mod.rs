//! A dialect is data: the profile's types, and how one is loaded and checked.

mod command;
mod load;
mod message;
mod rules;
#[cfg(test)]
mod tests;

pub use command::{Op, Relation, Spelling};
pub use load::{ProfileError, built_in_names};
pub use message::{Fault, Placeholder, Stream};
pub use rules::*;

/// The built-in profiles as the build script parsed them, in the order of their names.
const PREPARED: [&[u8]; 6] = include!(concat!(env!("OUT_DIR"), "/profiles.rs"));

/// A dialect of dc: its commands, arithmetic, layout, limits and messages.
#[derive(Clone, Debug)]
pub struct Profile {
    name: String,
    pub(crate) rules: Rules,
}

impl Profile {
    /// Loads a built-in dialect by name (`gnu`, `sysv`, `v4`, `sbase`, `gnu-1.4.1`, `sbase-2026`),
    /// or a profile from a path that ends in `.toml`.
    ///
    /// # Errors
    ///
    /// The name is unknown, or the file cannot be read or is not a valid profile.
    pub fn load(name_or_path: impl AsRef<std::ffi::OsStr>) -> Result<Self, ProfileError> {
        let name = name_or_path.as_ref();
        let prepared = built_in_names().into_iter().zip(PREPARED).find(|(known, _)| name == *known);
        let rules = match prepared.and_then(|(_, bytes)| postcard::from_bytes(bytes).ok()) {
            Some(rules) => rules,
            None => load::rules(name)?,
        };
        Ok(Self { name: name.to_string_lossy().into_owned(), rules })
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn from_text(text: &str) -> Result<Self, ProfileError> {
        Ok(Self { name: "text".to_owned(), rules: load::rules_from_text(text)? })
    }

    /// The built-in dialects, the main four first.
    pub(crate) fn built_in() -> Vec<Self> {
        built_in_names().into_iter().filter_map(|name| Self::load(name).ok()).collect()
    }

    /// The four that are not pinned to one program's quirks.
    pub(crate) fn main_four() -> Vec<Self> {
        Self::built_in().into_iter().take(4).collect()
    }

    /// The name or path that the profile was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }
}
