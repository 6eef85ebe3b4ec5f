//! The fast loop against the full commands, and the parts that only long runs reach.

use fastrand::Rng;

use crate::dialect::{Op, built_in_names};
use crate::fuzzing::{call, call_both_ways, run_both_ways};
use crate::support::programs::{Programs, Vocabulary};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Conditions;
use crate::{Profile, Runner};

fn stdout(dialect: &str, script: &str) -> String {
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    Runner::new(&Profile::load(dialect).unwrap())
        .no_limits(true)
        .run(script.as_bytes(), &b""[..], &mut stdout, &mut stderr)
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&stderr), "");
    String::from_utf8(stdout).unwrap()
}

#[test]
fn random_loops_run_the_same_fused_and_in_full() {
    for (seed, dialect) in built_in_names().enumerate() {
        let profile = Profile::load(dialect).unwrap();
        let mut vocabulary = Vocabulary::of(dialect);
        vocabulary.mistakes = !profile.rules.errors.end_run;
        let mut programs = Programs::new(seed as u64, vocabulary);
        // A macro takes the fast loop once it is compiled and its registers are set, so it must repeat.
        let mut run = || {
            run_both_ways(
                &profile,
                format!("3sc [{} lc1-dsc0<z]dszx f", programs.program()).as_bytes(),
                false,
                Conditions::DEFAULT,
            )
        };
        assert!((0..700).filter(|_| run()).count() > 630, "{dialect}");
    }
}

#[test]
fn every_fused_form_agrees_at_the_edges_of_a_word() {
    let values = [
        "0",
        "1",
        "_1",
        "2",
        "_7",
        "7",
        "9223372036854775807",
        "_9223372036854775808",
        "4294967296",
        "1.5",
        "2 127^",
        "2 200^",
        "3 200^",
        "0 3 200^-",
        "1.5 200^",
        "3 200^1+",
        "7 2000^",
        "[text]",
    ];
    let rng = &mut Rng::with_seed(1);
    for dialect in built_in_names() {
        let profile = Profile::load(dialect).unwrap();
        let mut finished = 0;
        for operands in [
            "la z sc lb z sc",
            "lb z sc la",
            "lb la",
            "la z sc la",
            "la z sc lb",
            "la lb",
            "la la",
            "la d",
            "la z sc d lb",
            "la z sc d",
        ] {
            for command in [
                "+", "-", "*", "/", "%", "<t", "=t", ">t", ":c", ";c", "Sc Lc", "sc Lc", "r", "~",
                "",
            ] {
                for target in ["", "sa", "dsa", "sb", "dsc"] {
                    for _ in 0..2 {
                        let [a, b] = [(); 2].map(|()| rng.choice(values).unwrap());
                        let precision = rng.choice([0, 0, 3]).unwrap();
                        let script = format!(
                            "{precision}k {a}sa {b}sb 0sc [1p]st [{operands}{command}{target} f c]sm lmx lmx lmx lap lbp lcp"
                        );
                        finished += usize::from(run_both_ways(
                            &profile,
                            script.as_bytes(),
                            false,
                            Conditions::DEFAULT,
                        ));
                    }
                }
            }
        }
        assert!(finished > 800, "{dialect}: {finished}");
    }
}

/// A result that nothing else refers to is written over by the next operation.
#[test]
fn chains_of_operations_on_long_numbers_agree_fused_and_in_full() {
    let rng = &mut Rng::with_seed(8);
    let values = [
        "3 200^",
        "0 3 200^-",
        "7 113^",
        "2 192^",
        "2 127^",
        "1.5 150^",
        "3 900^",
        "5",
        "0",
        "0.00",
        ".5",
    ];
    let first = ["la", "la lb+", "la lb-", "lb la-", "la 1*", "la lc+", "lc d+"];
    let next = [
        "lb+", "lb-", "lc-", "1+", "0-", "0*", "lb 1*+", "la 1*-", "10%", "0%", "10~+", "64~-",
        "2^", "", "", "",
    ];
    let last = ["sa", "sb", "sc", "dsa", "dsc", "p", "d0<t"];
    for profile in Profile::built_in() {
        let mut finished = 0;
        for _ in 0..300 {
            let [a, b, c] = [(); 3].map(|()| rng.choice(values).unwrap());
            let precision = rng.choice([0, 0, 0, 3]).unwrap();
            let chains = [(); 2].map(|()| {
                [&first[..], &next, &next, &last].map(|words| *rng.choice(words).unwrap()).join(" ")
            });
            let body = chains.join(" ");
            let script = format!(
                "{precision}k {a}sa {b}sb {c}sc [1p]st [{body} 1 f c]sm lmx lmx lmx lap lbp lcp laXp"
            );
            finished +=
                usize::from(run_both_ways(&profile, script.as_bytes(), false, Conditions::DEFAULT));
        }
        assert!(finished > 200, "{}: {finished}", profile.name());
    }
}

