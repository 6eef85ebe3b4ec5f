//! `dckit fix`, and what no tool may do to a user's file.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::support::sandbox::{Sandbox, snapshot};

fn contents(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    std::fs::read(sandbox.path().join(name)).unwrap()
}

#[test]
fn patches_are_short() {
    let sandbox = Sandbox::new();
    for (script, expected) in [
        ("x=`echo \"2k $1 3/p\" | dc -`", "x=`echo \"2k $1 3/p\" | dc`"),
        ("dc -e \"$1 $2 $3 3R - * p\"", "dc -e \"$1 $2 $3 SarLar - * p\""),
        ("dc -e \"$1 1 2 3 3R p $2\"", "dc -e \"$1 1 2 3 SarLar p $2\""),
        ("dc -e \"$1 $2 $3 _3R f\"", "dc -e \"$1 $2 $3 rsarla f\""),
        ("echo $1 $2 2 R - p | dc", "echo $1 $2 r - p | dc"),
        ("dc --expression=\"[Sum: ]n $1 $2+p\"", "dc -e \"[Sum: ]P $1 $2+p\""),
        ("dc -e '86400 365 * n 10P'", "dc -e '86400 365 * p'"),
        ("dc -e \"$# 5 11|p\"", "dc -e \"$# 5 11Sa^La%p\""),
        (
            "calc() { dc -e \"$1 p\"; }; calc '1 2 3 3R'",
            "calc() { dc -e \"$1 p\"; }; calc '1 2 3 SarLar'",
        ),
        ("awk '{print $1 \"p\"}' | dc -", "awk '{print $1 \"p\"}' | dc"),
        ("echo \"$1 $2~f\" | tr - _ | dc", "echo \"$1 $2SaSblbla/LbLa%f\" | tr - _ | dc"),
    ] {
        sandbox.write("s.sh", script);
        let ran = sandbox.shell("dckit fix s.sh");
        let fixed = String::from_utf8(contents(&sandbox, "s.sh")).unwrap();
        assert_eq!((fixed, ran.status), (expected.to_owned(), 0), "{}", ran.stdout);
    }
}

#[test]
fn nothing_changes_without_need_or_without_proof() {
    let sandbox = Sandbox::new();
    for script in [
        "x=$(dc -e \"$1 3 - n\")",
        "echo \"2 $1 ^ p\" | dc",
        "x=$(dc -e \"2k $1 $2 / p\")",
        "dc -e '[done]P'",
        "rom=0x8000; dc -e \"$rom 1024 + p\"",
        "echo \"$1\" | dc -e '? x z p'",
        "op='3R p'; dc -e \"1 2 3 $op\"",
        "set -u; dc -e 1 -e \"$1 + p\"",
        "dc -e 1 -e \"${1:?} + p\"",
        "dc -e 1 -e \"$1 + p\" | cat; echo ${PIPESTATUS[1]}",
        "DC=$(command -v cat); echo piped | $DC -",
        "op=3R; dc -e \"1 2 3 $op f\"; echo $op",
        "export op=3R; dc -e \"1 2 3 $op f\"",
        "f() { echo \"$1\"; dc -e \"$1\"; }; f '1 2 3 3R p'",
        "{ echo 1 2 3 3R; echo +p } | dc",
        "dc -e '1 2 3 3R p' # dckit: allow DC002",
        "sh -c 'dc -e \"1 2 3 3R p\"'",
    ] {
        sandbox.write("s.sh", script);
        assert!(sandbox.shell("dckit fix s.sh").status < 2);
        assert_eq!(String::from_utf8(contents(&sandbox, "s.sh")).unwrap(), script);
    }
}

#[test]
fn a_dc_file_that_does_not_run_by_itself_is_left() {
    let sandbox = Sandbox::new();
    for text in ["|dc < ./for.dc\n1 2 3 3R p\n...\n", "Usage: 1 2 3 3R p\n"] {
        sandbox.write("notes.dc", text);
        assert_eq!(sandbox.shell("dckit fix").status, 1, "{text}");
        assert_eq!(contents(&sandbox, "notes.dc"), text.as_bytes());
    }
}

