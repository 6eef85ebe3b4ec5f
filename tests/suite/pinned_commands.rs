//! `dckit snap record NAME.snap -- COMMAND`, and its replay.

use crate::support::sandbox::{Sandbox, snapshot};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t/s.sh", "read -r n\ndc -e \"2k $n 8/p\"\ndc -e \"1 2 $1 3R p\"\necho one >/dev/stderr\necho two >/dev/stderr\n");
    sandbox.write("four", "4\n");
    sandbox
}

#[test]
fn reports() {
    let lines = [
        "dckit snap record t/s.snap -d gnu,macos --input four -- sh s.sh 3; cat t/s.snap",
        "dckit snap test t",
        "dckit snap record t",
        "rm four; mv t moved; DC_LINE_LENGTH=3 dckit snap test --allow-shell .; dckit snap record --allow-shell moved/s.snap",
        "dckit snap test --allow-shell -d gnu --as macos moved/s.snap",
        "sed -i s/2k/3k/ moved/s.sh; dckit snap test --allow-shell -d gnu moved/s.snap",
        "sed -i 's/3k/2k/; s/two/three/' moved/s.sh; dckit snap test --allow-shell -d gnu --json moved",
        "dckit snap record half.snap -- dc -e '1k 1 2/p' >/dev/null; dckit snap test --allow-shell --as solaris half.snap",
        "dckit snap test --allow-shell --values --as solaris half.snap",
        "dckit snap record no.snap -- echo 1; dckit snap record no.snap -- sh missing.sh; dckit snap record no.snap -- ./missing; ls no.snap",
        "dckit snap record --timeout 1 no.snap -- sh -c 'dc -e 1p; sleep 600'; dckit snap record --max-output 1K no.snap -- dc -e '[1pdx]dsxlx[plxx]dsxx'",
        "dckit snap record no -- dc -e 1p; dckit snap test no.snap; dckit snap record --with dc no.snap -- dc -e 1p",
        "sed -i '/^command/d' half.snap; dckit snap test --allow-shell half.snap; dckit snap record half.snap -- dc -e 1p",
    ];
    snapshot("pinned_commands", &sandbox().transcripts(&lines));
}

#[test]
fn a_stored_command_runs_only_when_allowed() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.shell("dckit snap record a.snap -- sh -c 'touch ran; dc -e 1p' && rm ran").status,
        0
    );
    for line in
        ["test a.snap", "test .", "test --json --values --as macos .", "record a.snap", "record ."]
    {
        assert_eq!(sandbox.shell(&format!("dckit snap {line}")).status, 2, "{line}");
        assert!(!sandbox.path().join("ran").exists(), "{line}");
    }
    assert_eq!(sandbox.shell("dckit snap test --allow-shell . && rm ran").status, 0);
}

#[test]
fn words_stay_words() {
    let sandbox = Sandbox::new();
    sandbox.write("s.sh", "dc -e 1p; printf '<%s>' \"$@\"");
    let ran = sandbox.shell("dckit snap record a.snap -- sh s.sh '$(touch x); y' '' '\\x41\n\"' && dckit snap test --allow-shell a.snap");
    assert!(ran.status == 0 && ran.stdout.contains("<$(touch x); y><><"), "{ran:?}");
    assert!(!sandbox.path().join("x").exists());
}

#[test]
fn scripts_and_other_programs_snapshots_are_treated_as_before() {
    let sandbox = Sandbox::new();
    sandbox.write("-a.dc", "1p");
    sandbox.write("b.dc", "[\ncommand = 1\nversion = 2]p");
    sandbox.write("insta.snap", "---\ncommand = 1\n");
    let ran = sandbox.shell(
        "dckit snap record b.dc -- -a.dc && dckit snap test . && grep -h -m1 ^version ./*.dc.snap",
    );
    assert!(
        ran.stdout
            .ends_with("2 passed, 0 changed, 0 missing, 0 trouble\nversion = 3\nversion = 3\n"),
        "{ran:?}"
    );
    let ran = sandbox.shell(
        "cp b.dc.snap c.snap; dckit snap record c.snap -- dc -e 1p; echo $?; cmp b.dc.snap c.snap",
    );
    assert!(ran.status == 0 && ran.stdout.ends_with("\n2\n"), "{ran:?}");
}

#[test]
fn what_dc_is_given_is_neither_kept_nor_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("s.sh", "dc -e \"$(cat key) p\" | wc -c");
    let ran = sandbox.shell(
        "exec 2>&1; echo 86753091 > key; dckit snap record a.snap -- sh s.sh; cat a.snap; echo 5551212 > key; dckit snap test --allow-shell",
    );
    assert!(ran.status == 1 && ran.stdout.contains("-9\n+8\n"), "{ran:?}");
    assert!(!ran.stdout.contains("8675") && !ran.stdout.contains("5551"), "{ran:?}");
}

#[test]
fn recording_again_removes_the_calls_of_version_2() {
    let sandbox = Sandbox::new();
    for name in ["share.sh", "share.snap"] {
        let sample = crate::support::repository().join("tests/formats/version-2").join(name);
        sandbox.write(name, std::fs::read(sample).unwrap());
    }
    let ran = sandbox.shell(
        "dckit snap record --allow-shell && dckit snap test --allow-shell && cat share.snap",
    );
    assert!(
        ran.status == 0 && ran.stdout.contains("the calls of dc that it held are removed"),
        "{ran:?}"
    );
    assert!(ran.stdout.contains("33.33 each") && !ran.stdout.contains("2k 100"), "{ran:?}");
}

#[test]
fn only_the_commands_own_startup_file_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("user/.dcrc", "2k");
    sandbox.write("own/.dcrc", "3k");
    let ran = sandbox.shell("HOME=$PWD/user dckit snap record a.snap -- sh -c 'dc -e \"1 3/p\"; HOME=own dc -e \"1 3/p\"'");
    assert!(ran.stdout.contains("\n  0\n  .333\n"), "{ran:?}");
}

#[test]
fn late_calls_are_seen_and_nothing_is_left_behind() {
    let sandbox = Sandbox::new();
    sandbox.write("late.sh", "dc -e 1p; (sleep 1.5; dc -e '1 2 3 3R p') &");
    sandbox.write("stays.sh", "trap '' TERM; sleep 600 & echo $! > pid; dc -e 1p; $1");
    assert!(sandbox.shell("dckit snap record a.snap -- sh late.sh").stdout.contains("  1\n  1\n"));
    assert_eq!(sandbox.shell("dckit audit --to macos -- sh late.sh").status, 1);
    for line in [
        "dckit audit --timeout 1 --to macos -- sh stays.sh",
        "dckit snap record --timeout 1 b.snap -- sh stays.sh wait",
        "dckit audit --to macos -- sh stays.sh wait & until [ -s pid ]; do sleep .1; done; kill $!; wait",
    ] {
        let ran = sandbox.shell(&format!(
            "rm -f pid; mkdir tmp; export TMPDIR=$PWD/tmp; {line}; rmdir tmp && [ -s pid ] && ! kill -0 $(cat pid)"
        ));
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
    }
    for tool in ["audit --to macos", "snap record c.snap"] {
        let ran = sandbox.shell(&format!("TMPDIR=gone dckit {tool} -- dc -e 1p"));
        assert!(ran.status == 2 && ran.stderr.contains("in gone (TMPDIR)"), "{ran:?}");
    }
}
