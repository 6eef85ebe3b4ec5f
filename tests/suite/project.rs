//! `dckit.toml`, the commit hooks' flag, and the reports for other programs.

use serde_json::Value;

use crate::support;
use crate::support::sandbox::{Sandbox, snapshot};

const DASH: &str = "echo 1p | dc -\n";

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let sample = support::repository().join("tests/formats/project-1/dckit.toml");
    sandbox.write("dckit.toml", std::fs::read(sample).unwrap());
    sandbox.write("top.sh", DASH);
    sandbox.write("sub/third.sh", "dc -e '1 3/p'\ndc -e \"$1 2 3\" -f ../vendor/lib.dc\n");
    sandbox.write("vendor/v.sh", DASH);
    sandbox.write("vendor/lib.dc", "3R p\n");
    sandbox.write("LICENSE", "Rights reserved.\n");
    sandbox
}

#[test]
fn the_file_gives_defaults_and_flags_win() {
    let lines = [
        "cd sub; dckit check --short",
        "dckit check --short --to openbsd --allow DC002 sub top.sh",
        "dckit check --short vendor/v.sh; dckit check --short --hook vendor/v.sh LICENSE",
        "cd sub; dckit port -e '1 2 3 3R p'; dckit audit -- dc -e 1p",
        "cd sub; dckit fix; dckit fix --hook ../vendor/v.sh ../LICENSE; cat ../vendor/*",
        "printf 'extends = \"gnu\"\\ncommands.r = \"none\"' >mine.toml; echo 'to = \"mine.toml\"' >dckit.toml; cd sub; dckit check --short -e '1 2 r p'",
        "rm dckit.toml; dckit check; dckit port -e 1p; dckit audit -- true; dckit check --short --hook vendor/v.sh",
    ];
    snapshot("project", &project().transcripts(&lines));
}

#[test]
fn a_file_from_elsewhere_is_not_used() {
    let sandbox = project();
    sandbox.write("other/.git/HEAD", "");
    assert_eq!(
        sandbox.shell("cd other; dckit fix; cat ../top.sh").stdout.lines().last(),
        Some(DASH.trim_end())
    );
    if sandbox.shell("chown 65534 dckit.toml").status == 0 {
        let ran = sandbox.shell("cd sub; dckit fix; cat ../top.sh");
        assert!(
            ran.stdout.ends_with(DASH)
                && ran.stderr.contains("../dckit.toml belongs to another user"),
            "{ran:?}"
        );
    }
}

#[test]
fn no_file_of_a_project_makes_audit_run_a_command() {
    let sandbox = Sandbox::new();
    sandbox.write("dckit.toml", "from = 'own.toml'\nto = 'macos'\n");
    sandbox.write("own.toml", "extends = 'sysv'\ninvocation.startup_file = 'start.dc'\n");
    sandbox.write("start.dc", "!touch ran\n");
    assert_eq!(sandbox.shell("dckit audit -- dc -e 1p").status, 2);
    assert!(!sandbox.path().join("ran").exists());
}

#[test]
fn a_mistake_in_the_file_gets_its_line() {
    let sandbox = project();
    for (text, expected) in [
        ("version = 1\n\nexclued = []", "line 3: unknown field `exclued`, expected one of"),
        ("form = 'gnu'", "line 1: unknown field `form`"),
        ("\u{feff}\r\n[To]\r\n", "line 2: unknown field `To`"),
        ("allow_shell = true", "line 1: unknown field `allow_shell`"),
        ("later = 1\nversion = 2", "line 2: this release reads only `version = 1`"),
        ("to = [\n'macos',\n'macros']", "line 1: unknown dialect 'macros'"),
        ("from = ['gnu']", "line 1: invalid type: sequence, expected a string"),
        ("allow = [15]", "line 1: this takes a list of strings"),
        ("allow = ['shell']", "line 1: expected a code"),
        ("exclude = ['a{']", "line 1: "),
        ("\nto = ", "line 2: "),
    ] {
        sandbox.write("dckit.toml", text);
        let ran = sandbox.shell("dckit fix");
        assert!(
            ran.status == 2
                && ran.stderr.starts_with("dckit: dckit.toml: ")
                && ran.stderr.contains(expected),
            "{ran:?}"
        );
        assert_eq!(sandbox.shell("cat top.sh").stdout, DASH);
    }
}

#[test]
fn names_and_messages_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write("a,b: 100%\n::error::x.sh", "dc -e \"[a](b) c 2 ${x} ^ p\"\necho 1p | dc -\n");
    sandbox.write("::stop-commands::.pl", "`dc -e 1p`");
    let lines = [
        "dckit check --format github --to macos,busybox . '##[error]'",
        "dckit check --format sarif --to macos,busybox . missing | grep -v '\"text\": \"DC[0-9]'",
    ];
    snapshot("annotations", &sandbox.transcripts(&lines));
}

/// Applies a SARIF replacement, whose columns are characters.
fn replace(text: &mut String, replacement: &Value) {
    let offset = |line: &str, column: &str| {
        let number = |key: &str| replacement["deletedRegion"][key].as_u64().unwrap() as usize - 1;
        let start: usize = text.split_inclusive('\n').take(number(line)).map(str::len).sum();
        let start = start.max(text.len() - text.trim_start_matches('\u{feff}').len());
        start + text[start..].chars().take(number(column)).map(char::len_utf8).sum::<usize>()
    };
    let span = offset("startLine", "startColumn")..offset("endLine", "endColumn");
    text.replace_range(span, replacement["insertedContent"]["text"].as_str().unwrap());
}

#[test]
fn the_fixes_in_sarif_are_those_that_fix_makes() {
    for (name, text) in [
        ("s.sh", "\u{feff}echo caf\u{e9}; echo \"$1 2 3 3R p\" | dc -\n"),
        ("s.sh", "#!/bin/sh\ndc -e \"$1 65537 $2 |p\"\n"),
        ("s.dc", "# power\r\n3 99999 1009 |p\r\n1 2 3 3R p\r\n"),
        ("Makefile", "all:\n\techo 1p | dc -\n"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, text);
        let ran = sandbox.shell("dckit check --format sarif .");
        let log: Value = serde_json::from_slice(&support::bytes(&ran.stdout)).unwrap();
        let mut results = log["runs"][0]["results"].as_array().unwrap().iter();
        let fixes = &results.find(|result| result.get("fixes").is_some()).expect(text)["fixes"];
        let mut fixed = text.to_owned();
        for replacement in
            fixes[0]["artifactChanges"][0]["replacements"].as_array().unwrap().iter().rev()
        {
            replace(&mut fixed, replacement);
        }
        assert_eq!((ran.status, sandbox.shell("dckit fix").status), (1, 0));
        assert_eq!(fixed, std::fs::read_to_string(sandbox.path().join(name)).unwrap());
    }
}

#[test]
fn a_patch_for_the_whole_project_applies_at_its_top() {
    let ran = project().shell("(cd sub; dckit fix --diff) | patch -s -p1; cat top.sh");
    assert_eq!(ran.stdout, "echo 1p | dc\n");
}