const EDGES: [&str; 24] = [
    "0",
    "1",
    "_1",
    "2",
    "3",
    "_3",
    "10",
    "65",
    "255",
    "256",
    "0.00",
    ".5",
    "_.05",
    "2.0",
    "12.125",
    "134217729",
    "9223372036854775807",
    "2 127^",
    "2 200^",
    "[]",
    "[text]",
    "[a\\nb]",
    "[two\nlines]",
    "[A]",
];

#[test]
fn every_command_agrees_fused_and_in_full() {
    let rng = &mut Rng::with_seed(3);
    let conditions = Conditions { max_steps: 2000, ..Conditions::DEFAULT };
    for profile in Profile::built_in() {
        let commands = profile.rules.commands().filter(|(_, op)| {
            !op.names_register() && ![Op::Shell, Op::Comment, Op::SetInputBase].contains(op)
        });
        for (spelling, op) in commands {
            let is_costly = |value: &&str| value.len() > 8 || value.ends_with('^');
            let is_sized =
                [Op::Power, Op::SetScale, Op::ShiftLeft, Op::ShiftRight, Op::SetPrecision]
                    .contains(&op);
            let mut finished = 0;
            for _ in 0..40 {
                let [a, b] = [(); 2].map(|()| rng.choice(EDGES).unwrap());
                let top = rng
                    .choice(
                        EDGES
                            .into_iter()
                            .filter(|value| !(is_sized && is_costly(value)))
                            .collect::<Vec<_>>(),
                    )
                    .unwrap();
                let setting = rng.choice(["", "", "", "3k", "16o", "7o"]).unwrap();
                // The first round, in which the macros are compiled, has operands that no command minds.
                let script = format!(
                    "1sa 1sb 1sc [la lb lc {spelling} 7 ]sm [lmx 8 ]sn [lnx 9 ]sw [lwx Kz f c ]sy lyx {a}sa {b}sb {top}sc {setting} lyx lyx Ao 1 70^p 10 67^p"
                );
                finished +=
                    usize::from(run_both_ways(&profile, script.as_bytes(), false, conditions));
            }
            assert!(finished > 20, "{} {spelling}", profile.name());
        }
    }
}

#[test]
fn short_output_wraps_and_counts_columns_as_in_full() {
    let rng = &mut Rng::with_seed(4);
    // With these, a number ends at or near the end of a line, or takes each way of being spelled.
    let longer =
        ["10 67^", "10 68^", "_10 69^", "3 290^", "3 600^", "70k 1 7/ 0k", "81k _1 70/ 0k"];
    let values = [&EDGES[..], &longer].concat();
    for profile in Profile::built_in() {
        let commands: Vec<_> = [Op::Print, Op::PrintInline, Op::PrintInline, Op::PrintBytes]
            .into_iter()
            .filter_map(|op| profile.rules.spelling(op))
            .collect();
        for _ in 0..150 {
            let mut print =
                |_| format!("{} {} ", rng.choice(&values).unwrap(), rng.choice(&commands).unwrap());
            let body: String = (0..3).map(&mut print).collect();
            let script = format!(
                "{}o 20sc [{body} c lc1-dsc0<z]dszx 3 150^p",
                rng.choice([10, 10, 2, 7, 16, 100]).unwrap()
            );
            assert!(run_both_ways(&profile, script.as_bytes(), false, Conditions::DEFAULT));
        }
    }
}

/// Gives a byte at a time, so that nothing can be seen ahead.
struct ByteAtATime<'a>(&'a [u8]);

impl std::io::Read for ByteAtATime<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn run_input(profile: &Profile, input: impl std::io::Read) -> (Vec<u8>, Vec<u8>) {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    Runner::new(profile).run(input, &b""[..], &mut stdout, &mut stderr).unwrap();
    (stdout, stderr)
}

