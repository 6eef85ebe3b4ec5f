//! Runs every case in tests/cases through the real binary.
//!
//! `DCKIT_OTHER_DC` gives another build's command in its place, such as an emulator and its arguments.
//! With `DCKIT_CASE_STRIDE=8`, only every eighth case is run.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::CommandExt;

use crate::support;
use crate::support::{Ran, bytes, cases};

/// A recording that shows a defect of the original, with the right answer.
#[derive(serde::Deserialize)]
struct Defect {
    reason: String,
    stdout: String,
    #[serde(default)]
    stderr: String,
    #[serde(default)]
    status: i32,
    /// With `--bug-for-bug`, dc prints what was recorded.
    #[serde(default)]
    is_reproduced: bool,
}

fn conforms(dialect: &str) {
    let listed =
        std::fs::read_to_string(support::repository().join("tests/cases/defects.toml")).unwrap();
    let mut defects: std::collections::BTreeMap<String, Defect> = toml::from_str(&listed).unwrap();
    defects.retain(|id, _| id.starts_with(&format!("{dialect}/")));
    let cases = cases::under(dialect);
    let other = std::env::var("DCKIT_OTHER_DC");
    let command: Vec<&str> = match &other {
        Ok(line) => line.split(' ').collect(),
        Err(_) => vec![env!("CARGO_BIN_EXE_dc")],
    };
    let mut failures = Vec::new();
    let allowed_share = if ["solaris", "v7"].contains(&dialect) { 3 } else { 1 };
    assert!(defects.len() * 100 <= cases.len() * allowed_share, "too many defects for {dialect}");
    let has_defects =
        std::fs::read_to_string(support::repository().join(format!("dialects/{dialect}.toml")))
            .unwrap()
            .contains("defects");
    let mut runs = Vec::new();
    for mut case in cases {
        let right = defects.remove(&case.id);
        if has_defects
            && case.authority == "recorded"
            && right.as_ref().is_none_or(|right| right.is_reproduced)
        {
            let mut recorded = case.clone();
            recorded.env.insert("DC_BUG_FOR_BUG".into(), "1".into());
            runs.push(recorded);
        }
        if let Some(right) = right {
            assert!(
                !right.reason.is_empty()
                    && (&right.stdout, &right.stderr) != (&case.stdout, &case.stderr)
            );
            case.stdout = right.stdout;
            case.stderr = right.stderr;
            case.status = right.status;
        }
        runs.push(case);
    }
    let stride = std::env::var("DCKIT_CASE_STRIDE").map_or(1, |stride| stride.parse().unwrap());
    for case in runs.into_iter().step_by(stride) {
        let home = tempfile::tempdir().unwrap();
        case.files
            .iter()
            .for_each(|(name, text)| std::fs::write(home.path().join(name), bytes(text)).unwrap());
        let mut dc = support::isolated(command[0], home.path());
        dc.arg0("dc")
            .args(&command[1..])
            .arg(format!("--dialect={dialect}"))
            .args(case.args.iter().map(|word| OsString::from_vec(bytes(word))))
            .envs(&case.env);
        let got = support::run(&mut dc, &bytes(&case.stdin));
        let wanted = Ran { stdout: case.stdout, stderr: case.stderr, status: case.status };
        if got != wanted {
            failures.push(format!(
                "{} ({}) {:?}: {:?}\n  wanted {wanted:?}\n  got    {got:?}",
                case.id, case.authority, case.env, case.stdin
            ));
        }
    }
    assert!(defects.is_empty(), "no such cases: {:?}", defects.keys());
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn every_dialect_passes_its_cases() {
    std::thread::scope(|scope| {
        // No program could be had for `fedora`, so it has no cases.
        for dialect in support::dialects().into_iter().filter(|name| name != "fedora") {
            scope.spawn(move || conforms(&dialect));
        }
    });
}
