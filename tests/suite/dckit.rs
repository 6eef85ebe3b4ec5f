//! The tools' reports, in snapshots/programs/.

use crate::support;
use crate::support::sandbox::{Sandbox, snapshot};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("growth.dc", "# compound growth\n[1.07 r ^]sg\n1.0 sa 3k 10 lgx p\n");
    sandbox.write("ask.dc", "? d* p\n");
    sandbox.write("ask.in", "12\n");
    sandbox.write("shell.dc", "!touch ran\n1p\n");
    sandbox.write("slow.toml", "extends = 'gnu'\narithmetic.power = 'stepwise'\n");
    sandbox
}

#[test]
fn compare() {
    let lines = [
        "dckit compare -e '3k 1.07 10^p'",
        "dckit compare -d gnu,sbase growth.dc",
        "dckit compare -d gnu,slow.toml --values - < growth.dc",
        "dckit compare -d gnu,sbase --json growth.dc",
        "dckit compare --input ask.in ask.dc",
        "dckit compare --input ask.in --values ask.dc",
        "dckit compare -d gnu,sysv -e '1 0/'",
        "dckit compare -d gnu,sysv -e '[q]x 2p'",
        "dckit compare -d gnu,sysv -e '1 2 r p'",
        "dckit compare -d gnu,sysv -e '1 # one, c\np'",
        "dckit compare -d gnu,sysv -e '2k 1v sa 7p [la 2*]x p'",
        "dckit compare -d sbase,gnu -i -e '5s\"n\" l\"n\"p' --values",
        "dckit compare -d gnu,sysv -e '27P [[2J]]P 16706P'",
        "dckit compare --max-steps 1000 -e '[lxx]dsxx'",
        "dckit compare --max-output 1K -d gnu,sysv -e '[q]sq [1p lxx]sx lqx lxx'",
        "dckit compare -d gnu,sbase -e '2[d*lxx]dsxx'",
        "dckit compare -d gnu -e '999999k [1 3/ 1 r/ sa lxx]dsxx'",
        "dckit compare -d gnu,sysv shell.dc; echo exit $?; find . -name ran",
        "dckit compare -d gnu --with dc shell.dc; echo exit $?; find . -name ran",
        "dckit compare -d gnu --with 'dc --dialect=sysv' -e '1p # !touch ran'; echo exit $?; find . -name ran",
        "dckit compare -d gnu --with dc -e '[hello!]p 1 2!<a # done!'",
        "dckit compare -d gnu --with dc --allow-shell shell.dc; echo exit $?; find . -name ran",
        "dckit compare -d gnu --with 'dc --dialect=sbase' growth.dc",
        "dckit compare -d gnu --with dc --timeout 1 --max-steps 100 -e '[lxx]dsxx'",
        "dckit compare -d gnu --with no-such-dc growth.dc",
        "dckit compare missing.dc",
        "dckit compare -d gnu,sbase -e '0[1+d100000>a]dsax 3k 1.07 10^p'",
        "echo '[1.07r^]sf' > lib.dc; echo '3k 10 lfx p' > main.dc; dckit compare -d gnu,sbase lib.dc main.dc; dckit trace lib.dc main.dc",
        "dckit compare -d gnu,bsd growth.dc",
    ];
    snapshot("compare", &sandbox().transcripts(&lines));
}