#[test]
fn comments_after_a_macros_last_call_stay_where_they_are() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.dc", "1 2 3 3R\n[p 1+ d 5>L # again\n]dsLx\n");
    sandbox.shell("dckit fix loop.dc");
    assert_eq!(contents(&sandbox, "loop.dc"), b"1 2 3 SarLar\n[p 1+ d 5>L # again\n]dsLx\n");
}

#[test]
fn encoding_line_ends_mode_and_links_are_kept() {
    let sandbox = Sandbox::new();
    let wide = |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    sandbox.write("real/s.sh", b"\xef\xbb\xbf# caf\xe9\r\ndc -e '1 2 3 3R p'\r\n");
    sandbox.write("wide.dc", wide("\u{feff}1 2 3\r\n3R p\r\n"));
    sandbox.shell("chmod 751 real/s.sh; ln -s real/s.sh link.sh; dckit fix link.sh wide.dc");
    assert_eq!(
        contents(&sandbox, "real/s.sh"),
        b"\xef\xbb\xbf# caf\xe9\r\ndc -e '1 2 3 SarLar p'\r\n"
    );
    assert_eq!(contents(&sandbox, "wide.dc"), wide("\u{feff}1 2 3\r\nSarLar p\r\n"));
    assert_eq!(
        sandbox.path().join("real/s.sh").metadata().unwrap().permissions().mode() & 0o777,
        0o751
    );
    assert!(sandbox.path().join("link.sh").is_symlink());

    sandbox.write("a.sh", "dc -e '1 2 3 3R p'");
    sandbox.shell("ln a.sh b.sh; dckit fix a.sh b.sh");
    assert_eq!(contents(&sandbox, "b.sh"), b"dc -e '1 2 3 SarLar p'");
    assert_eq!(sandbox.path().join("a.sh").metadata().unwrap().nlink(), 2);
}

#[test]
fn patches_apply_whatever_the_name() {
    for name in [
        "plain.sh",
        "with space.sh",
        "sub/dir.sh",
        "caf\u{e9}.sh",
        "quote\"back\\slash.sh",
        "tab\there.sh",
    ] {
        for line in [
            "dckit port --from gnu --to macos --diff \"./$NAME\" | patch -p0",
            "dckit port --from gnu --to macos --diff \"./$NAME\" | git apply -p0",
            "dckit fix --diff | git apply",
            "dckit fix --diff \"$PWD\" | patch -p1",
        ] {
            let sandbox = Sandbox::new();
            sandbox.write(name, "echo 1p | dc -");
            let ran = crate::support::run(
                sandbox.command("sh").args(["-c", line]).env("NAME", name),
                b"",
            );
            assert_eq!(contents(&sandbox, name), b"echo 1p | dc", "{name}: {line}: {ran:?}");
        }
    }
}

