//! What is read from each way of calling dc.

use super::{Extraction, extract};
use crate::dialect::Profile;
use crate::toolkit::call::template::Template;
use crate::toolkit::call::{Destination, Observer};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::language::{Detected, Language, detect};
use crate::toolkit::source::workspace::{NoFiles, Workspace};

fn read(name: &str, text: &[u8]) -> Result<Extraction, ToolError> {
    let Detected::Known(language @ (Language::Shell | Language::Make)) =
        detect(name.as_bytes(), text)
    else {
        panic!("{name}")
    };
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(name.as_bytes(), text.to_vec());
    extract(&mut workspace, file, language, &Profile::load("gnu").unwrap().rules)
}

/// Each call's program, with `<NAME>` for an unknown; or `?` if it is not examined.
fn programs(name: &str, text: &str) -> String {
    let program = |call: &Template| {
        let names: Vec<Vec<u8>> = call
            .unknowns
            .iter()
            .map(|unknown| format!("<{}>", unknown.name).into_bytes())
            .collect();
        let filled = call.fill(&names, &[], &call.delivery).unwrap();
        let script = filled.plan(&Profile::load("gnu").unwrap().rules).script();
        if call.gap.is_some() {
            "?".to_owned()
        } else {
            String::from_utf8_lossy(&script.clean.text).trim_end().to_owned()
        }
    };
    let read = read(name, text.as_bytes()).unwrap();
    assert!(read.flaw.is_none(), "{text}");
    read.calls.iter().map(program).collect::<Vec<_>>().join(" / ")
}

#[test]
fn calls_are_found_with_their_text() {
    for (script, expected) in [
        ("echo 1 \"$a\" p | $(which dc)", "1 <$a> p"),
        ("CALC=$(command -v dc); $CALC <<< 1p", "1p"),
        ("CALC='dc -e'; $CALC 1p", "1p"),
        ("DC=${DC:-dc}; echo 1p | LC_ALL=C env -i \"$DC\"", "1p"),
        ("calc() { echo \"$* p\" | dc; }; calc 1 2 +; calc \"$x 2*\"", "1 2 + p / <$x> 2* p"),
        (
            "calc() { local e=$1; dc -e \"$e p\"; }; twice() { calc \"$1 d+\"; }; twice $n",
            "<$1> d+ p",
        ),
        ("calc() { dc \"$@\"; }; echo 1p | calc; calc -e 2p", "1p / 2p"),
        ("op=+; [ -f x ] && op=-; dc -e \"1 2 $op p\"", "1 2 - p / 1 2 + p"),
        ("op=+; op=-; dc -e \"1 2 $op p\"", "1 2 - p"),
        ("e='1 2'; e=\"$e +\"; dc -e \"$e p\"", "1 2 + p"),
        ("for op in + /; do dc -e \"4 2 $op p\"; done", "4 2 / p / 4 2 + p"),
        ("declare -i N=BITS/2; dc -e \"2 $N^p\"", "2 <$N>^p"),
        ("{ echo start >&2; echo 1p; echo log >file; } | dc", "1p"),
        ("printf '3\\x52 %s %%\\n' \"$1\" | dc", "3R <$1> %"),
        ("echo 'a\\nb' | dc", "a\\nb"),
        ("echo -e 'a\\nb' | dc", "a\nb"),
        ("echo \"$((0x$1)) ${#2} -3\" | tr - _ | dc", "<$((0x$1))> <${#2}> _3"),
        ("x=\"`echo \\\"1 \\`date\\` p\\\" | dc`\"", "1 <\\`date\\`> p"),
        ("dc <<-E | cat\n\t1 $x\n\tp\n\tE\n", "1 <$x>\np"),
        ("case $1 in (x|dc) ;; esac", ""),
        ("sh -c 'echo 1p | dc'; eval \"dc -e 2p\"", "1p / 2p"),
        ("echo 'use: echo 1p | dc'; which dc; command -v dc; cd dc", ""),
    ] {
        assert_eq!(programs("s.bash", script), expected, "{script}");
    }
}

#[test]
fn what_reading_cannot_tell_is_not_examined() {
    for script in [
        "op=+; read op; dc -e \"1 2 $op p\"",
        "op=+; . ./settings; dc -e \"1 2 $op p\"",
        "dc -e \"1 2 ${op:-+} p\"",
        "dc -e \"${a[@]:1:2} + p\"",
        "dc -e \"$* + p\"",
        "echo 'a\\nb' | dc",
        "echo -e 1p | dc",
        "echo 2 3 * p | dc",
        "{ [ -f x ] && echo 1; echo p; } | dc",
        "ssh host 'echo 1p | dc'",
        "seq 3 | xargs dc -e",
    ] {
        assert_eq!(programs("s.sh", script), "?", "{script}");
    }
}

#[test]
fn a_makefile_gives_its_recipes_and_its_shell_functions() {
    let makefile = "N = 4\nCALC := dc\nX = $(shell echo '$(N) 2*p' | $(CALC)) # dc -e 9p\nall: ; dc -e 1p\n\t@x=$$(echo \"$$y \\\n\t1+p\" | dc)\n";
    assert_eq!(programs("Makefile", makefile), "<$(N)> 2*p / 1p / <$$y> 1+p");
}

#[test]
fn the_observer_is_what_surrounds_the_call() {
    let observer = |script: &str| -> Observer {
        read("s.bash", format!("{script}\necho end").as_bytes()).unwrap().calls[0].base.observer
    };
    for script in [
        "dc -e 1p && :",
        "if dc -e 1p; then :; fi",
        "set -e; x=$(dc -e 1p)",
        "dc -e 1p\n[ $? = 0 ]",
        "f() { dc -e 1p; }; f || :",
    ] {
        assert!(observer(script).sees_status, "{script}");
    }
    for script in [
        "dc -e 1p",
        "set -e; echo $(dc -e 1p)",
        "dc -e 1p | cat && :",
        "set -e; f() { local x=$(dc -e 1p); }; f",
    ] {
        assert!(!observer(script).sees_status, "{script}");
    }
    assert!(observer("x=$(dc -e 1p)").drops_final_newlines);
    assert!(
        !observer("x=$(dc -e 1p; echo)").drops_final_newlines
            && !observer("x=$(dc -e 1p | wc -c)").drops_final_newlines
    );
    assert_eq!(observer("x=$(dc -e 1p 2>&1)").messages, Destination::Captured);
    assert_eq!(observer("dc -e 1p >/dev/null").output, Destination::Discarded);
}

#[test]
fn no_file_crashes_the_reader() {
    assert_eq!(programs("s.sh", "echo {\u{f0079},b}; dc -e 1p"), "1p");
    for opening in ["{ ", "( ", "$(", "\"$(", "${x:-", "if ", "f() ", "a=(", "$((", "coproc ", "<("]
    {
        let problem = read("s.sh", format!("dc -e 1p; {}", opening.repeat(20_000)).as_bytes());
        let is_refused = problem.map_or_else(
            |problem| problem.to_string().contains("nested deeper"),
            |read| read.flaw.is_some(),
        );
        assert!(is_refused, "{opening}");
    }
    assert_eq!(programs("s.sh", &format!("echo 1p{} | dc", " | cat".repeat(20_000))), "?");
    assert!(
        read("s.sh", "dc -e 1p\n".repeat(500_000).as_bytes())
            .is_err_and(|problem| problem.to_string().contains("larger than"))
    );
}
