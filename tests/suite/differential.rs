//! Seeded random programs, run by `gnu-1.4.1` and by the real GNU dc.

use crate::support;
use crate::support::programs::{Programs, Vocabulary};

#[test]
#[ignore = "a long sweep"]
fn random_programs_run_as_on_gnu_dc() {
    let Some(gnu) = support::gnu_dc("the differential test") else { return };
    let home = tempfile::tempdir().unwrap();
    let mut vocabulary = Vocabulary::of("gnu");
    vocabulary.mistakes = true;
    let mut programs = Programs::new(1, vocabulary);
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..3000 {
        let mut program = programs.program();
        match round % 4 {
            // The input ends in the middle of whatever is there.
            0 => program.truncate(rng.usize(..program.len())),
            1 => program = format!("_.1 3^ d d {}", program.splitn(3, ' ').last().unwrap()),
            _ => {}
        }
        let arguments = if round % 3 == 0 { vec!["-e", &program, "-e", "f"] } else { vec![] };
        let run = |command: &mut std::process::Command| {
            std::os::unix::process::CommandExt::arg0(command, "dc");
            support::run(command.args(&arguments), program.as_bytes())
        };
        let ours = run(
            support::isolated(env!("CARGO_BIN_EXE_dc"), home.path()).arg("--dialect=gnu-1.4.1")
        );
        assert_eq!(
            ours,
            run(&mut support::isolated(&gnu, home.path())),
            "{arguments:?} {program:?}"
        );
    }
}

#[test]
#[ignore = "a long sweep"]
fn random_programs_run_as_on_busybox() {
    let Some(busybox) = support::busybox("the differential test") else { return };
    let home = tempfile::tempdir().unwrap();
    let mut programs = Programs::new(3, Vocabulary::of("busybox"));
    // The program reads a typed number in the base of its first use, which only the top level follows here.
    for program in std::iter::repeat_with(|| programs.program())
        .filter(|program| !(program.contains('[') && program.contains(['i', ';'])))
        .take(2000)
    {
        let ours = support::run(
            support::isolated(env!("CARGO_BIN_EXE_dc"), home.path()).arg("--dialect=busybox"),
            program.as_bytes(),
        );
        let theirs =
            support::run(support::isolated(&busybox, home.path()).arg("dc"), program.as_bytes());
        // 1.35 runs out of memory on some small fractions, which 1.37 does not.
        if !theirs.stderr.contains("out of memory") && theirs.status >= 0 {
            assert_eq!(ours, theirs, "{program:?}");
        }
    }
}
