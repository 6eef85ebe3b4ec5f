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
            .ends_with("2 passed, 0 changed, 0 missing, 0 trouble\nversion = 1\nversion = 1\n"),
        "{ran:?}"
    );
    let ran = sandbox.shell(
        "cp b.dc.snap c.snap; dckit snap record c.snap -- dc -e 1p; echo $?; cmp b.dc.snap c.snap",
    );
    assert!(ran.status == 0 && ran.stdout.ends_with("\n2\n"), "{ran:?}");
}

#[test]
fn a_change_at_the_end_of_a_long_answer_is_traced_to_its_call() {
    let sandbox = Sandbox::new();
    sandbox.write("s.sh", "dc -e 1p; dc -e '2 3000^' -f more.dc");
    sandbox.write("more.dc", "p");
    let ran = sandbox.shell(
        "dckit snap record a.snap -- sh s.sh; echo 1+p >more.dc; dckit snap test --allow-shell .",
    );
    assert!(ran.stdout.contains("answered otherwise: dc -e '2 3000^' -f more.dc\n"), "{ran:?}");
}
