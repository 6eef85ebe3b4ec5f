//! `dckit fix --without-dc`, held to the real dc, shells, bcs and awks.

use crate::support;
use crate::support::sandbox::{Sandbox, snapshot};

/// Calls that are replaced. The script is run with the arguments 17 and 2.50.
const REPLACED: &str = r#"n=$# low=_5 hex=$(echo ff)
echo "$(dc -e "$n 8* 1+ p") `echo "$n 3 _2*-p" | dc`"
dc -e "$(printf 'a\nb\n' | wc -l) 100* 3/p ${#hex} 2%p"
i=0; while [ $i -lt 2 ]; do i=$(dc -e "$i 1+p"); echo $i; done
dc -e "$n 300^p"
k=1; for x in 1 2; do k=$(dc -e "$k 1+n 0p"); done; echo $k
zero=010; dc -e "$zero 1+p"
[ "$size" ] || size=4; dc -e "$size 2*p"
dc -e "$1 $2 r- 9 $n 3R -/ p"
dc -e "2k $1 3/ 0k 2/ p 4k $2 v p"
dc -e "$1 5~ r n [ and ]P n 10P"
dc -e "[$2% of ]P $1 n [ is ]P 3k $1 $2* 100/ p" >&1
dc -e "$1 sa [d*]sS la 1+ lSx $2 f"
dc -e "$low 2^ $1 +p"
echo "$1 _1* $(($1 * -1)) +p" | sed 's/-/_/g' | dc
echo "16i $hex 1+p" | tr a-f A-F | dc
dc -e "10 16i 2o $1 +p"
dc -e "$(dc -e "$1 2*p") d*p"
for x in 1 2; do total=$(dc -e "$total $x +p"); done; echo $total
half=$(dc <<END
1k # tenths
$1 2/p
END
)
cat <<END | dc - | sed 's/^/> /'
$half 1+p
END
{ echo "$1"; printf '%s *p\n' "$2"; } | dc
share() { dc -e "2k $1 $2 / p"; }; share 1 3; share "$1" 7
"#;

const LEFT: &str = r#"command -v dc >/dev/null || echo 'please check for dc' >&2
sum='3 4 +'
dc -e "$sum 2*p"
dc -e "$1 [d1-d1<f*]dsfx p"
echo "$1" | dc -e '?2*p'
dc -e "4k $1 p"
dc -e "$1 $2 p"
dc -e "$1 $2 /p" 2>/dev/null
dc -e "$(date +%N) $(date +%s) r-p"
dc -e "$((n += 1)) 2*p"
dc -e "8i 19 p"
dc -e "2 .5^p"
DC_LINE_LENGTH=9 dc -e '2 64^p'
timeout 5 dc -e '1 2+p'
sh -c 'dc -e "1 2+p"'
dc -e '1 2+p' # dckit: allow DC018
"#;

const MAKEFILE: &str = "N = 4\nM := $(shell echo 3)\nA := $(shell dc -e '$(N) 1+p')\nB != dc -e '1k $(M) 2/p'\nall:\n\t@echo $(A) $(B)\n\t@x=2.5; dc -e \"$$x $(N)*p\"\n";

/// `.ci/run` installs them all, and there none may be missing.
fn has_programs(sandbox: &Sandbox, programs: &[&str]) -> bool {
    let has_all =
        programs.iter().all(|own| sandbox.shell(&format!("command -v {own}")).status == 0);
    assert!(has_all || std::env::var_os("DCKIT_REQUIRE_GNU").is_none(), "{programs:?} are needed");
    if !has_all {
        eprintln!("a test of replacements is skipped: it needs {programs:?}");
    }
    has_all
}

#[test]
fn patches_and_reasons() {
    let sandbox = Sandbox::new();
    if !has_programs(&sandbox, &["bc", "awk"]) {
        return;
    }
    sandbox.write("a.sh", REPLACED);
    sandbox.write("left.sh", LEFT);
    sandbox.write("Makefile", MAKEFILE);
    sandbox.write("size.sh", "echo \"$(dc -e \"1k $1 1024/p\") KiB\"\r\n");
    let lines = [
        "cp a.sh old.sh; dckit fix --without-dc a.sh | tail -2; cat a.sh",
        "sh old.sh 17 2.50 > want 2>/dev/null; sh a.sh 17 2.50 | diff want - && dckit fix --without-dc a.sh",
        "cp old.sh a.sh; dckit fix --without-dc=awk a.sh | tail -2; sh a.sh 17 2.50 | diff want -",
        "cp left.sh old.sh; dckit fix --without-dc left.sh; echo $?; cmp left.sh old.sh",
        "make; dckit fix --without-dc --diff Makefile 2>/dev/null | tee patch; patch -p1 < patch; make",
        "dckit fix --without-dc=awk size.sh; sh size.sh 512; sh size.sh 1234567890123456; sh size.sh 1e3",
        r#"echo 'dc -e "12k $1 vp"; dc -e "2 100^p"' > s.sh; dckit fix --without-dc=awk s.sh | tail -3; sh s.sh 2"#,
        "echo 'x=$(dc -e \"1k $1 2/p\")' > s.sh; dckit fix --without-dc --from solaris s.sh",
    ];
    snapshot("without_dc", &sandbox.transcripts(&lines));
}

const VALUES: &str = "a=7 b=12.5 c=.025 e=123456789012345678901 m=_3.20 z=007 n=$# h=101\n";