#[test]
fn reports() {
    let sandbox = Sandbox::new();
    sandbox.write("repo/.gitignore", "build/\n");
    sandbox.write("repo/build/made.sh", "echo 1p | dc -\n");
    sandbox.write(
        "repo/split.sh",
        "dc -e \"$1 $2\" -f rest.dc\necho \"$1 2\" | cat - rest.dc | dc -\n",
    );
    sandbox.write("repo/rest.dc", "# what is left over\nd 3R r % p\n");
    sandbox.write("repo/Makefile", "N = 4\nX := $(shell dc -e '$(N) 2 3 3R p')\nall:\n\techo \"$$RANDOM 1+p\" \\\n\t  | dc -\n");
    sandbox.write("repo/size.pl", "print `echo 1p | dc`;\n");
    sandbox.write(
        "rsa.sh",
        "#!/bin/sh\n# Raises to a power.\n\ndc -e \"$1 $2 $3|p\"\ndc -e '2 '$1' 1009|p'\n",
    );
    sandbox.write(
        "long.sh",
        "dc -e \"$1 $2 + n [ apples]p\"\ndc -e \"2 $1^p\"\nseq 3 | sed s/$/p/ | dc\n",
    );
    sandbox.write("slips.sh", "x=$(dc -e \"$1 8 - p\")\ndc -e \"$x 3 + p\"\ny=$(dc -e '2 300^p')\ndc -e '1.5e+06 p 2.5e-03 p'\ndc -e '1 3/p'\n");
    sandbox.write(
        "wide.sh",
        "echo 1p | dc -\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    );
    let lines = [
        "cd repo; dckit fix --diff",
        "cd repo; dckit fix; dckit fix | tail -1; cat build/made.sh; dckit check --short --to current .",
        "dckit fix rsa.sh; cat rsa.sh; DC_DIALECT=openbsd sh rsa.sh 4 13 497",
        "dckit fix long.sh",
        "dckit fix --long --exact long.sh | cut -c1-90; DC_DIALECT=busybox sh long.sh 1.5 2 2>&1",
        "dckit fix slips.sh",
        "dckit fix --apply DC112,DC115,DC116,DC117 slips.sh | grep fixed; cat slips.sh; sh slips.sh 3",
        "dckit fix repo/size.pl wide.sh missing.sh",
        "dckit port --from gnu --to macos repo/size.pl; dckit port --from gnu --to macos wide.sh 2>&1 | grep -a ^error",
        "dckit check --as shell -e 'echo \"$1 2 3 3R p\" | dc'",
    ];
    snapshot("fix", &sandbox.transcripts(&lines));
}

#[test]
fn a_library_keeps_every_register_for_callers_that_are_not_seen() {
    let sandbox = Sandbox::new();
    sandbox.write("lib.dc", "[3R+*]sf [5R]sg [|]sh [[is ]n]si [[bye]P q]sE\n");
    let caller =
        "1sa 2sb 3sc 4sG 1 2 3 lfx 6 7 lgx [text] 9 lgx 4 13 497 lhx lix la lb lc lG f lEx";
    let run = |dialect: &str| {
        sandbox
            .shell(&format!(
                "echo '{caller}' | cat lib.dc - | dc --dialect={dialect} --bug-for-bug"
            ))
            .stdout
    };
    let wanted = run("gnu");
    assert_eq!(sandbox.shell("dckit fix --long lib.dc").status, 0);
    assert_eq!(contents(&sandbox, "lib.dc").iter().filter(|&&byte| byte == b'\n').count(), 1);
    for dialect in ["gnu", "freebsd", "openbsd", "busybox"] {
        assert_eq!(run(dialect), wanted, "{dialect}");
    }
}

#[test]
fn a_second_run_changes_nothing() {
    for flags in ["", "--long", "--exact"] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "s.sh",
            "dc -e \"5k $1 65537 $2 | p\"\ndc -e '[a]P 1p'\np='2k 3R/ 1+n'; dc -e \"$1 $2 7 $p\"\n",
        );
        let ran = sandbox.shell(&format!("dckit fix {flags} >/dev/null; dckit fix --diff {flags}"));
        assert_eq!(ran.stdout, "", "{flags}");
    }
}

#[test]
fn only_files_that_were_given_or_lie_beside_them_are_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("lib.dc", "[3R+*]sf\n");
    sandbox.write("sub/s.sh", "echo \"$1 2 3 lfx p\" | cat ../lib.dc - | dc\n");
    for path in ["sub", "sub/s.sh"] {
        assert_eq!(sandbox.shell(&format!("dckit fix {path}")).status, 1);
        assert_eq!(contents(&sandbox, "lib.dc"), b"[3R+*]sf\n");
    }
    assert_eq!(sandbox.shell("dckit fix .").status, 0);
    assert_eq!(contents(&sandbox, "lib.dc"), b"[0SasarLar+*]sf\n");
}
