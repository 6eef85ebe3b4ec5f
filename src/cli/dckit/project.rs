//! `dckit.toml`: a project's defaults for the tools. Flags win over it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::common::{profile, profiles};
use crate::cli::streams;
use crate::dialect::DEFAULT_DIALECT;
use crate::system::{files, search};
use crate::toolkit::check::explain;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;

pub const FILE_NAME: &str = "dckit.toml";
const VERSION: &str = "1";
const KEYS: [&str; 5] = ["version", "from", "to", "allow", "exclude"];

/// Without a file, it has no settings.
#[derive(Default)]
pub struct Project {
    /// The way to the file's folder from the working one.
    pub folder: Option<PathBuf>,
    from: Option<OsString>,
    to: Vec<OsString>,
    allow: Vec<String>,
    exclude: Option<Gitignore>,
}

/// The offset of a mistake in the file, and what it is.
type Mistake = (usize, String);

impl Project {
    /// Reads the nearest file, from the working folder up to the top of its repository, and says which that is.
    pub fn find() -> Result<Self, ToolError> {
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let has_file = |folder: &Path| folder.join(FILE_NAME).symlink_metadata().is_ok();
        let end =
            here.ancestors().position(|folder| has_file(folder) || search::is_repository(folder));
        let folder: PathBuf = std::iter::repeat_n("..", end.unwrap_or(0)).collect();
        let path = folder.join(FILE_NAME);
        if !has_file(&folder) {
            return Ok(Self::default());
        } else if !files::is_own(&path) {
            streams::complain(format_args!(
                "dckit: {} belongs to another user, so it is not used",
                path.display()
            ));
            return Ok(Self::default());
        }
        let text = String::from_utf8(crate::text::decode(&files::read_regular(&path)?))
            .map_err(|_| files::unfit(&path, "it must be saved as UTF-8"))?;
        let project =
            Self::parse(&text, files::folder_of(&path).to_owned()).map_err(|(offset, cause)| {
                let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
                files::unfit(&path, format!("line {line}: {}", show::escape(cause.as_bytes())))
            })?;
        streams::complain(format_args!("dckit: using {}", path.display()));
        Ok(project)
    }

    fn parse(text: &str, folder: PathBuf) -> Result<Self, Mistake> {
        let table = DeTable::parse(text).map_err(|error| {
            (error.span().map_or(0, |span| span.start), error.message().to_owned())
        })?;
        let mut entries: Vec<_> = table.get_ref().iter().collect();
        // A later version's keys are no mistake, so the version is looked at first.
        entries.sort_by_key(|(key, _)| (key.get_ref() != "version", key.span().start));
        let mut project = Self::default();
        for (key, value) in entries {
            let name = key.get_ref().as_ref();
            let mistake = |cause: String| (key.span().start, cause);
            match name {
                "version" => match value.get_ref().as_integer().map(|number| number.as_str()) {
                    Some(VERSION) => {}
                    _ => {
                        return Err(mistake(format!(
                            "this release reads only `version = {VERSION}`"
                        )));
                    }
                },
                "from" => {
                    let word = value.get_ref().as_str();
                    let word = word
                        .ok_or_else(|| mistake("`from` takes one dialect, in quotes".to_owned()))?;
                    let from = dialect(word, &folder);
                    profile(&from).map_err(|problem| mistake(problem.to_string()))?;
                    project.from = Some(from);
                }
                "to" => for_each_string(name, value, |word| {
                    let to = [dialect(word, &folder)];
                    profiles(&to).map_err(|problem| problem.to_string())?;
                    project.to.extend(to);
                    Ok(())
                })?,
                "allow" => for_each_string(name, value, |word| {
                    explain::code(word).map(|code| project.allow.push(code))
                })?,
                "exclude" => {
                    let mut patterns =
                        GitignoreBuilder::new(folder.canonicalize().unwrap_or_default());
                    for_each_string(name, value, |word| {
                        patterns.add_line(None, word).map(drop).map_err(|error| error.to_string())
                    })?;
                    project.exclude =
                        Some(patterns.build().map_err(|error| mistake(error.to_string()))?);
                }
                _ => return Err(mistake(unknown_key(name))),
            }
        }
        Ok(Self { folder: Some(folder), ..project })
    }

    pub fn source(&self, flag: &Option<OsString>) -> OsString {
        flag.as_ref().or(self.from.as_ref()).cloned().unwrap_or_else(|| DEFAULT_DIALECT.into())
    }

    /// Empty if neither names any.
    pub fn targets<'a>(&'a self, flag: &'a [OsString]) -> &'a [OsString] {
        if flag.is_empty() { &self.to } else { flag }
    }

    pub fn required_targets<'a>(
        &'a self,
        flag: &'a [OsString],
    ) -> Result<&'a [OsString], ToolError> {
        Some(self.targets(flag)).filter(|names| !names.is_empty()).ok_or_else(|| {
            ToolError::Usage(format!("--to is required, unless a {FILE_NAME} has `to`"))
        })
    }

    pub fn allowed<'a>(&'a self, flag: &'a [String]) -> &'a [String] {
        if flag.is_empty() { &self.allow } else { flag }
    }

    /// A file is excluded by its own name, and by that of the file which it is a link to.
    pub fn excludes(&self, path: &Path) -> bool {
        let Some(patterns) = &self.exclude else { return false };
        let folder = files::folder_of(path).canonicalize().ok();
        let unfollowed = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
        unfollowed.into_iter().chain(path.canonicalize()).any(|full| {
            full.starts_with(patterns.path())
                && patterns.matched_path_or_any_parents(&full, path.is_dir()).is_ignore()
        })
    }
}

/// A profile's path is from the file's folder.
fn dialect(name: &str, folder: &Path) -> OsString {
    let is_path = name.to_ascii_lowercase().ends_with(".toml") && folder != Path::new(".");
    if is_path { folder.join(name).into() } else { name.into() }
}

/// One string stands for a list of one.
fn for_each_string(
    key: &str,
    value: &Spanned<DeValue>,
    mut take: impl FnMut(&str) -> Result<(), String>,
) -> Result<(), Mistake> {
    let items = value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items);
    items.iter().try_for_each(|item| {
        let word = item.get_ref().as_str();
        let word = word.ok_or_else(|| format!("`{key}` takes a list of strings"));
        word.and_then(&mut take).map_err(|cause| (item.span().start, cause))
    })
}

fn unknown_key(name: &str) -> String {
    let lower = name.to_lowercase();
    if lower.contains("shell") {
        return format!(
            "unknown key `{name}`: only the flag --allow-shell can allow shell commands"
        );
    }
    let likeness = |key: &&str| strsim::jaro_winkler(key, &lower);
    let nearest =
        KEYS.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
    format!("unknown key `{name}`: the nearest is `{nearest}`, of {}", KEYS.join(", "))
}