#[test]
fn check() {
    let lines = [
        "dckit check --from gnu --to sysv growth.dc missing.dc ask.dc",
        "dckit check --from gnu --to sysv --json growth.dc",
        "dckit check growth.dc",
        "dckit check --to sysv -e '[an error occurred]P 5sr lrp [a rare name]sm lmP [P]sp [run]lpx'",
        "dckit check --to sysv -e '[r]sa 150k 2 _1^ 3000;a'",
        "dckit check --to v4 -e '1.5 2k\tP 2Q 1 2!<a [abc]p'",
        "dckit check --from v4 --to gnu -e '1Sa 2K f'",
        "dckit check --from sbase --to gnu -i -e '16i 0ff s\"sum\" [a\\]b]p'",
        "dckit check --from gnu --to sbase -e '2v 1.0 [q]x 16i 5d*'",
        "dckit check --to sbase -e '3k 1.07 10^p'; dckit check --to sbase -e '[hi]P 10P'",
        "dckit check --from sysv --to gnu -e '1 0:a lap'",
        "dckit check --to sysv -e '[print a number]sz'",
        "dckit check --to sysv,macos -e '[r r r 3R]sf'",
        "dckit check --to all --short -e '[3R]sf'",
        "printf '1p\\r\\n' > dos.dc; dckit check --short --to gnu,macos dos.dc",
        "dckit check --short --to v4 -e '[d1-d1<f*]sf 25lfxp'",
        "for s in '5 -3*p' '1.5e+06 p' '16i 0ff p' '6i 16o' 20i '2i .1p' '1 3/p'; do dckit check --short --to gnu -e \"$s\"; done",
        "dckit check --to sysv --allow DC001 -e '[r]sf'; dckit check --to sysv -e '[dckit: allow DC001]sz [r]sf'",
        "echo '[r-]sf' > lib.dc; echo '1 2 lfx n' > main.dc; dckit check --short --to sysv --together lib.dc main.dc",
        "dckit explain 2; dckit explain DC999",
        "dckit check --to gnu -e '[é]P 5\u{a0}3 \u{2212}p'",
        "printf '[caf\\351]P 5\\2403\\033' | dckit check --to gnu -",
    ];
    snapshot("check", &sandbox().transcripts(&lines));
}

#[test]
fn port() {
    let lines = [
        "dckit port --from gnu --to sysv growth.dc",
        "dckit port --from sbase --to gnu growth.dc -o out.dc && dc out.dc",
        "dckit port --from sysv --to gnu -e '2k 2vp'",
        "dckit port --from sysv --to gnu --exact -e '2k 2vp'",
        "dckit port --from sysv --to gnu -e '321P [q 1p]x [[[q 2p]x]x 3p]x'",
        "dckit port --from v4 --to gnu -e '2K 1 3/P 5Sa [d*]Sb f'",
        "dckit port --from sbase --to gnu -i -e '16i 0ff s\"total\" l\"total\"p [a\\]b]p'",
        "dckit port --from gnu --to v4 -e '[[done]p]sa 1 2!<a 7 2~ n AP Sb Lb p'",
        "dckit port --from gnu --to sysv -e '[q]sq 1 1=q 2p'",
        "dckit port --from gnu --to sysv ask.dc",
        "dckit port --from gnu --to sysv ask.dc --input ask.in",
        "echo '3 4 r' > r.in; dckit port --from gnu --to sysv ask.dc --input ask.in --input r.in",
        "dckit port --from gnu --to sysv -e '[r-]sf'",
        "dckit port --from gnu --to sysv --max-steps 100 -e '[1plxx]dsxx'",
        "dckit port --from gnu --to sysv shell.dc; echo exit $?; find . -name ran",
        "dckit port --from gnu --to v4 growth.dc -o none.dc; echo exit $?; find . -name none.dc",
        "dckit port --from gnu --to sysv -e '150k'",
        "dckit port --from gnu --to sysv -e '1 2+n'; dckit port --from gnu --to macos --reserve GH -e '[3R]sf'",
        "echo '[r-]sf' > lib.dc; echo '1 2 r lfx p' > main.dc; mkdir new; dckit port --from gnu --to sysv lib.dc main.dc -o new; head new/*",
        "dckit port --from gnu --to macos --with 'dc --dialect=macos' -e '1 2 3 3Rp' >/dev/null",
        "dckit port --from gnu --to gnu-1.5 --with 'dc --dialect=macos' -e '1 2 3 3Rp'",
        "dckit port --from gnu --to sysv -e '[k]sf 5 [20*]x lfx 1 3/p'",
        "dckit port --from gnu --to sysv -e '5 112a x'",
        "for n in $(seq 300); do echo \"1s\\\"r$n\\\"\"; done | dckit port --from sbase --to gnu -i - 2>&1 | head -4",
        "ln -s growth.dc link.dc; dckit port --from gnu --to sysv growth.dc -o link.dc",
        "dckit port --from gnu --to sysv growth.dc -o nowhere/out.dc",
    ];
    snapshot("port", &sandbox().transcripts(&lines));
}

