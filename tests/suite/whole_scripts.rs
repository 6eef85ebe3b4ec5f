//! Builds whole shell scripts at random, ports and fixes them, and runs them before and after under real
//! shells, with the engine as `dc`.

use fastrand::Rng;

use crate::support::sandbox::Sandbox;

const TARGETS: [&str; 5] = ["macos", "busybox", "openbsd", "gnu-1.5", "solaris"];

fn pick<'t>(rng: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[rng.usize(..choices.len())]
}

/// dc text, in which `@` is a value.
fn text(rng: &mut Rng) -> &'static str {
    pick(
        rng,
        &[
            "@ @ + p",
            "@ @ @ 3R - * p",
            "@ @ @ _3R f",
            "[n = ]n @ d * p",
            "@ 2 * n 10P",
            "@ @ ~ f",
            "2k @ 7 / p",
            "@ 5 11 | p",
            "@ @ r - p",
            "[3R]sx @ @ 9 lxx p",
            "@ 3 + n",
            "[a]P @ p",
            "16o @ 31 * p",
            "@ @ @ @ 4R + f",
            "@ 9 % 2 + [d 1 - d 1 <f *]dsfx p",
            // These go another way for one value, 4711, which no sample is likely to be.
            "[@]sa @ 4712 1-=a [found: ]n f",
            "[5 6 3R]sa 1 @ d 4710 1+=a [x]n + p",
            "[[rare]n]sa @ d 4700 11+=a n",
            "[c]sa 1 2 3 @ 4710 1+=a 8 9 3R f",
            // In these, `?` stands for an argument that is a macro or other code.
            "? sf @ 2 3 lfx 3R f",
            "? x @ 1 2 3R p la p",
            "? x [is ]n z p",
        ],
    )
}

/// A command that gives dc some text, and the lines that must come before it.
fn call(rng: &mut Rng, number: usize) -> (String, String) {
    let text = text(rng);
    let mut pieces = text.split('@');
    let mut double = pieces.next().unwrap().to_owned();
    let mut single = double.clone();
    for piece in pieces {
        let value = pick(rng, &["$1", "${2}", "$a", "12", "$(($1 + 1))", "${3:-4}"]);
        double += &format!("{value}{piece}");
        single += &format!("'\"{value}\"'{piece}");
    }
    let (double, single) = (double.replace('?', "$4"), single.replace('?', "'\"$4\"'"));
    let word = if rng.bool() { format!("\"{double}\"") } else { format!("'{single}'") };
    let dc = pick(rng, &["dc", "dc", "dc -", "$DC", "command dc"]);
    let name = format!("v{number}");
    match rng.u8(..11) {
        0 => (String::new(), format!("echo {word} | {dc}")),
        1 => (String::new(), format!("printf '%s\\n' {word} | {dc} 2>/dev/null")),
        2 => (String::new(), format!("dc -e {word}")),
        3 => (String::new(), format!("dc 2>&1 --expression={word}")),
        4 => (String::new(), format!("{{ echo note >&2; echo {word}; }} | {dc}")),
        5 => (format!("{name}={word}\n"), format!("echo \"${name}\" | {dc}")),
        6 => (format!("{name}={word}\necho \"text: ${name}\"\n"), format!("dc -e \"${name}\"")),
        7 => (format!("{name}={word}\ndc -e \"1 2 ${name}\"\n"), format!("dc -e \"${name}\"")),
        8 => (
            format!("{name}() {{ echo \"$1\" | {dc}; }}\n{name} '1 2+p'\n"),
            format!("{name} {word}"),
        ),
        9 => (
            format!("{name}={word}\n[ \"$1\" = 7 ] && {name}='1 2 3 3R p'\n"),
            format!("dc -e \"${name}\""),
        ),
        _ => (
            format!("{name}() {{\n{dc} <<END\n{double}\nEND\n}}\n"),
            format!("{name} \"$1\" \"$2\" 4 \"$4\""),
        ),
    }
}

fn script(rng: &mut Rng) -> String {
    let mut script = "#!/bin/sh\nDC=dc a=$2\n".to_owned();
    for number in 0..rng.usize(1..4) {
        let (before, call) = call(rng, number);
        let frame = pick(
            rng,
            &[
                "@",
                "x=$(@); echo \"<$x>\"",
                "x=`@`; echo \"<$x>\"",
                "@ >out; cat out",
                "@ && echo fine",
                "for i in 1 2; do @; done",
                "@ | cat",
            ],
        );
        script += &(before + &frame.replace('@', &call) + "\n");
    }
    script
}

/// Returns how many scripts had to be changed to work, and were.
fn try_scripts(seeds: std::ops::Range<u64>) -> usize {
    let sandbox = Sandbox::new();
    let run = |name: &str, dialect: &str| {
        let ran = sandbox.shell(&format!(
            "export DC_DIALECT={dialect}; dash {name} 7 3 '' '[2+]'; echo $?; bash {name} 20 9 5 '[7 8sa]'
dash {name} 4711 4711 4711 '[[s]Sa 1 2]'"
        ));
        // Solaris alone puts a zero before the point.
        (ran.stdout.replace("0.", "."), ran.status)
    };
    let mut fixed = 0;
    for seed in seeds {
        let original = script(&mut Rng::with_seed(seed));
        let target = TARGETS[seed as usize % TARGETS.len()];
        sandbox.write("s.sh", &original);
        sandbox.write("fixed.sh", &original);
        let wanted = run("s.sh", "gnu-1.4.1");
        let was_broken = run("s.sh", target) != wanted;
        let context = |name: &str| {
            format!(
                "seed {seed}, {target}:\n{original}\nbecame\n{}",
                std::fs::read_to_string(sandbox.path().join(name)).unwrap()
            )
        };

        let check = sandbox.shell(&format!("dckit check --to {target} s.sh"));
        assert!(!(was_broken && check.stdout.contains(": safe")), "{}", context("s.sh"));
        if sandbox.shell(&format!("dckit port --from gnu --to {target} s.sh -o ported.sh")).status
            == 0
        {
            assert_eq!(run("ported.sh", target), wanted, "{}", context("ported.sh"));
        }
        let long = if seed % 4 == 0 { "" } else { "--long" };
        let fix = sandbox.shell(&format!("dckit fix {long} --to {target} fixed.sh"));
        assert_eq!(run("fixed.sh", "gnu-1.4.1"), wanted, "{}", context("fixed.sh"));
        if fix.status == 0 && fix.stdout.ends_with("0 notes\n") {
            assert_eq!(run("fixed.sh", target), wanted, "{}", context("fixed.sh"));
        }
        fixed += usize::from(was_broken && run("fixed.sh", target) == wanted);
        assert_eq!(
            sandbox.shell(&format!("dckit fix {long} --diff --to {target} fixed.sh")).stdout,
            "",
            "{}",
            context("fixed.sh")
        );
    }
    fixed
}

#[test]
fn whole_scripts_run_as_they_did() {
    assert!(try_scripts(0..25) >= 8);
}

#[test]
#[ignore = "a long sweep"]
fn many_whole_scripts_run_as_they_did() {
    let fixed = try_scripts(25..600);
    assert!(fixed >= 190, "{fixed}");
}
