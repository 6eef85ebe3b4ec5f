//! A folder to run the two programs in, as a user would from a shell.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::Ran;

pub struct Sandbox(tempfile::TempDir);

/// Test programs are built in `deps`, one folder below the binaries.
fn binaries() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

pub fn snapshot(name: &str, text: &str) {
    let path = super::repository().join("snapshots/programs");
    insta::with_settings!({ snapshot_path => path, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    /// With this build's `dc` and `dckit` first on the path.
    pub fn command(&self, program: &str) -> Command {
        let mut command = super::isolated(program, self.path());
        command.env(
            "PATH",
            format!("{}:{}", binaries().display(), std::env::var("PATH").unwrap_or_default()),
        );
        command
    }

    pub fn shell(&self, line: &str) -> Ran {
        super::run(self.command("sh").args(["-c", line]), b"")
    }

    pub fn transcripts(&self, lines: &[&str]) -> String {
        lines
            .iter()
            .map(|line| super::transcript(&super::latin1(line.as_bytes()), &self.shell(line)))
            .collect()
    }
}
