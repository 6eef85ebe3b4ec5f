//! Finds a profile, follows `extends`, and checks the result.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use toml::{Table, Value};

use super::choices::Variable;

use super::rules::{KEY_DEFAULTS, KEY_DOCS, Rules};

/// The profile format that this release writes and reads.
const VERSION: i64 = 1;

/// The built-in profiles, as names and texts.
pub type Shelf<'a> = &'a [(&'a str, &'a str)];

/// The way to the profiles that are not built in.
#[derive(Clone, Copy)]
pub struct Files {
    pub read: fn(&Path) -> io::Result<Vec<u8>>,
    pub are_same: fn(&Path, &Path) -> bool,
}

impl Files {
    pub const NONE: Self =
        Self { read: |_| Err(io::ErrorKind::NotFound.into()), are_same: |a, b| a == b };
}

fn names(shelf: Shelf) -> String {
    shelf.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Why a profile could not be loaded. The text names the file, the key and what is allowed.
#[derive(Debug)]
pub struct ProfileError(String);

impl fmt::Display for ProfileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for ProfileError {}

#[derive(PartialEq)]
enum Place<'a> {
    BuiltIn(&'a str, &'a str),
    File(PathBuf),
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BuiltIn(name, _) => formatter.write_str(name),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}

impl<'a> Place<'a> {
    fn find(name: &OsStr, folder: &Path, shelf: Shelf<'a>) -> Result<Self, String> {
        if let Some(&(name, text)) = shelf.iter().find(|(known, _)| name == *known) {
            Ok(Self::BuiltIn(name, text))
        } else if Path::new(name)
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        {
            Ok(Self::File(folder.join(name)))
        } else {
            let known = names(shelf);
            Err(format!(
                "unknown dialect '{}': expected one of {known}, or a FILE.toml",
                name.display()
            ))
        }
    }

    fn is_same(&self, other: &Self, files: Files) -> bool {
        match (self, other) {
            (Self::File(a), Self::File(b)) => (files.are_same)(a, b),
            _ => self == other,
        }
    }

    fn text(&self, files: Files) -> Result<String, String> {
        match self {
            Self::BuiltIn(_, text) => Ok((*text).to_owned()),
            Self::File(path) => {
                let bytes = (files.read)(path)
                    .map_err(|error| format!("{self}: {}", crate::text::reason(&error)))?;
                crate::text::decode_text(&bytes)
                    .ok_or_else(|| format!("{self}: a profile must be saved as UTF-8 or UTF-16"))
            }
        }
    }
}

/// Loads a profile that is not in a file.
pub fn rules_from_text(text: &str, shelf: Shelf, files: Files) -> Result<Rules, ProfileError> {
    Ok(resolve(text, &[&Place::BuiltIn("text", "")], shelf, files).map_err(ProfileError)?.1)
}

pub fn rules(name: &OsStr, shelf: Shelf, files: Files) -> Result<Rules, ProfileError> {
    let place = Place::find(name, Path::new(""), shelf).map_err(ProfileError)?;
    let text = place.text(files).map_err(ProfileError)?;
    Ok(resolve(&text, &[&place], shelf, files).map_err(ProfileError)?.1)
}

