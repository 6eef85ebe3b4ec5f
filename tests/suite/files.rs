//! What the tools do to files, folders and the programs that they start.

use std::os::unix::fs::MetadataExt;

use crate::support::sandbox::Sandbox;

const PORT: &str = "dckit port --from gnu --to gnu -e 1p 2>/dev/null -o";

#[track_caller]
fn assert_prints(line: &str, expected: &str) {
    let ran = Sandbox::new().shell(&line.replace("PORT", PORT));
    assert_eq!(ran.stdout, expected, "{line}: {}", ran.stderr);
}

fn is_root() -> bool {
    Sandbox::new().path().metadata().unwrap().uid() == 0
}

#[test]
fn a_stream_is_written_where_it_stands() {
    for name in ["/dev/stdout", "/dev/fd/1", "link", "/dev/fd/3 3>&1"] {
        assert_prints(
            &format!("ln -s /dev/stdout link; echo old > log; PORT {name} >> log 3>> log; cat log"),
            "old\n1p\n",
        );
    }
    assert_prints("{ echo a; PORT /dev/stdout; echo b; } > log; cat log", "a\n1p\nb\n");
}

#[test]
fn links_and_modes_survive_a_write() {
    assert_prints("echo old text > a; ln a b; PORT a; cat b", "1p\n");
    assert_prints("mkdir d; ln -s new d/a; PORT d/a; test -L d/a && cat d/new", "1p\n");
    assert_prints("echo > a; chmod 604 a; PORT a; ls -l a | cut -c1-10", "-rw----r--\n");
    assert_prints("umask 027; PORT a; ls -l a | cut -c1-10", "-rw-r-----\n");
    assert_prints("ln -s a a; PORT a; echo $?; PORT none/; echo $?; ls -A", "2\n2\na\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_alone() {
    assert_prints("echo old > a; (ulimit -f 0; PORT a); cat a; ls -A", "old\na\n");
    // A file with two names is written in place. The limit lets its old text be copied, but not grow.
    let script =
        "(printf '#%0490d\\n' 0; echo 'dc -e \"$1 $2 $3|p\"') > a.sh; ln a.sh b; cp a.sh old";
    assert_prints(
        &format!("{script}; (ulimit -f 1; dckit fix a.sh); cmp a.sh old; ls -A"),
        "a.sh\nb\nold\n",
    );
}

#[test]
fn a_script_and_its_library_are_written_both_or_neither() {
    let files = "echo 'echo \"$1 2 3 lfx p\" | cat l.dc - | dc -' > a.sh; printf '[3R+*]sf%0600s\\n' '' > l.dc";
    assert_prints(
        &format!("{files}; cat * > .old; (ulimit -f 1; dckit fix a.sh); cat * | cmp - .old; ls"),
        "a.sh\nl.dc\n",
    );
}

#[test]
fn no_output_replaces_an_input() {
    let files = "echo 1p > lib.dc; echo 'dc lib.dc' > s.sh";
    for line in [
        "audit --to macos --json s.sh sh s.sh",
        "audit --to macos --json lib.dc sh s.sh",
        "port --to macos s.sh -o lib.dc",
    ] {
        assert_prints(
            &format!("{files}; dckit {line}; echo $?; cat lib.dc s.sh"),
            "2\n1p\ndc lib.dc\n",
        );
    }
    assert_prints(
        "echo 1p > a.dc; ln -s elsewhere a.dc.snap; dckit snap record a.dc >/dev/null; ls",
        "a.dc\na.dc.snap\n",
    );
}

#[test]
fn a_search_sees_what_git_would() {
    let sandbox = Sandbox::new();
    sandbox.write(".gitignore", "src/\n");
    sandbox.write("repo/.gitignore", "build/*\nold/\n");
    for name in [
        "outside/a.sh",
        "repo/src/a.sh",
        "repo/old/tracked.sh",
        "repo/old/stray.sh",
        "repo/.pc/a.sh",
        "repo/.svn/a.sh",
    ] {
        sandbox.write(name, "echo 1p | dc -\n");
    }
    let ran = sandbox.shell(
        "cd repo; git init -q; ln -s src build; ln -s ../outside out; ln -s ../outside/a.sh link.sh
git add -f old/tracked.sh .pc link.sh; git config core.fsmonitor 'touch ran'
dckit check --short --to macos . | cut -d: -f1; test -e ran && echo ran",
    );
    assert_eq!(ran.stdout, "./old/tracked.sh\n./src/a.sh\n");
}

#[test]
fn a_huge_dc_script_is_refused() {
    assert_prints(
        "yes 1 | head -c 5000000 > a.dc; dckit check --to macos a.dc 2>&1",
        "dckit: a.dc: larger than the 4 MiB of a script that dckit examines\n",
    );
}

#[test]
fn permissions_count_as_they_do_for_the_shell() {
    // Root may write anywhere, so it takes on another user.
    let user = if is_root() { "chown -R 65534 .; setpriv --reuid 65534" } else { "" };
    let with = |setup: &str, then: &str| {
        let port = PORT.replace("dckit", "./dckit");
        format!(
            "cp \"$(command -v dckit)\" .; mkdir d; echo old > d/a; {setup}; {user} {port} d/a; echo $?; {then}"
        )
    };
    assert_prints(&with("chmod 444 d/a", "cat d/a"), "2\nold\n");
    assert_prints(&with("chmod 555 d", "cat d/a; chmod 755 d"), "0\n1p\n");
    if is_root() {
        let owned = "echo > a; chown 7:8 a; chmod $m a; PORT a; stat -c '%u %g %a' a";
        assert_prints(&format!("for m in 644 4755; do {owned}; done"), "7 8 644\n7 8 4755\n");
    }
}

#[test]
fn snap_passes_over_nothing() {
    let suite = "mkdir -p s/real; echo 1p > s/real/a.dc; ln -s s/real real; ln -s . s/loop;";
    assert_prints(
        &format!(
            "{suite} dckit snap record -d gnu,sysv,gnu s | tail -1; grep -m1 dialects real/a.dc.snap"
        ),
        "1 created, 0 updated, 0 unchanged, 0 trouble\ndialects = [\"gnu\", \"sysv\"]\n",
    );
    for pipe in ["s/x.dc", "real/a.in", "real/a.dc.snap"] {
        let line = format!(
            "{suite} mkfifo {pipe}; dckit snap record s 2>&1 | grep -c 'not a regular file'"
        );
        assert_prints(&line, "1\n");
    }
    assert_prints(
        &format!(
            "{suite} dckit snap record s >/dev/null; rm real/a.dc; dckit snap test s 2>&1 >/dev/null; echo $?"
        ),
        "dckit: s/real/a.dc.snap: its script is gone; restore that, or delete this\n2\n",
    );
}

#[test]
fn a_signal_takes_the_real_dc_and_its_folder_too() {
    for (signal, status) in [("TERM", 143), ("HUP", 129), ("INT", 130), ("USR1", 138)] {
        let sandbox = Sandbox::new();
        sandbox.write("slow", format!("echo $$ > pid; kill -{signal} $PPID; exec sleep 600"));
        let ran = sandbox.shell(
            "mkdir t; TMPDIR=t env --default-signal dckit compare -d gnu --timeout 600 --with 'sh slow' -e 1p
             echo $?; ls -A t; kill $(cat pid) 2>/dev/null && echo alive",
        );
        assert_eq!(ran.stdout, format!("{status}\n"), "{signal}");
    }
}
