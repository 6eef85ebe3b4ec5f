//! The scripts that a path stands for: the file itself, or those in a folder.

use std::path::Path;

use super::common::language_of;
use super::options;
use crate::system::files;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::language::{self, Detected, Language};

pub enum Found {
    Script {
        path: Vec<u8>,
        bytes: Vec<u8>,
        language: Language,
    },
    /// A file in another language that seems to call dc: its name, and why it is not read.
    Foreign(String, String),
}

/// A file in another language is not searched for calls if it is larger than this.
const LARGEST_FOREIGN: u64 = 1 << 20;

/// In a folder, only the scripts that could call dc are given, and `chosen` keeps those of one language.
pub fn scripts_at(
    path: &Path,
    chosen: Option<options::Language>,
) -> Box<dyn Iterator<Item = Result<Found, ToolError>> + '_> {
    let script = |path: &Path, bytes, language| Found::Script {
        path: files::bytes(path).to_vec(),
        bytes,
        language,
    };
    if !path.is_dir() {
        return Box::new(std::iter::once(files::read(path).and_then(|bytes| {
            let language = language_of(chosen, path, &bytes)?;
            Ok(script(path, bytes, language))
        })));
    }
    let found = move |file: &Path| {
        let size = file.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        match language::detect(files::bytes(file), &files::start_of(file)) {
            Detected::Known(language) if chosen.is_none_or(|chosen| language == chosen.into()) => {
                let has_dc = |bytes: &Vec<u8>| {
                    language == Language::Dc
                        || language::mentions_of_dc(&crate::text::decode(bytes)).next().is_some()
                };
                files::read(file)
                    .map(|bytes| has_dc(&bytes).then(|| script(file, bytes, language)))
                    .transpose()
            }
            Detected::Foreign(language)
                if size <= LARGEST_FOREIGN && language != language::DOCUMENT =>
            {
                let calls = files::read(file).is_ok_and(|bytes| language::seems_to_call_dc(&bytes));
                calls.then(|| Ok(Found::Foreign(files::name(file), language::not_read(&language))))
            }
            _ => None,
        }
    };
    Box::new(files::under(path, true).filter_map(move |file| {
        file.map_or_else(|problem| Some(Err(problem)), |file| found(&file))
    }))
}
