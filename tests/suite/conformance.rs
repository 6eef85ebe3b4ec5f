//! Runs every case in tests/cases through the real binary.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::CommandExt;

use crate::support;
use crate::support::{Ran, bytes, cases};

fn conforms(dialect: &str) {
    let mut failures = Vec::new();
    for case in cases::under(dialect) {
        let home = tempfile::tempdir().unwrap();
        case.files
            .iter()
            .for_each(|(name, text)| std::fs::write(home.path().join(name), bytes(text)).unwrap());
        let mut dc = support::isolated(env!("CARGO_BIN_EXE_dc"), home.path());
        dc.arg0("dc")
            .arg(format!("--dialect={dialect}"))
            .args(case.args.iter().map(|word| OsString::from_vec(bytes(word))))
            .envs(&case.env);
        let (got, wanted) = (
            support::run(&mut dc, &bytes(&case.stdin)),
            Ran { stdout: case.stdout, stderr: case.stderr, status: case.status },
        );
        if got != wanted {
            failures.push(format!(
                "{} ({}): {:?}\n  wanted {wanted:?}\n  got    {got:?}",
                case.id, case.authority, case.stdin
            ));
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn every_dialect_passes_its_cases() {
    support::dialects().iter().for_each(|dialect| conforms(dialect));
}