/// Straight-line dc text that keeps its stack deep enough.
fn random_text(rng: &mut fastrand::Rng) -> String {
    let is_whole = rng.u8(..4) == 0;
    let operands: &[&str] = match is_whole {
        true => &["$a", "$n", "3", "_2", "1000003", "60", "4294967296"],
        false => &["$a", "$b", "$c", "$e", "$m", "$z", "2", "_5", "1.07", ".5", "10.00"],
    };
    let others: &[(&str, i32, i32)] = match is_whole {
        true => &[("3/", 1, 0), ("_7%", 1, 0)],
        false => &[
            ("v", 1, 0),
            ("2^", 1, 0),
            ("_1^", 1, 0),
            ("3k", 0, 0),
            ("0k", 0, 0),
            ("${a}k", 0, 0),
            ("16o", 0, 0),
            ("2i $h Ai", 0, 1),
            ("[x=]P", 0, 0),
        ],
    };
    // Each with how many values it needs, and how it changes their count.
    let commands = [
        ("+", 2, -1),
        ("-", 2, -1),
        ("*", 2, -1),
        ("/", 2, -1),
        ("%", 2, -1),
        ("~", 2, 0),
        ("r", 2, 0),
        ("d", 1, 1),
        ("3R", 3, 0),
        ("_3R", 3, 0),
        ("sxlxlx", 1, 1),
        ("p", 1, 0),
        ("n[ ]P", 2, -1),
    ];
    let (mut text, mut depth) = ("$a ".to_owned(), 1);
    for _ in 0..rng.u8(3..12) {
        let choices = [&commands[..], others].concat();
        let (word, needed, change) = choices[rng.usize(..choices.len())];
        let is_operand = needed > depth || rng.u8(..4) == 0;
        text += if is_operand { operands[rng.usize(..operands.len())] } else { word };
        text += " ";
        depth += if is_operand { 1 } else { change };
    }
    text + if depth > 1 { "+ f" } else { "2 * f" }
}

/// What each line of a script prints, on both streams, with `program` standing in for `name`.
fn outputs(
    sandbox: &Sandbox,
    shell: &str,
    script: &str,
    [name, program]: [&str; 2],
) -> Vec<String> {
    let line = format!(
        "mkdir -p bin; rm -f bin/*; ln -s $(command -v {program}) bin/{name}; PATH=$PWD/bin:$PATH {shell} {script} 1 2 2>&1"
    );
    sandbox.shell(&line).stdout.split("@\n").map(str::to_owned).collect()
}

fn without_last_zeros(printed: &str) -> Vec<&str> {
    let words = printed.split_whitespace();
    words
        .map(|word| {
            if word.contains('.') { word.trim_end_matches('0').trim_end_matches('.') } else { word }
        })
        .collect()
}

/// `DCKIT_OTHER_BC` may name one more, such as Howard's.
#[test]
fn random_calls_print_the_same_on_real_programs() {
    const CALLS: usize = 300;
    let Some(gnu) = support::gnu_dc("the test of replacements") else { return };
    let sandbox = Sandbox::new();
    let seed = std::env::var("DCKIT_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    let texts: Vec<String> = (0..CALLS).map(|_| random_text(&mut rng)).collect();
    let script: String = texts.iter().map(|text| format!("dc -e \"{text}\"; echo @\n")).collect();
    sandbox.write("dc.sh", VALUES.to_owned() + &script);
    sandbox.shell(
        "for tool in bc awk; do cp dc.sh $tool.sh; dckit fix --without-dc=$tool $tool.sh; done",
    );
    let wanted = outputs(&sandbox, "sh", "dc.sh", ["dc", gnu.to_str().unwrap()]);
    let other_bc = std::env::var("DCKIT_OTHER_BC").unwrap_or_default();
    for (shell, tool, program) in [
        ("dash", "bc", "bc"),
        ("bash", "bc", "bc"),
        ("zsh", "bc", "bc"),
        ("dash", "bc", "busybox"),
        ("dash", "bc", &other_bc),
        ("dash", "awk", "gawk"),
        ("bash", "awk", "mawk"),
        ("busybox sh", "awk", "busybox"),
    ] {
        if program.is_empty() || !has_programs(&sandbox, &[shell, program]) {
            continue;
        }
        let file = format!("{tool}.sh");
        let lines = std::fs::read_to_string(sandbox.path().join(&file)).unwrap();
        let printed = outputs(&sandbox, shell, &file, [tool, program]);
        let mut same = 0;
        for (index, line) in
            lines.lines().skip(1).enumerate().filter(|(_, line)| !line.starts_with("dc "))
        {
            let (got, want) = (&printed[index], &wanted[index]);
            // BusyBox 1.35 runs out of memory on the root of a zero with decimals.
            let has_error = want.contains("dc:")
                || ["divide by", "no exact result", "out of memory"]
                    .iter()
                    .any(|message| got.contains(message));
            // The other bcs drop the decimals of a zero, and keep those of the root of 1.
            let is_other_bc = tool == "bc" && program != "bc";
            let is_excused =
                has_error || is_other_bc && without_last_zeros(got) == without_last_zeros(want);
            assert!(
                got == want || is_excused,
                "{shell} and {program}: {}\n{line}\n{got}is not\n{want}",
                texts[index]
            );
            same += usize::from(got == want);
        }
        assert!(same > CALLS * 2 / 5, "{shell} and {program}: only {same}");
        eprintln!("{shell} and {program}: {same} of {CALLS} print the same");
    }
}
