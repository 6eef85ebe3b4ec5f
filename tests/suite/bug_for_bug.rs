//! `--bug-for-bug`, in `dc` and in the tools.

use crate::support::sandbox::{Sandbox, snapshot};

fn printed(sandbox: &Sandbox, dialect: &str, flags: &str, script: &str) -> String {
    sandbox.write("script.dc", format!("{script}\n"));
    sandbox.shell(&format!("dc --dialect={dialect} {flags} < script.dc")).stdout
}

/// Each answer was recorded from the original.
#[test]
fn wrong_answers_come_only_on_request() {
    let sandbox = Sandbox::new();
    for (dialect, script, recorded) in [
        ("v4", "456051 13413/p", "     33\n"),
        ("v4", "99000000vp", "     9900\n"),
        ("v4", "9950000000000000vp", "     99745000\n"),
        ("v7", "1083221002471 999927/p", "1083200\n"),
        ("v7", "_.9 9%p", "9.1\n"),
        ("v7", "_1.25 .07*p", "-.09\n"),
        ("v7", "1k _.8 3^p", "-0.6\n"),
        ("v7", "_999Zp", "4\n"),
        ("v7", "1;a 5.5*p", "0.0\n"),
        ("solaris", "5k .057757434 _2^p", "299.76729\n"),
        ("solaris", ".0030564733 41635076178813876903%p", "-.0069435267\n"),
        ("solaris", "1k _.000099 399321763638587887930314811%p", ".000001\n"),
        ("solaris", "0 Z 1.50*p", "0.00\n"),
        (
            "solaris",
            "99k 1 7/ 3 11/ %p",
            "17316017316017316017316017316017316017316017316017316017316017316017\\\n3160173160173160173160173160160.-1\n",
        ),
        ("sbase", "2k 258608 994650/p", "25\n"),
        ("sbase", "9k 27.999999999999999 .8/p", "34999999999\n"),
        ("sbase", "1k .999999999 10%p", "9.999999999\n"),
        ("sbase", "_123Zp", "5\n"),
        ("sbase", "1.4444vp", "12\n"),
        ("sbase", "2i 1.11p 1.12p", "1.75\n1.00\n"),
        ("sbase", "1.Ap 1.9Ap .9Ap", "1\n1.00\n0\n"),
        ("macos", "_5309 _27~f", "17\n196\n"),
        ("macos-13", "[11p]dsm x 16i lmx 8i lmx lmx", "11\n2833\n181321\n181321\n"),
        ("openbsd", "2k 7.125 2%p", ".500\n"),
    ] {
        assert_eq!(
            printed(&sandbox, dialect, "--bug-for-bug", script),
            recorded,
            "{dialect}: {script}"
        );
        assert_ne!(printed(&sandbox, dialect, "", script), recorded, "{dialect}: {script}");
    }
}

/// Each answer was recorded from the original.
#[test]
fn what_is_no_defect_is_the_same_either_way() {
    let sandbox = Sandbox::new();
    for (dialect, script, recorded) in [
        ("openbsd", "1 0:a la d sb 5r sc 0;bp 0;cp", "1\n1\n"),
        ("openbsd", "[Sb 0;bp 9 0:b Lbsz]sf 7 0:a [lalfx]x 0;ap", "7\n7\n"),
        ("openbsd", "0J !1p M 2p\n3p M 4p", "4\n"),
        ("solaris", "l\u{14}xf", "function t undefined\n0\n"),
        ("solaris", "l\u{17}xf", "0 is unimplemented\nempty stack\n"),
        ("v7", "1p [? 5p]x", "1\n"),
        ("v7", "[?5p]x2p\n3p", "2\n5\n3\n"),
        ("solaris", "[?5p]x\n12\\\n34p\n4p", "1234\n5\n4\n"),
        ("v4", "[?5p]x\n3p\n4p", "     3\n     5\n     4\n"),
        ("sbase", "10k 23 100000101/p", ".0000002299\n"),
        ("sbase", "2i 1.00p", "1.00\n"),
        ("v7", "1 0:a 0Sa 2 0:a La 0;ap", "1\n"),
    ] {
        for flags in ["", "--bug-for-bug"] {
            assert_eq!(
                printed(&sandbox, dialect, flags, script),
                recorded,
                "{dialect} {flags}: {script}"
            );
        }
    }
}

#[test]
fn every_tool_takes_it() {
    let lines = [
        "echo '_1.25 .07*p' > cut.dc; DC_BUG_FOR_BUG=1 dc --dialect=v7 cut.dc; DC_BUG_FOR_BUG=0 dc --dialect=v7 cut.dc",
        "dc --dialect=v7 --bug-for-bug -e '1p [a]1+p 2p'",
        "dc --dialect=solaris --bug-for-bug --no-limits -e '[1-d0<a 1+]sa 200lax p'",
        "dckit compare -d gnu,v7 cut.dc",
        "dckit compare -d gnu,v7 --bug-for-bug cut.dc",
        "dckit trace --dialect v7 --bug-for-bug cut.dc",
        "dckit snap record -d v7 --bug-for-bug cut.dc >/dev/null; cat cut.dc.snap; dckit snap test cut.dc",
        "dckit snap record -d v7 --bug-for-bug run.snap -- sh -c 'dc < cut.dc' >/dev/null; cat run.snap; dckit snap test --allow-shell run.snap",
        "dckit check --from gnu --to v7 -e '0k 1083221002471 999927/p'",
        "dckit check --from v7 --to gnu cut.dc",
    ];
    snapshot("bug_for_bug", &Sandbox::new().transcripts(&lines));
}

/// The real program prints 1 here only because its first precision has a stray pair of digits.
#[test]
fn a_port_does_not_lean_on_a_defect() {
    let sandbox = Sandbox::new();
    let ported = sandbox.shell("dckit port --from gnu --to solaris -e KZp").stdout;
    for flags in ["", "--bug-for-bug"] {
        assert_eq!(printed(&sandbox, "solaris", flags, &ported), "1\n", "{flags}");
    }
}
