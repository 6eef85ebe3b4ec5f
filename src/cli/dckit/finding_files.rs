//! The scripts that a path stands for: the file itself, or those in a folder.

use std::path::Path;

use super::common::language_of;

use super::progress::Progress;
use super::project::Project;
use crate::system::{files, search};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::language::{self, Detected, Language};

pub enum Found {
    Script {
        path: Vec<u8>,
        bytes: Vec<u8>,
        language: Language,
    },
    /// A file in another language that seems to call dc. `reason` is why it is not read.
    Foreign {
        path: Vec<u8>,
        reason: String,
    },
}

/// A file in another language is not searched for calls if it is larger than this.
const LARGEST_FOREIGN: u64 = 1 << 20;

pub struct Finder<'a> {
    /// In a folder, only the scripts of this language are given. A named file is taken to be in it.
    pub language: Option<Language>,
    /// A named file is treated as if it had been found in a folder.
    pub is_hook: bool,
    pub project: &'a Project,
    pub progress: &'a Progress,
}

impl Finder<'_> {
    /// Whether only the files that could call dc are given for this path.
    pub fn searches(&self, path: &Path) -> bool {
        path.is_dir() || self.is_hook && path.exists()
    }

    pub fn scripts_at<'s>(
        &'s self,
        path: &'s Path,
    ) -> Box<dyn Iterator<Item = Result<Found, ToolError>> + 's> {
        if !self.searches(path) {
            return Box::new(std::iter::once(files::read(path).and_then(|bytes| {
                let language = language_of(self.language, path, &bytes)?;
                Ok(Found::Script { path: files::bytes(path).to_vec(), bytes, language })
            })));
        }
        // A folder that the user names is searched, even if the project excludes it.
        let heeds_project = self.is_hook || !self.project.excludes(path);
        let found = match path.is_dir() {
            true => search::under(path),
            false => Vec::from_iter(
                search::is_reachable(path, Path::new("")).then(|| Ok(path.to_owned())),
            ),
        };
        Box::new(found.into_iter().filter_map(move |file| {
            let file = match file {
                Ok(file) => file,
                Err(problem) => return Some(Err(problem)),
            };
            self.progress.show(files::name(&file));
            self.identify(&file).filter(|_| !(heeds_project && self.project.excludes(&file)))
        }))
    }

    fn identify(&self, file: &Path) -> Option<Result<Found, ToolError>> {
        let size = file.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let path = files::bytes(file).to_vec();
        match language::detect(&path, &files::start_of(file)) {
            Detected::Known(language) if self.language.is_none_or(|chosen| language == chosen) => {
                let has_dc = |bytes: &Vec<u8>| {
                    language == Language::Dc
                        || language::mentions_of_dc(&crate::text::decode(bytes)).next().is_some()
                };
                files::read(file)
                    .map(|bytes| has_dc(&bytes).then_some(Found::Script { path, bytes, language }))
                    .transpose()
            }
            Detected::Foreign(language)
                if size <= LARGEST_FOREIGN && language != language::DOCUMENT =>
            {
                let calls = files::read(file).is_ok_and(|bytes| language::seems_to_call_dc(&bytes));
                calls.then(|| Ok(Found::Foreign { path, reason: language::not_read(&language) }))
            }
            _ => None,
        }
    }
}