#[test]
fn long_scripts_run_the_same_as_they_are_read() {
    let rng = &mut Rng::with_seed(5);
    let plain: Vec<&str> =
        "1 7 12 _5 .5 2.50 007 0 999999999999999999 1+ 2.5* 3- 7/ 1+ 1+ 5% d p p sa la 2k [ab]P 1234567890123456789012345678901234567890.5 123456789.12345678 .1234567890123456789"
            .split(' ')
            .collect();
    let odd: Vec<&str> = "_0 0.0 1.0 1.00 5. . _ 1A 1e2 1.2.3 1_2 9999999999999999999 _12345678901234567890 012345678901234567890 00000000000000000000 .00000000000000000000 1234567890123456789.000 12345678901234567890. 12345678901234567890A 12345678901234567890e2 1.2345678901234567890.1 12345678901234567890_1 12345678901234567890\\\n1 1\\\n2 [a\\]b] [a\nb] [[a]] 16i 8i Ai 8i 09 9 0.9 [a#] [1+]x se [ ] # s \\ r n 1:a 1;a c + w f".split(' ').collect();
    for profile in Profile::built_in() {
        let mut run = || {
            let mut word = |_| {
                let words = if rng.u8(..25) == 0 { &odd } else { &plain };
                format!(
                    "{}{}",
                    rng.choice(words).unwrap(),
                    rng.choice([" ", " ", " ", "\n", "\n", "\t"]).unwrap()
                )
            };
            let script: String = (0..60).map(&mut word).collect();
            let script = format!("1 2 3sa\n{script}f{}\n", " ".repeat(64));
            let bytes = script.as_bytes();
            let is_done = run_both_ways(&profile, bytes, false, Conditions::DEFAULT);
            if is_done {
                let [whole, trickled] =
                    [run_input(&profile, bytes), run_input(&profile, ByteAtATime(bytes))];
                assert_eq!(whole, trickled, "{}: {script:?}", profile.name());
            }
            is_done
        };
        assert!((0..300).filter(|_| run()).count() > 280, "{}", profile.name());
    }
}

#[test]
fn lines_of_plain_numbers_are_read_as_any_others() {
    let rng = &mut Rng::with_seed(6);
    let lines =
        ["1", "12 _3.5", " 7\t", "", "0", "09", "1 2 3 4 5 6 7 8 9", "2+", "_0", "A", "5\\", "q"];
    let scripts =
        ["? ? ? f", "[?]x [?]x f", "0[?+p z2>a]dsax f", "8i ? Ai ? f", "[[?]x 1p]x ?f", "7 ? 8i f"];
    for profile in Profile::built_in() {
        let mut finished = 0;
        for script in scripts.into_iter().flat_map(|script| [script; 20]) {
            let mut input: String =
                (0..8).map(|_| format!("{}\n", rng.choice(lines).unwrap())).collect();
            input.truncate(input.len() - rng.usize(..2));
            let call = Call { input: input.into(), ..call(script.as_bytes(), false) };
            let conditions = Conditions { max_steps: 500, ..Conditions::DEFAULT };
            finished += usize::from(call_both_ways(&profile, &call, conditions));
        }
        assert!(finished >= 100, "{}: {finished}", profile.name());
    }
}

#[test]
fn small_tables_fill_at_the_same_command_fused_and_in_full() {
    let profile = Profile::load("v4").unwrap();
    for script in [
        "0[1+p d lxx]dsxx",
        "0[1+p lxx ]dsxx",
        "0[1+p d lxx ]dsxx",
        "9 400^[zp sz d lxx]dsxx",
        "1[zp sz 99999999* lxx]dsxx",
        "9 60^[zp sz d99* lxx]dsxx",
        "9 400^sa [zp sz la lxx]dsxx",
        "0[1+p d sa La dsb lxx]dsxx",
        &"9 1500^ zp ".repeat(10),
        &format!("[{}] zp ", "x".repeat(300)).repeat(30),
        &format!("{} zp ", "7".repeat(400)).repeat(30),
    ] {
        assert!(run_both_ways(&profile, script.as_bytes(), false, Conditions::DEFAULT));
    }
}

#[test]
fn callers_resume_after_the_code_table_is_emptied() {
    // Each new base compiles the macro afresh, which fills the table while two callers wait.
    let filler = "0sz".repeat(300);
    let script = format!("0si [li1+dsi F+i {filler} Ai li 2000>l]sl [[llx 11p]x 12p]x");
    assert_eq!(stdout("v4", &script), "     11\n     12\n");
}

