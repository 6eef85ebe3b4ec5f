//! The files that one run of a tool works on: those that it was given, and those that their calls name.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::script::Listing;
use super::show;

/// Examining a script takes about a hundred bytes of memory for each of its own.
const LARGEST_SCRIPT: usize = 4 << 20;

/// The error says that a script of this length is too large to examine.
pub fn check_size(length: usize) -> Result<(), String> {
    let cause =
        || format!("larger than the {} MiB of a script that dckit examines", LARGEST_SCRIPT >> 20);
    if length > LARGEST_SCRIPT { Err(cause()) } else { Ok(()) }
}

/// An index into the workspace.
pub type FileId = usize;

#[derive(Clone)]
pub struct File {
    pub path: Vec<u8>,
    /// As saved.
    pub bytes: Rc<[u8]>,
}

impl File {
    /// Safe to print.
    pub fn name(&self) -> String {
        if self.path == b"-" { "<stdin>".to_owned() } else { show::escape(&self.path) }
    }

    pub fn listing(&self) -> Listing {
        Listing::new(vec![(self.name(), self.bytes.to_vec())])
    }
}

/// The way to the files that scripts name.
pub trait FileSystem {
    /// What all the paths of one regular file have in common. `None` if there is no such file.
    fn identity(&self, path: &[u8]) -> Option<Vec<u8>>;

    fn read(&self, path: &[u8]) -> Result<Vec<u8>, String>;
    /// Whether a file that a call names may be changed along with the call.
    fn may_change(&self, _path: &[u8]) -> bool {
        true
    }
}

pub struct NoFiles;

impl FileSystem for NoFiles {
    fn identity(&self, _: &[u8]) -> Option<Vec<u8>> {
        None
    }

    fn read(&self, _: &[u8]) -> Result<Vec<u8>, String> {
        Err("there are no files here".to_owned())
    }
}

#[derive(Clone)]
pub struct Workspace<'a> {
    system: &'a dyn FileSystem,
    pub files: Vec<File>,
    by_identity: BTreeMap<Vec<u8>, FileId>,
}

impl<'a> Workspace<'a> {
    pub fn new(system: &'a dyn FileSystem) -> Self {
        Self { system, files: Vec::new(), by_identity: BTreeMap::new() }
    }

    /// A file that is here already, under any name, keeps its place.
    pub fn add(&mut self, path: &[u8], bytes: Vec<u8>) -> FileId {
        let next = self.files.len();
        let id = self
            .system
            .identity(path)
            .map_or(next, |identity| *self.by_identity.entry(identity).or_insert(next));
        if id == next {
            self.files.push(File { path: path.to_vec(), bytes: bytes.into() });
        }
        id
    }

    pub fn may_change(&self, file: FileId) -> bool {
        self.system.may_change(&self.files[file].path)
    }

    /// The file that `script` means by `name`: one beside it, or else one in the working folder.
    pub fn open(&mut self, script: FileId, name: &[u8]) -> Result<FileId, String> {
        let script = &self.files[script].path;
        let folder =
            script.iter().rposition(|&byte| byte == b'/').map_or(&[][..], |end| &script[..=end]);
        let beside = [
            if name.starts_with(b"/") { &[] } else { folder },
            name.strip_prefix(b"./").unwrap_or(name),
        ]
        .concat();
        for path in [&beside[..], name] {
            let Some(identity) = self.system.identity(path) else { continue };
            return match self.by_identity.get(&identity) {
                Some(&id) => Ok(id),
                None => Ok(self.add(path, self.system.read(path)?)),
            };
        }
        Err(format!("the file {} is not here", show::escape(name)))
    }
}
