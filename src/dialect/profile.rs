//! A loaded profile, and the ones that are built in.

use std::ffi::OsStr;

use super::load::{self, Files, ProfileError, Shelf};
use super::rules::Rules;

/// The files in dialects/, in order of rank.
pub(super) const SHELF: Shelf = include!(concat!(env!("OUT_DIR"), "/texts.rs"));
/// The built-in profiles, as the build script parsed them.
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
    pub(crate) fn find(name: &OsStr, files: Files) -> Result<Self, ProfileError> {
        let prepared = built_in_names().zip(PREPARED).find(|(known, _)| name == *known);
        let rules = match prepared.and_then(|(_, bytes)| postcard::from_bytes(bytes).ok()) {
            Some(rules) => rules,
            None => load::rules(name, SHELF, files)?,
        };
        Ok(Self { name: name.to_string_lossy().into_owned(), rules })
    }

    pub(crate) fn parse(text: &str, files: Files) -> Result<Self, ProfileError> {
        Ok(Self { name: "text".to_owned(), rules: load::rules_from_text(text, SHELF, files)? })
    }

    /// The name or path that the profile was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    #[cfg(all(test, feature = "tools"))]
    pub(crate) fn unnamed(mut rules: Rules) -> Self {
        rules.about.program.clear();
        Self { name: "text".to_owned(), rules }
    }

    /// The same dialect, made bug for bug if that is asked for.
    pub(crate) fn reproducing(mut self, bug_for_bug: bool) -> Self {
        self.rules.defects.reproduced |= bug_for_bug;
        self
    }

    pub(crate) fn built_in() -> Vec<Self> {
        built_in_names().filter_map(|name| Self::find(name.as_ref(), Files::NONE).ok()).collect()
    }

    /// The dialects that the tools use when none are named.
    pub(crate) fn compared_by_default() -> Vec<Self> {
        Self::built_in()
            .into_iter()
            .filter(|profile| profile.rules.about.compared_by_default)
            .collect()
    }

    /// The profile of the program that stands behind this dialect, if that departs from it.
    pub(crate) fn program(&self) -> Option<Self> {
        Self::built_in_named(&self.rules.about.program)
    }

    /// Never a file's.
    pub(crate) fn built_in_named(name: &str) -> Option<Self> {
        built_in_names()
            .find(|known| *known == name)
            .and_then(|name| Self::find(name.as_ref(), Files::NONE).ok())
    }

    /// The same dialect, behaving as its real program does.
    pub(crate) fn real(&self) -> Self {
        Self { name: self.name.clone(), ..self.program().unwrap_or_else(|| self.clone()) }
    }

    /// The dialects of the systems that are in use today.
    pub(crate) fn current() -> Vec<Self> {
        Self::built_in().into_iter().filter(|profile| profile.rules.about.current).collect()
    }
}
