//! `dckit.toml`: a project's defaults for the tools. Flags win over it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;
use toml::Spanned;

use super::common::{profile, profiles};
use crate::cli::streams;
use crate::dialect::DEFAULT_DIALECT;
use crate::system::{files, search};
use crate::toolkit::check::explain;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;

pub const FILE_NAME: &str = "dckit.toml";
const VERSION: u32 = 1;

/// A later version's keys are no mistake, so the version is read first.
#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<toml::Value>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    #[serde(rename = "version")]
    _version: Option<u32>,
    from: Option<Spanned<String>>,
    to: Option<Spanned<Strings>>,
    allow: Option<Spanned<Strings>>,
    exclude: Option<Spanned<Strings>>,
    load: Option<Spanned<Strings>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "this takes a list of strings")]
enum Strings {
    One(String),
    List(Vec<String>),
}

/// Without a file, it has no settings.
#[derive(Default)]
pub struct Project {
    /// The way to the file's folder from the working one.
    pub folder: Option<PathBuf>,
    from: Option<OsString>,
    to: Vec<OsString>,
    allow: Vec<String>,
    exclude: Option<Gitignore>,
    /// What runs before each dc script under the folder.
    pub libraries: Vec<PathBuf>,
}

/// The files that hold for several folders. Each is read once.
#[derive(Default)]
pub struct Projects(RefCell<BTreeMap<PathBuf, Rc<Project>>>);

impl Projects {
    /// The nearest, from a folder up to the top of its repository.
    pub fn above(&self, start: &Path) -> Result<Rc<Project>, ToolError> {
        let start = start.canonicalize().unwrap_or_default();
        let is_top = |folder: &&Path| has_file(folder) || search::is_repository(folder);
        let top = start.ancestors().find(is_top).filter(|top| has_file(top));
        let Some(folder) = top.and_then(|top| files::relative(top, Path::new("."))) else {
            return Ok(Rc::default());
        };
        let mut known = self.0.borrow_mut();
        if !known.contains_key(&folder) {
            known.insert(folder.clone(), Project::read(&folder.join(FILE_NAME))?.into());
        }
        Ok(Rc::clone(&known[&folder]))
    }

    /// Whether the working folder's project excludes a file, or the file's own does.
    pub fn exclude(&self, path: &Path) -> bool {
        let excludes = |start| self.above(start).is_ok_and(|project| project.excludes(path));
        excludes(Path::new(".")) || excludes(files::folder_of(path))
    }
}

fn has_file(folder: &Path) -> bool {
    folder.join(FILE_NAME).symlink_metadata().is_ok()
}

/// The offset of a mistake in the file, and what it is.
type Mistake = (usize, String);

impl Project {
    /// The one that holds for the working folder.
    pub fn find() -> Result<Rc<Self>, ToolError> {
        Projects::default().above(Path::new("."))
    }

    /// It says which file it reads.
    fn read(path: &Path) -> Result<Self, ToolError> {
        if !files::is_own(path) {
            streams::complain(format_args!(
                "dckit: {} belongs to another user, so it is not used",
                path.display()
            ));
            return Ok(Self::default());
        }
        let text = crate::text::decode_text(&files::read_regular(path)?)
            .ok_or_else(|| files::unfit(path, "it must be saved as UTF-8"))?;
        let project =
            Self::parse(&text, files::folder_of(path).to_owned()).map_err(|(offset, cause)| {
                let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
                files::unfit(path, format!("line {line}: {}", show::escape(cause.as_bytes())))
            })?;
        streams::complain(format_args!("dckit: using {}", path.display()));
        Ok(project)
    }

    fn parse(text: &str, folder: PathBuf) -> Result<Self, Mistake> {
        let mistake = |error: toml::de::Error| {
            (error.span().map_or(0, |span| span.start), error.message().to_owned())
        };
        let Versioned { version } = toml::from_str(text).map_err(mistake)?;
        if let Some(other) = version.filter(|version| *version.get_ref() != VERSION.into()) {
            return Err((
                other.span().start,
                format!("this release reads only `version = {VERSION}`"),
            ));
        }
        let Settings { from, to, allow, exclude, load, .. } =
            toml::from_str(text).map_err(mistake)?;
        let source = |word: Spanned<String>| {
            let name = dialect(word.get_ref(), &folder);
            profile(&name).map(|_| name).map_err(|problem| (word.span().start, problem.to_string()))
        };
        let target = |word: &str| {
            let name = dialect(word, &folder);
            profiles(std::slice::from_ref(&name))
                .map(|_| name)
                .map_err(|problem| problem.to_string())
        };
        let mut patterns = GitignoreBuilder::new(folder.canonicalize().unwrap_or_default());
        read_each(exclude, |word| {
            patterns.add_line(None, word).map(drop).map_err(|error| error.to_string())
        })?;
        Ok(Self {
            from: from.map(source).transpose()?,
            to: read_each(to, target)?,
            allow: read_each(allow, explain::code)?,
            exclude: Some(patterns.build().map_err(|error| (0, error.to_string()))?),
            libraries: read_each(load, |name| Ok(folder.join(name)))?,
            folder: Some(folder),
        })
    }

    /// What a tool works on when no path is given.
    pub fn top(&self) -> PathBuf {
        self.folder.clone().unwrap_or_else(|| ".".into())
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

fn read_each<T>(
    strings: Option<Spanned<Strings>>,
    mut read: impl FnMut(&str) -> Result<T, String>,
) -> Result<Vec<T>, Mistake> {
    let Some(strings) = strings else { return Ok(Vec::new()) };
    let words = match strings.get_ref() {
        Strings::One(word) => std::slice::from_ref(word),
        Strings::List(words) => words,
    };
    words.iter().map(|word| read(word).map_err(|cause| (strings.span().start, cause))).collect()
}