/// Loads the last place of `chain`. Each layer is checked as it is added, so that an error names the
/// file that holds it.
fn resolve(
    text: &str,
    chain: &[&Place],
    shelf: Shelf,
    files: Files,
) -> Result<(Table, Rules), String> {
    let place = chain[chain.len() - 1];
    let at = |key: &str, problem: &dyn fmt::Display| format!("{place}: key `{key}`: {problem}");
    let mut table: Table =
        text.parse().map_err(|error| format!("{place}: {}", format!("{error}").trim_end()))?;
    match table.remove("version") {
        None | Some(Value::Integer(VERSION)) => {}
        Some(other) => {
            return Err(at(
                "version",
                &format!("this release reads version {VERSION}, not {other}"),
            ));
        }
    }
    match table.remove("extends") {
        None => {
            let own = std::mem::replace(&mut table, defaults());
            overlay(&mut table, own);
        }
        Some(Value::String(name)) => {
            let folder = match place {
                Place::File(path) => path.parent().unwrap_or(Path::new("")),
                Place::BuiltIn(..) => Path::new(""),
            };
            let parent =
                Place::find(name.as_ref(), folder, shelf).map_err(|error| at("extends", &error))?;
            let longer = [chain, &[&parent]].concat();
            if chain.iter().any(|place| place.is_same(&parent, files)) {
                let cycle = longer.iter().map(ToString::to_string).collect::<Vec<_>>().join(" -> ");
                let known = names(shelf);
                return Err(at(
                    "extends",
                    &format!("cycle {cycle}: expected a chain that ends, as at one of {known}"),
                ));
            }
            let text = parent.text(files).map_err(|error| at("extends", &error))?;
            let mut inherited = resolve(&text, &longer, shelf, files)?.0;
            // These tell of the profile itself, and not of how it behaves.
            inherited.extend(defaults().into_iter().filter(|(section, _)| section == "about"));
            let own = std::mem::replace(&mut table, inherited);
            overlay(&mut table, own);
        }
        Some(_) => {
            return Err(at("extends", &"expected the name of a dialect or a FILE.toml, in quotes"));
        }
    }
    let mut rules: Rules = table.clone().try_into().map_err(|error: toml::de::Error| {
        let problem = error.message();
        // After its message, the error shows the path to its key, as: in `a.b`.
        let path = error.to_string().split_off(problem.len());
        let path = path.trim().trim_start_matches("in ").trim_matches('`');
        let field = format!("{path}.{}", problem.split('`').nth(1).unwrap_or_default());
        let field = field.trim_start_matches('.');
        match problem.split_once(" field `") {
            Some(("missing", _)) => {
                at(field, &"missing: give every key, or start from a dialect with `extends`")
            }
            Some(("unknown", _)) => at(field, &problem),
            _ => at(path, &problem),
        }
    })?;
    rules.variables.retain(|_, meaning| *meaning != Variable::None);
    validate(&rules).map_err(|(key, problem)| at(key, &problem))?;
    Ok((table, rules))
}

/// The keys that a profile may leave out.
fn defaults() -> Table {
    let line = |[owner, key, value]: &[&str; 3]| {
        let section = KEY_DOCS.iter().find(|entry| entry[0] == "Rules" && entry[2] == *owner);
        format!(
            "{}{key} = {value}\n",
            section.map_or(String::new(), |entry| format!("{}.", entry[1]))
        )
    };
    KEY_DEFAULTS.iter().map(line).collect::<String>().parse().unwrap_or_default()
}

fn overlay(base: &mut Table, layer: Table) {
    for (key, value) in layer {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(inner)), Value::Table(layer)) => overlay(inner, layer),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}

/// What the types alone do not rule out.
fn validate(rules: &Rules) -> Result<(), (&'static str, &'static str)> {
    let is_blank =
        |blank: char| blank <= '\u{ff}' && !blank.is_ascii_hexdigit() && !"_.[".contains(blank);
    if !rules.syntax.blanks.chars().all(is_blank) {
        return Err((
            "syntax.blanks",
            "expected characters up to U+00FF that cannot be part of a number or start a string",
        ));
    }
    if !rules.syntax.escaped_brackets.bytes().all(|byte| b"[]*".contains(&byte)) {
        return Err(("syntax.escaped_brackets", "expected \"\", \"[\", \"]\", \"[]\" or \"*\""));
    }
    let is_option = |name: &String| {
        name.len() == 2 && name.starts_with('-') || name.len() > 2 && name.starts_with("--")
    };
    if !rules.options.keys().all(is_option) {
        return Err(("options", "expected names such as \"-x\" or \"--long-name\""));
    }
    if !rules.variables.keys().all(|name| !name.is_empty() && !name.contains(['=', '\0'])) {
        return Err(("variables", "expected the names of environment variables"));
    }
    Ok(())
}