#[test]
fn snap() {
    let sandbox = sandbox();
    sandbox.write("suite/bytes.dc", "0P 255P 13P [\\x41 '''\"\"\"]P 2 300^p 1 0/");
    sandbox.write("suite/deep/ask.dc", "? d* p\n");
    sandbox.write("suite/deep/ask.in", "12\n");
    let lines = [
        "dckit snap test suite",
        "dckit snap record -d gnu,slow.toml suite",
        "cat suite/bytes.dc.snap",
        "cd suite/deep && dckit snap test ..",
        "dckit snap record suite",
        "echo 13 > suite/deep/ask.in; dckit snap test -d gnu suite",
        "dckit snap test -d gnu,v4 --json suite/deep",
        "dckit snap record -d gnu suite/deep/ask.dc",
        "dckit snap record -d sysv --with 'dc --dialect=sbase' ask.dc; cat ask.dc.snap; dckit snap test ask.dc",
        "dckit snap test --with 'dc --dialect=v4' ask.dc",
        "dckit snap test --with dc suite/bytes.dc",
        "echo '.5p 2 300^p' > half.dc; dckit snap record half.dc >/dev/null; dckit snap test --values --as solaris half.dc",
        "dckit snap record growth.dc >/dev/null; dckit snap test --values --as sbase growth.dc",
        "head -c 60 ask.dc.snap > suite/bytes.dc.snap; dckit snap test suite missing.dc",
        "sed -i 's/version = 3/version = 4/' ask.dc.snap; dckit snap record ask.dc; echo exit $?; grep version ask.dc.snap",
        "dckit snap record shell.dc; echo exit $?; find . -name ran -o -name shell.dc.snap",
        "echo '[lxx]dsxx' > loop.dc; dckit snap record --max-steps 50 loop.dc; echo exit $?; find . -name loop.dc.snap",
        "mkdir empty; dckit snap test empty -",
    ];
    snapshot("snap", &sandbox.transcripts(&lines));
}

#[test]
fn trace_and_dialects() {
    let lines = [
        "dckit trace --dialect sbase growth.dc",
        "dckit trace --input ask.in ask.dc",
        "dckit trace -d v4 -e '2 200^ [p 0/ 5]x'",
        "dckit trace --max-steps 7 -e '[lxx]dsxx'",
        "dckit trace shell.dc",
        "dckit dialects gnu gnu-1.4.1",
        "dckit dialects gnu slow.toml",
        "dckit dialects gnu gnu",
    ];
    snapshot("trace_and_dialects", &sandbox().transcripts(&lines));
}

#[test]
fn files_of_every_format_version_still_open() {
    let formats = support::repository().join("tests/formats");
    let ran = support::run(
        Sandbox::new().command("dckit").args(["snap", "test", "--allow-shell"]).arg(formats),
        b"",
    );
    assert!(ran.stdout.ends_with("5 passed, 0 changed, 0 missing, 0 trouble\n"), "{ran:?}");
}

#[test]
fn manuals_show_the_arguments_of_options() {
    let page =
        Sandbox::new().shell("dckit man -o man && cat man/dckit.1").stdout.replace("\\-", "-");
    let synopsis = page.lines().find(|line| line.starts_with("dckit port ")).unwrap();
    assert!(synopsis.contains("--expression <SCRIPT>"), "{synopsis}");
    assert!(page.contains(r"--reserve\fR \fI<REGISTERS>"));
}

#[test]
fn manuals_and_completions_cover_every_option() {
    let sandbox = Sandbox::new();
    for (program, helps) in [
        ("dc", &[""][..]),
        ("dckit", &["compare", "check", "port", "trace", "snap test", "dialects"]),
    ] {
        let page = sandbox
            .shell(&format!("dckit man -o man && cat man/{program}.1"))
            .stdout
            .replace("\\-", "-");
        let completions = sandbox.shell(&format!("dckit completions bash {program}")).stdout;
        let help: String = helps
            .iter()
            .map(|tool| sandbox.shell(&format!("{program} {tool} --help")).stdout)
            .collect();
        let options: Vec<&str> =
            help.split([' ', '\n', ',']).filter(|word| word.starts_with("--")).collect();
        assert!(options.len() > 10);
        options.iter().for_each(|option| {
            assert!(page.contains(option) && completions.contains(option), "{program} {option}")
        });
    }
}
