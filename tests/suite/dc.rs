//! The `dc` program: its options, sources and streams.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use crate::support;
use crate::support::sandbox::Sandbox;

#[test]
fn the_dialect_comes_from_the_flag_then_the_name_then_the_environment() {
    let sandbox = Sandbox::new();
    sandbox.shell("ln -s \"$(command -v dc)\" dc-v4; ln -s dc-v4 dc-latest");
    let root = |start: &str| sandbox.shell(&format!("{start} -e '2k 1vp'")).stdout;
    assert_eq!(root("dc"), "1\n");
    assert_eq!(root("DC_DIALECT=sysv dc"), "1.00\n");
    assert_eq!(root("DC_DIALECT=sysv ./dc-v4"), "     10\n");
    assert_eq!(root("DC_DIALECT=sysv ./dc-v4 --dialect=gnu"), "1\n");
    assert_eq!(root("DC_DIALECT= ./dc-latest"), "1\n");
}

#[test]
fn options_and_their_mistakes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "base.toml",
        "extends = 'sysv'\n[commands]\nr = 'swap'\nP = 'none'\n[limits]\nprecision = 5\n",
    );
    sandbox.write(
        "sub/mine.toml",
        "version = 1\nextends = '../base.toml'\nmessages.bad_precision = 'at most {limit}'\n",
    );
    let bad = [
        "extends = 'gnu'\ncolour = 1",
        "extends = 'gnu'\n[arithmetic]\npower = 'fast'",
        "extends = 'gnu'\nlimits.stack = -1",
        "extends = 'gnu'\ncommands.r = 'reverse'",
        "extends = 'gnu'\ncommands.abc = 'swap'",
        "extends = 'gnu'\nmessages.stack_empty = '{what}'",
        "extends = 'gnu'\nsyntax.blanks = '0'",
        "extends = 'bsd'",
        "extends = 'bad.toml'",
        "version = 2",
        "description = 'alone'",
        "extends = ",
    ];
    let mut text = sandbox.transcripts(&[
        "dc --dialect=sub/mine.toml -e '1 2r f P 6k'",
        "dc --dialect=bsd",
        "dc --dialect=missing.toml",
        "dc -i",
        "dc --frobnicate",
        "dc --max-memory=lots",
        "dc -V",
        "dc --ver",
        "dc -h",
        "dc -e '[1p]sa 1 1' -e=a -e 5 --expr -p",
        "dc -e \"$(printf '[\\351]p')\"",
        "for n in '' 0x10 011 1 3x; do DC_LINE_LENGTH=$n dc -e '2 70^p'; done",
        "dc -e 1p > /dev/full",
        "dc < .",
        "printf '1\\302\\2402+p' | dc",
        "printf 12 > a.dc; echo 34p | dc --dialect=v4 a.dc ignored.dc",
        "printf '[?]sa 1 2>a\\n7p' > a.dc; for d in gnu gnu-1.4.1; do echo 5p | dc --dialect=$d a.dc; done",
    ]);
    for profile in bad {
        sandbox.write("bad.toml", profile);
        text += &support::transcript(
            &format!("dc --dialect=bad.toml, holding\n{profile}"),
            &sandbox.shell("dc --dialect=bad.toml"),
        );
    }
    support::sandbox::snapshot("dc", &text.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn a_line_is_answered_before_the_next_is_read() {
    for dialect in support::MAIN_DIALECTS {
        let sandbox = Sandbox::new();
        let mut dc = sandbox
            .command("dc")
            .arg(format!("--dialect={dialect}"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = dc.stdin.take().unwrap();
        let mut output = BufReader::new(dc.stdout.take().unwrap());
        for (question, answer) in [("2 3+p\r\n", "5"), ("[d*\r\np]x\r\n", "25"), ("1+p", "26")] {
            input.write_all(question.as_bytes()).unwrap();
            let mut line = String::new();
            output.read_line(&mut line).unwrap();
            assert_eq!(line.trim(), answer);
        }
        drop(input);
        assert!(dc.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    let mut dc = sandbox
        .command("dc")
        .args(["-e", "[1plxx]dsxx"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    dc.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = dc.wait_with_output().unwrap();
    assert_eq!(
        (std::os::unix::process::ExitStatusExt::signal(&output.status), &output.stderr[..]),
        (Some(13), &b""[..])
    );
}

#[test]
fn runaway_scripts_end_at_the_default_limits_within_4_gb() {
    let scripts = [
        ("9 2000000000^p", "digits"),
        ("2000000000k 1 3/p", "digits"),
        ("2000000000k 2vp", "digits"),
        ("[lxx1]dsxx", "depth"),
        ("[1lxx]dsxx", "values"),
        ("[1Salxx]dsxx", "values"),
        ("9 99999^ [d1+lxx]dsxx", "memory"),
    ];
    for (script, limit) in scripts {
        let ran = Sandbox::new().shell(&format!("ulimit -v 4000000; dc -e '{script}'"));
        assert!(
            ran.status == 1
                && ran.stderr.starts_with("dc: ")
                && ran.stderr.ends_with(&format!("(--max-{limit})\n")),
            "{script}: {ran:?}"
        );
    }
}

/// A heap that has grown large takes long steps, which a limit might not allow.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_heap_of_some_megabytes_fits_under_a_tight_limit() {
    let script = "9 9999^ 2000si [d1+ li1-dsi0<a]dsax zp";
    for limit in ["", "ulimit -d 24000;"] {
        let ran = Sandbox::new().shell(&format!("{limit} dc -e '{script}'"));
        assert_eq!((ran.status, &*ran.stdout), (0, "2001\n"), "{ran:?}");
    }
}

#[test]
fn loops_and_long_scripts_take_constant_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("long.dc", format!("0 {}p", "[1+]x # a new macro each time\n".repeat(600_000)));
    assert_eq!(sandbox.shell("dc --max-memory=8M long.dc").stdout, "600000\n");
    for dialect in support::MAIN_DIALECTS {
        let ran = sandbox.shell(&format!("dc --dialect={dialect} --max-depth=2 --max-memory=100K -e '[lbx]sa [1+d 300000>a]sb 0 lax p'"));
        assert_eq!(ran.stdout.trim(), "300000");
    }
}

#[test]
fn a_file_in_another_encoding_is_named_as_such() {
    let sandbox = Sandbox::new();
    let utf_32 =
        |text: &str| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<u8>>();
    let unmarked = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let files = [
        (utf_32("\u{feff}2 3+p\n"), utf_32("\u{feff}echo 1p | dc\n")),
        (unmarked("2 3+p\n"), unmarked("echo 1p | dc\n")),
    ];
    for (dc_script, shell_script) in files {
        sandbox.write("a.dc", dc_script);
        sandbox.write("a.sh", shell_script);
        for command in ["dc a.dc", "dckit check --to gnu a.dc", "dckit check --to macos a.sh"] {
            let said = sandbox.shell(&format!("{command} 2>&1")).stdout;
            assert!(said.contains("UTF-32") && said.contains("save it as UTF-8"), "{said}");
        }
    }
}

#[test]
fn utf_16_that_is_cut_short_draws_a_message() {
    let sandbox = Sandbox::new();
    sandbox.write("a.dc", b"\xff\xfe1\0p\0\n\0x");
    let ran = sandbox.shell("dc < a.dc");
    assert!(ran.stdout == "1\n" && ran.stderr.contains("unimplemented"), "{ran:?}");
}

#[test]
fn only_a_line_end_outside_a_string_says_how_lines_end() {
    let sandbox = Sandbox::new();
    for (script, printed) in [
        ("[OK\r\n]P\n", "OK\r\n"),
        ("[OK\r\n]P", "OK\r\n"),
        ("5s[\r\nl[p\r\n", "5\n"),
        ("5ss[OK\r\n]P\n", "OK\r\n"),
        ("[OK\r\n]P\r\n1p\r\n", "OK\n1\n"),
        ("# [\r\n[OK\r\n]P\r\n", "OK\n"),
    ] {
        sandbox.write("a.dc", script);
        let ran = sandbox.shell("dc < a.dc");
        assert_eq!((&ran.stdout[..], &ran.stderr[..]), (printed, ""), "{script:?}");
    }
}

#[test]
fn saved_files_give_the_clean_files_result_everywhere() {
    let clean = "#!/usr/bin/dc\n[café\nnoir]p\n2k 2 3/p 1 2 r p\n";
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let variants = [
        clean.trim_end().into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        marked.clone().into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
    ];
    let everything = "for d in gnu sysv v4 sbase; do dc --dialect=$d -f a.dc; dc --dialect=$d < a.dc; done; dckit compare a.dc; dckit trace a.dc;
        dckit check --short --allow DC007 --to sysv a.dc; dckit port --from gnu --to sysv a.dc; dckit snap test a.dc";
    let sandbox = Sandbox::new();
    sandbox.write("a.dc", clean);
    sandbox.shell("dckit snap record a.dc");
    let expected = sandbox.shell(everything);
    assert!(
        expected.stdout.contains("--> a.dc:4:14")
            && expected.status == 0
            && !expected.stderr.contains("43 is"),
        "{expected:?}"
    );
    for variant in variants {
        sandbox.write("a.dc", &variant);
        let ran = sandbox.shell(everything);
        assert_eq!(ran, expected, "{variant:?}");
    }
}

#[test]
fn a_shell_command_is_never_an_option_of_the_shell() {
    let ran = Sandbox::new().shell("dc -e '!-x 2>/dev/null; echo $?'");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("127\n", ""));
}
