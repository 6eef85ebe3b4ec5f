//! How `dc` treats its standard streams.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support;
use crate::support::sandbox::Sandbox;

#[test]
fn a_seekable_input_is_left_just_after_what_was_used() {
    let sandbox = Sandbox::new();
    sandbox.write("n.txt", "1\n2\n3\n4\n");
    let ran = sandbox.shell("while read a; do dc -e \"$a ?+p\"; done < n.txt");
    assert_eq!(ran.stdout, "3\n7\n");

    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let long = "0sa\n".repeat(50_000);
    let cases: [(Vec<u8>, Vec<u8>); 6] = [
        ("1p q\n".into(), "rest\n".into()),
        ("1p [q]x".into(), " rest".into()),
        (format!("{long}1p q\n").into(), long.into()),
        ("1p\r\nq\r\n".into(), "rest\r\nmixed\nend\r".into()),
        ("1p\rq\r".into(), "rest\rend\r".into()),
        // UTF-16 is read whole.
        (wide("\u{feff}1p\r\nq\r\nr\u{e9}st"), Vec::new()),
    ];
    for (used, rest) in cases {
        sandbox.write("script", [&used[..], &rest].concat());
        assert_eq!(
            sandbox.shell("(dc; cat) < script").stdout,
            format!("1\n{}", support::latin1(&rest))
        );
    }
}

#[test]
fn output_arrives_while_dc_goes_on_computing() {
    let endless = ["[lxx]dsxx", "3 7 99999^ d2+ |", "9 5000^ [dd*vsa lxx]dsxx"];
    for (lines, rest) in [1, 50].into_iter().flat_map(|lines| endless.map(|rest| (lines, rest))) {
        let sandbox = Sandbox::new();
        let script = format!("0[1+pd{lines}>a]dsax {rest}");
        let mut command = sandbox.command("timeout");
        let mut dc =
            command.args(["60", "dc", "-e", &script]).stdout(Stdio::piped()).spawn().unwrap();
        let last = BufReader::new(dc.stdout.take().unwrap()).lines().nth(lines - 1);
        // To the whole group, since `timeout` may not know its child yet.
        sandbox.shell(&format!("kill -TERM -{}", dc.id()));
        dc.wait().unwrap();
        assert_eq!(last.map(Result::unwrap), Some(lines.to_string()), "{script}");
    }
}

#[test]
fn a_stream_that_does_not_work_is_reported() {
    let unwritable = "dc: error writing to stdout: Bad file descriptor\n1\n";
    let unreadable = "dc: error reading input: Bad file descriptor\n1\n";
    for (line, expected) in [
        ("dc -e 1p >&-", unwritable),
        ("dc -e 1p 1</dev/null", unwritable),
        ("dc <&-", unreadable),
        ("echo '?' > a.dc; dc a.dc <&-", unreadable),
        ("dc -e 1 <&-", "0\n"),
        ("dckit dialects >&-", "dckit: error writing to stdout: Bad file descriptor\n2\n"),
    ] {
        assert_eq!(
            Sandbox::new().shell(&format!("{line}; echo $? >&2")).stderr,
            expected,
            "{line}"
        );
    }
    let ignored = "trap '' PIPE; { dc -e '[1plxx]dsxx'; echo $? >&2; } | head -1";
    assert_eq!(
        Sandbox::new().shell(ignored).stderr,
        "dc: error writing to stdout: Broken pipe\n1\n"
    );
}
