//! `check`, `port` and `audit` on shell scripts.

use crate::support::sandbox::{Sandbox, snapshot};

/// Every shape of call, each with a command that macos takes otherwise.
const SHAPES: &str = r#"#!/bin/sh
a=7 b=2
x=`echo "2 k $a $b / p" | dc -`
y=$(dc -e "1 2 $a 3R f")
z="`echo $a $b 1 3R - p | dc`"
printf '%s %d 5 3R%%p\n' "$a" 9 | dc
dc <<EOF
$a $b 4 3R + n
[ done]p
EOF
cat <<'EOF' | dc
1 2 3 3R p
EOF
prog='[3R]sf'
echo "$prog 1 2 ${b}lfx p" | dc
{ echo 1 2; echo "3 3R p"; } | dc
DC=${DC:-dc}
LC_ALL=C $DC --expression="$a 1 2 3R-p" 2>/dev/null
w=`echo "1 2 $a "'3R p' | dc`
echo "$x $y $z $w"
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shapes.sh", SHAPES);
    sandbox.write("repo/old", "#!/bin/ash\nsize=`dc $1 1024 / p`\ndc 6 3 / p\n");
    sandbox.write("repo/made.bash", "seq 3 | sed 's/$/p/' | dc\ndc <<< \"$1 2*p\"\nbusybox dc -e 1p -\ndc \"$(dirname \"$0\")/lib.dc\"\ncoproc DC { dc; }\n");
    sandbox.write("repo/lib.dc", "# rotate\n1 2 3 3R p\n");
    sandbox.write("spaced.sh", "n=`echo 1 | cut -d':' -f1 ` ; export n\nif true; then\n  m=` echo \"$n 1+p\" | dc -` ; export m\nelse\n  m=` echo \"$n 2+p\" | dc -` ; export m\nfi\n");
    sandbox.write("repo/none.sh", "echo dc\n");
    sandbox.write("broken.sh", "echo 1p | dc -\nif then ( fi\n");
    sandbox
}

#[test]
fn check_and_port() {
    let lines = [
        "dckit check --short --to macos shapes.sh",
        "dckit check --to macos repo",
        "dckit check --to macos --json repo/made.bash | grep -A7 '\"calls\\|language'",
        "dckit check --short --to busybox broken.sh; dckit check --short --as dc --to gnu repo/none.sh",
        "dckit check --as shell -e 'echo \"2k $a $b / p\" | dc'",
        "dckit check --as shell --short --to gnu-1.5,solaris -e 'dc repo/lib.dc; x=$(echo 1k 1 2/p | dc); dc -e 1p'",
        "dckit check --as shell --short --to sbase -e 'echo 1p | dc -'; echo 1p | dc --dialect=sbase-2026 -",
        "dckit check --as shell --short --to macos -e 'echo \"-1 $a 2 3R p\" | sed s/-/_/g | dc'",
        "dckit check --short --to macos spaced.sh",
        "dckit port --from gnu --to macos --diff shapes.sh",
        "dckit port --from gnu --to busybox repo/old",
        "dckit port --from gnu --to macos repo/made.bash 2>&1 | grep '^error\\|ported\\|dc -e'",
    ];
    snapshot("shell", &sandbox().transcripts(&lines));
}

#[test]
fn a_ported_script_prints_the_same() {
    let sandbox = sandbox();
    let expected = sandbox.shell("sh shapes.sh");
    for dialect in ["macos", "busybox", "openbsd", "gnu-1.3", "solaris", "sbase"] {
        // With these registers taken, the helpers get ones that the shell has uses for.
        let port = format!(
            "dckit port --from gnu --to {dialect} --reserve GHJMNTUWYVRZXSQPOLKIABCDEF shapes.sh -o new.sh 2>report || cat report"
        );
        let ran = sandbox.shell(&format!("{port}; DC_DIALECT={dialect} sh new.sh"));
        assert_eq!(ran, expected, "{dialect}");
    }
}

#[test]
fn audit() {
    let sandbox = sandbox();
    sandbox.write("job.sh", "for n in 1 2 1; do echo \"$n 5 6 3R p\" | dc & wait; done\necho 4p | dc -\ndc repo/lib.dc\ndc -e '?2*p' <<END\n21\nEND\n");
    sandbox.write("talk.bash", "coproc DC { dc; }\necho 6 7*p >&\"${DC[1]}\"\nread -r line <&\"${DC[0]}\"\necho $line\necho q >&\"${DC[1]}\"\nwait\n");
    let lines = [
        "mkdir tmp; TMPDIR=$PWD/tmp dckit audit --from gnu --to macos,gnu-1.5 --json report.json -- sh job.sh; echo exit $?; ls tmp; grep '\"cause\\|\"calls' report.json",
        "dckit audit --to busybox -- bash talk.bash",
        "dckit audit --to macos -- sh -c 'ls -ld \"$(dirname \"$(command -v dc)\")/..\" | cut -c1-10; echo !echo once | dc' 2>&1 | head -3",
        "dckit audit --to macos -- true",
        "dckit audit --to macos -- sh -c 'dc -e 1p; exit 3'",
        "dckit audit --to macos -- no-such-command",
    ];
    snapshot("audit", &sandbox.transcripts(&lines));
}
