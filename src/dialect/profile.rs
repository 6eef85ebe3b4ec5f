//! A loaded profile, and the ones that are built in.

use std::ffi::OsStr;

use super::load::{self, ProfileError, Shelf};
use super::rules::Rules;

/// The files in dialects/, in order of rank.
pub(super) const SHELF: Shelf = include!(concat!(env!("OUT_DIR"), "/texts.rs"));
/// The same as the build script parsed them.
const PREPARED: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/profiles.rs"));

/// The first is the default dialect.
pub fn built_in_names() -> impl Iterator<Item = &'static str> + Clone {
    SHELF.iter().map(|(name, _)| *name)
}

/// The dialect that is used when none is named.
pub const DEFAULT_DIALECT: &str = SHELF[0].0;

/// A dialect of dc: its commands, arithmetic, layout, limits and messages.
#[derive(Clone, Debug)]
pub struct Profile {
    name: String,
    pub(crate) rules: Rules,
}

impl Profile {
    /// Loads a built-in dialect by name, such as `gnu` or `v4`, or a profile from a path that ends
    /// in `.toml`.
    ///
    /// # Errors
    ///
    /// The name is unknown, or the file cannot be read or is not a valid profile.
    pub fn load(name_or_path: impl AsRef<OsStr>) -> Result<Self, ProfileError> {
        let name = name_or_path.as_ref();
        let prepared = built_in_names().zip(PREPARED).find(|(known, _)| name == *known);
        let rules = match prepared.and_then(|(_, bytes)| postcard::from_bytes(bytes).ok()) {
            Some(rules) => rules,
            None => load::rules(name, SHELF)?,
        };
        Ok(Self { name: name.to_string_lossy().into_owned(), rules })
    }

    /// Reads a profile from its text. Its name is `text`, and a path in `extends` starts from the
    /// working folder.
    ///
    /// ```
    /// let profile = dckit::Profile::from_toml("extends = 'gnu'\narithmetic.power = 'stepwise'")?;
    /// assert_eq!(dckit::Session::new(&profile).run("3k 1.07 10^p").stdout, b"1.956\n");
    /// # Ok::<(), dckit::ProfileError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The text is not a valid profile.
    pub fn from_toml(text: &str) -> Result<Self, ProfileError> {
        Ok(Self { name: "text".to_owned(), rules: load::rules_from_text(text, SHELF)? })
    }

    /// The name or path that the profile was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    #[cfg(all(test, feature = "cli"))]
    pub(crate) fn unnamed(mut rules: Rules) -> Self {
        rules.about.program.clear();
        Self { name: "text".to_owned(), rules }
    }

    pub(crate) fn built_in() -> Vec<Self> {
        built_in_names().filter_map(|name| Self::load(name).ok()).collect()
    }

    /// Those that the tools use when none are named.
    pub(crate) fn compared_by_default() -> Vec<Self> {
        Self::built_in()
            .into_iter()
            .filter(|profile| profile.rules.about.compared_by_default)
            .collect()
    }

    /// The profile of the program that stands behind this dialect, if that departs from it.
    pub(crate) fn program(&self) -> Option<Self> {
        Self::load(&self.rules.about.program).ok()
    }
}