#[test]
fn a_loop_goes_on_while_the_macros_that_it_has_run_once_are_dropped() {
    let lines: String = (1..=5000).map(|term| format!("{term}+ 8i 10 Ai+\n")).collect();
    let script = "0 5000sc [? 16i 10 Ai- lc1-dsc0<l]sl [llx p]x";
    let mut stdout = Vec::new();
    Runner::new(&Profile::load("gnu").unwrap())
        .run(script.as_bytes(), lines.as_bytes(), &mut stdout, &mut Vec::new())
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&stdout), format!("{}\n", 5000 * 5001 / 2 - 5000 * 8));
}

#[test]
fn a_caller_reads_on_in_the_base_that_its_callee_set() {
    assert_eq!(stdout("sbase", "[16i]sh [5d*p lhx 5d p Ai]sm lmx lmx"), "25\n93\n25\n93\n");
}

#[test]
fn loops_that_change_the_base_run_the_same_fused_and_in_full() {
    let rng = &mut Rng::with_seed(7);
    let words = [
        "Ai", "Ai", "8i", "Fi", "2i", "Ii", "lci", "1i", "11p", "1.1p", "Ip", "lhx", "lax", "1 1=h",
    ];
    for profile in Profile::built_in() {
        for _ in 0..150 {
            let [body, helper] = [&words[..], &words[..11]].map(|words| {
                (0..rng.usize(1..8))
                    .map(|_| rng.choice(words).unwrap().to_string() + " ")
                    .collect::<String>()
            });
            let script = format!("[Ai]sa [{helper}]sh 9sc [{body} c lc1-dsc0<z]dszx 11p");
            assert!(run_both_ways(&profile, script.as_bytes(), false, Conditions::DEFAULT));
        }
    }
}

#[test]
fn arrays_keep_their_elements_as_they_turn_dense() {
    let fill_downward = "3000si [li d:a li1-dsi 0<l]dslx 7 2000000000:a";
    assert_eq!(
        stdout("gnu", &format!("{fill_downward} 0 1si [li;a+ li1+dsi 4000>l]dslx p 2000000000;ap")),
        "4501500\n7\n"
    );
    let few_far_cells = "0 900si [li d3%1000+:a li1-dsi 0<l]dslx";
    assert_eq!(
        stdout("gnu", &format!("{few_far_cells} 999;a 1000;a 1001;a 1002;a 1003;a f")),
        "0\n2\n1\n3\n0\n0\n"
    );
    let mixed = "1 0:a 2 1:a _9223372036854775808 2:a [text] 1:a 1.5 3:a 4 3:a";
    assert_eq!(
        stdout("gnu", &format!("{mixed} 4;a 3;a 2;a 1;a 0;a f")),
        "1\ntext\n-9223372036854775808\n4\n0\n"
    );
}

#[test]
fn deep_things_work_and_are_dropped_without_recursion() {
    assert_eq!(stdout("gnu", "[1-d0<f1+]sf 3000000 lfxp"), "3000000\n");
    assert_eq!(
        stdout("gnu", &format!("{}{}Zp", "[".repeat(1_000_000), "]".repeat(1_000_000))),
        "1999998\n"
    );
    assert_eq!(
        stdout("gnu", &format!("{}0{}p", "[".repeat(200_000), "]x1+".repeat(200_000))),
        "200000\n"
    );
}

#[test]
fn an_array_is_a_map_whatever_its_layout() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..200 {
        let mut script = String::new();
        let mut model = std::collections::BTreeMap::new();
        for _ in 0..150 {
            let index = if rng.u8(..20) == 0 { rng.u32(..1 << 31) } else { rng.u32(..400) };
            let odd =
                rng.choice(["1.5", "-9223372036854775808"]).filter(|_| rng.u32(..400) < round);
            let value = odd.map_or_else(|| rng.i64(-9..9).to_string(), str::to_owned);
            script += &format!("{} {index}lsx ", value.replace('-', "_"));
            model.insert(index, value);
        }
        let reads: String = model.keys().map(|index| format!("{index}lgx ")).collect();
        let expected: String = model.values().map(|value| format!("{value}\n")).collect();
        assert_eq!(
            stdout("gnu", &format!("[:a]ss [;ap]sg {script} {reads} 401lgx")),
            expected + "0\n"
        );
    }
}
