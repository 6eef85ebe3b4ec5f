//! The work of a library's maintainer: pinning it, and finding a bug in it.

use crate::support::sandbox::{Sandbox, snapshot};

/// `lFx` is the factorial, and keeps `n` for its caller. `lPx` is the product of the two top factorials.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib.dc", "[Sn 1 [ln* ln1-dsn 1<L]sL ln1<L Lnsz]sF\n[lFx Sm lFx Lm*]sP\n");
    sandbox.write("t/five.dc", "#!/usr/bin/env dc\n7sn 5 lFx p lnp\n");
    sandbox.write("t/pair.dc", "3 4 lPx p .5p\n");
    sandbox
}

#[test]
fn snapshots() {
    let lines = [
        "dckit snap record -d gnu,macos,solaris,sysv --max-steps 900 --load lib.dc t; cat t/pair.dc.snap",
        "dckit snap test; cd t; dckit snap test --as current -d gnu; dckit snap record",
        "cp lib.dc good; sed -i 's/.Sn/[sn 0Sn/; s/ln1<L Ln/Lnsz ln1<L ln/' lib.dc; dckit snap test",
        "dckit snap review; echo $?; dckit snap test | tail -1",
        "echo '[lFx]sF' > lib.dc; dckit snap test t/five.dc; mv good lib.dc",
        "rm t/*.snap; echo 'load = [\"../lib.dc\"]' > t/dckit.toml; mkdir vendor; echo 1p > vendor/a.dc; echo 'exclude = [\"vendor/\"]' > dckit.toml; dckit snap record",
        "dckit check --short --to gnu t; rm t/dckit.toml; dckit check --short --to gnu; dckit check --short --to gnu t",
        "rm dckit.toml; echo '1 0/' > bad.dc; dckit snap record -d gnu,macos,v4 bad.dc; dckit snap record --load gone.dc bad.dc",
    ];
    snapshot("library_snapshots", &library().transcripts(&lines));
}

#[test]
fn finding_a_bug() {
    let lines = [
        "dc --explain-errors -f lib.dc -e '4 lPx p' 2>&1 | head -9",
        "printf '[1 0/]sb\\r\\n[lbx]sa\\r\\n' > dos.dc; echo '7 lax' | DC_EXPLAIN_ERRORS=1 dc --dialect=macos -e 1 -f dos.dc -f -",
        "echo 0/ | dc --explain-errors -e '[d1-d0<f?]sf 3lfx' 2>&1 | head -9; dc --exp 1p",
        "dckit trace --watch n lib.dc -e '7sn 3 lFx'",
        "dckit trace --depth 0 --last 3 lib.dc t/pair.dc",
        "dckit trace -e '5 2:a 1sb sb'",
        "dckit trace --last 2 --max-steps 1000 -e '[lxx]dsxx'",
        "for s in '[1p sx' '[d*]sf 5 lFx p' '1 0/'; do dckit check -e \"$s\"; echo $?; done",
        "for s in '2*p' '[lGx]sF' 'lIx [d*]sF' '1p q [' '?lFx'; do dckit check --short --to gnu -e \"$s\"; echo $?; done",
        "printf 'dc -e \"1 0/\" 2>/dev/null\\ndc -e \"$1 0/\"\\ndc -e \"1 0/\"\\n' > s.sh; dckit check --short --to gnu s.sh",
    ];
    snapshot("finding_a_bug", &library().transcripts(&lines));
}

#[test]
fn explanations_only_add_to_the_messages() {
    let sandbox = library();
    for dialect in ["gnu", "macos", "openbsd", "busybox", "solaris", "v4", "sbase"] {
        let run = |flag: &str| {
            sandbox.shell(&format!(
                "echo '4 lPx p 1 0/ 5p' | dc --dialect={dialect} {flag} -f lib.dc -f /dev/stdin"
            ))
        };
        let (plain, explained) = (run(""), run("--explain-errors"));
        assert_eq!(
            (&plain.stdout, plain.status),
            (&explained.stdout, explained.status),
            "{dialect}"
        );
        let mut added = explained.stderr.chars();
        assert!(plain.stderr.chars().all(|own| added.any(|other| own == other)), "{dialect}");
    }
}
