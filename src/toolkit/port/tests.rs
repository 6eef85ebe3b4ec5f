//! Measures `port` on the conformance cases and on random scripts. Results are compared from what
//! the runs really print, not through the record of values that `port` checks itself with.

use std::path::PathBuf;

use super::{Port, port_script};
use crate::dialect::{LeadingZero, Profile};
use crate::support::programs::{Programs, Vocabulary};
use crate::support::{self, MAIN_DIALECTS, cases};
use crate::toolkit::analysis::{Premises, analyse};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::script::Script;

fn run(profile: &Profile, text: &[u8], extended_names: bool) -> Outcome {
    let call = Call { extended_names, ..Call::of_script(Script::new("script", text.to_vec())) };
    // In the output, a zero before the point cannot be told from the end of the number before it.
    let mut rules = profile.rules.clone();
    if rules.output.leading_zero != LeadingZero::ScaledZero {
        rules.output.leading_zero = LeadingZero::Never;
    }
    call.run(&rules, Conditions::DEFAULT)
}

/// The printed text without the layout of either dialect.
fn words(stdout: &str, dialects: [&str; 2]) -> Vec<String> {
    let mut text = stdout.replace("\\\n", "");
    if dialects.contains(&"v4") {
        // One of its full lines may or may not go on in the next.
        text.retain(|character| !character.is_ascii_whitespace());
    } else if ["sysv", "solaris", "v7"].iter().any(|name| dialects.contains(name)) {
        // They have no space before a first field.
        text.retain(|character| character != ' ');
    }
    text.split_ascii_whitespace().map(str::to_owned).collect()
}

#[test]
fn words_drop_only_layout() {
    let words = |text| words(text, ["gnu", "solaris"]);
    assert_eq!(words("12\\\n34\n"), words("1234\n"));
    assert_ne!(words("100.5\n"), words("1.5\n"));
    assert_ne!(words("1.50"), words("1.5"));
}

struct Direction {
    from: Profile,
    to: Profile,
    real_gnu: Option<PathBuf>,
    route: Route,
    examiner: Examiner,
}

impl Direction {
    fn new(from: &str, to: &str) -> Self {
        let real_gnu =
            (to == "gnu").then(|| support::gnu_dc("running ports on the real program")).flatten();
        let [from, to] = [from, to].map(|name| Profile::load(name).unwrap());
        Self {
            route: Route::new(&from, std::slice::from_ref(&to), false),
            examiner: Examiner::new(&from),
            from,
            to,
            real_gnu,
        }
    }

    fn all() -> impl Iterator<Item = Self> {
        let pairs = MAIN_DIALECTS.into_iter().flat_map(|from| MAIN_DIALECTS.map(|to| (from, to)));
        let later = ["macos", "busybox", "openbsd", "gnu-1.3", "solaris"]
            .into_iter()
            .flat_map(|other| [("gnu", other), (other, "gnu")]);
        pairs.filter(|(from, to)| from != to).chain(later).map(|(from, to)| Self::new(from, to))
    }

    fn original(&self, text: &[u8], extended_names: bool) -> Outcome {
        run(&self.from, text, extended_names)
    }

    fn attempt(&self, text: &[u8], extended_names: bool, exact: bool) -> Port {
        let examiner =
            Examiner { extended_names, conditions: Conditions::DEFAULT, ..self.examiner.clone() };
        let goal = Goal { exact, ..Goal::new(&self.route, Purpose::Port) };
        port_script(&Script::new("script", text.to_vec()), &examiner, goal, None).unwrap()
    }

    /// A port that ends with status 0, or else why there is none.
    fn port(&self, text: &[u8], extended_names: bool, exact: bool) -> Result<Vec<u8>, String> {
        let ported = self.attempt(text, extended_names, exact);
        let reason = ported.findings.iter().min_by_key(|finding| !finding.is_error());
        let files = ported.files.as_ref().filter(|_| ported.verdict() == Verdict::Clean);
        files.map(|files| files.concat()).ok_or_else(|| reason.unwrap().message.clone())
    }

    #[track_caller]
    fn assert_same(&self, original: &[u8], expected: &Outcome, ported: &[u8]) {
        let from = self.from.name();
        let to = self.to.name();
        let context = format!(
            "{from} to {to}:\n{}\nbecame\n{}",
            support::latin1(original),
            support::latin1(ported)
        );
        let expected = words(&support::latin1(&expected.transcript.stdout), [from, to]);
        let outcome = run(&self.to, ported, false);
        assert!(outcome.stopped.is_none() && outcome.fault.is_none(), "{context}");
        assert_eq!(
            words(&support::latin1(&outcome.transcript.stdout), [from, to]),
            expected,
            "{context}"
        );
        if let Some(dc) = &self.real_gnu {
            let ran = support::run(&mut support::isolated(dc, support::repository()), ported);
            assert_eq!(
                (words(&ran.stdout, [from, to]), &*ran.stderr),
                (expected, ""),
                "on the real program, {context}"
            );
        }
    }

    /// Whether the script was ported; `None` if it is not an error-free one.
    fn measure(&self, text: &[u8], extended_names: bool, exact: bool) -> Option<bool> {
        let original = self.original(text, extended_names);
        let is_clean = original.fault.is_none()
            && original.transcript.stderr.is_empty()
            && original.stopped.is_none()
            && !original.skipped_shell;
        if !is_clean || support::latin1(&original.transcript.stdout).contains("not in switch") {
            return None;
        }
        // A call of a register that is not set is left for another script to make right.
        let analysis =
            analyse(&self.from.rules, text, Premises { extended_names, ..Premises::default() });
        if analysis.items().any(|item| {
            item.op().is_some_and(|op| {
                op.calls()
                    && analysis.site(item).callee(op).unset
                    && analysis.callees(item).is_empty()
            })
        }) {
            return None;
        }
        let ported = self.port(text, extended_names, exact);
        if let Err(reason) = &ported
            && std::env::var_os("DCKIT_SHOW_REFUSALS").is_some()
        {
            println!(
                "REFUSED {} {} | {reason} | {:?}",
                self.from.name(),
                self.to.name(),
                support::latin1(text)
            );
        }
        Some(ported.inspect(|ported| self.assert_same(text, &original, ported)).is_ok())
    }

    /// Ports `library` alone, then calls it as `port` never saw it called.
    #[track_caller]
    fn assert_library(&self, library: &str, exact: bool, calls: &str) {
        let ported = self.attempt(library.as_bytes(), true, exact);
        let ported =
            ported.files.unwrap_or_else(|| panic!("{library}: {:?}", ported.findings)).concat();
        let whole = format!("{library}\n{calls}\n");
        let expected = self.original(whole.as_bytes(), true);
        assert!(expected.fault.is_none() && !expected.values.is_empty(), "{whole}");
        self.assert_same(
            whole.as_bytes(),
            &expected,
            &[&ported, &b"\n"[..], calls.as_bytes(), b"\n"].concat(),
        );
    }
}

#[test]
#[ignore = "a long sweep"]
fn conformance_scripts_port_and_print_the_same_values() {
    for direction in Direction::all() {
        let from = direction.from.name();
        let to = direction.to.name();
        let results: Vec<bool> = cases::under(from)
            .iter()
            .filter(|case| case.files.is_empty() && case.env.is_empty())
            .filter_map(|case| match case.args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                [] | ["-i"] => Some((case.stdin.as_str(), !case.args.is_empty())),
                ["-e", script] => Some((script, false)),
                _ => None,
            })
            .filter(|(script, _)| !script.contains('?'))
            .filter_map(|(script, extended_names)| {
                direction.measure(&support::bytes(script), extended_names, false)
            })
            .collect();
        let ported = results.iter().filter(|&&ported| ported).count();
        let share = ported * 100 / results.len();
        println!("{from} to {to}: {share}");
        assert!(
            share >= if to == "v4" { 30 } else { 70 },
            "{from} to {to}: only {ported} of {}",
            results.len()
        );
    }
}

#[test]
fn random_scripts_are_refused_or_print_the_same_values() {
    for (seed, direction) in Direction::all().enumerate() {
        let vocabulary = Vocabulary::of(direction.from.name());
        let vocabulary = if direction.to.rules.syntax.fractions {
            vocabulary
        } else {
            vocabulary.integers_only()
        };
        let mut programs = Programs::new(seed as u64, vocabulary);
        let results: Vec<bool> = (0..250)
            .filter_map(|round| {
                direction.measure(programs.program().as_bytes(), false, round % 2 == 0)
            })
            .collect();
        let ported = results.iter().filter(|&&ported| ported).count();
        assert!(
            ported * 2 > results.len() && ported > 10,
            "{} to {}: {ported} of {}",
            direction.from.name(),
            direction.to.name(),
            results.len()
        );
    }
}

#[test]
fn libraries_work_on_arguments_that_port_never_saw() {
    let settings = ["", "F 1+i", "2i", "7k", "3k F 1+o", "2k F 2+o"];
    let everywhere = |direction: &Direction, library: &str, exact: bool, calls: &str| {
        settings.iter().for_each(|setting| {
            direction.assert_library(library, exact, &format!("{setting} {calls}"))
        });
    };
    let to_sysv = Direction::new("gnu", "sysv");
    everywhere(&to_sysv, "[r~]sf [|]sg", false, "7 101 lfx f c _11 1101 111 lgx p");
    everywhere(&to_sysv, "[R]sf", false, "1 2 3 4 3 lfx f _3 lfx f 9 lfx f 0 lfx f");
    everywhere(&to_sysv, "[n[, ]n]sf", false, "[<]P _101.11 lfx 0 lfx 1 3/ lfx 2 111^ lfx");
    everywhere(
        &to_sysv,
        "[^]sf [v]sg",
        true,
        "1.1 _11 lfx p 0 _1 lfx p 1.00 lgx p 0.00 lgx Xp 11 lgx p",
    );
    everywhere(&to_sysv, "[1+P]sf", false, "4 4^ 3^ 3/ lfx");
    let from_sysv = Direction::new("sysv", "gnu");
    everywhere(
        &from_sysv,
        "[P]sf",
        false,
        "[text] lfx [x] lfx [] lfx 4 4^ 8 8*+ 1+ lfx _1 lfx 7 8 9* lfx p",
    );
    everywhere(&from_sysv, "[v]sf", true, "1 lfx p 1.00 lfx p 0.00 lfx Xp 11.1 lfx p");
    let from_sbase = Direction::new("sbase", "gnu");
    for setting in ["", "3k", "9k 8i"] {
        let calls = format!("{setting} 1.07 10 lfx p 1.07 _3 lfx p 2.25 lgx p 1.25 lhx Xp 3 ljx p");
        from_sbase.assert_library(
            r#"[s"exponent" l"exponent"^]sf [v]sg [d-]sh [.11*]sj"#,
            true,
            &calls.replace("8i 1.07", "1.07").replace("3 ljx", "8i 3 ljx"),
        );
    }
    let to_v4 = Direction::new("gnu", "v4");
    for setting in ["", "2i", "F 1+i"] {
        to_v4.assert_library(
            "[d0=z dSn 1-lfx Ln*]sg [d0!=g d0=y]sf []sz [1+]sy",
            false,
            &format!("{setting} 9 lfx p"),
        );
        to_v4.assert_library(
            "[r~]sf [|]sg [Z]sh",
            false,
            &format!("{setting} 7 101 lfx p 11 1101 111 lgx p _1001 lhx p 0 lhx p"),
        );
    }
    Direction::new("v4", "gnu").assert_library(
        "[K]sk [*]sm [/]sd [V]sr [^]sp",
        true,
        "2 lkx 1 3 ldx p 150 d lmx p 2 lrx p _1 _2 lpx p 5 _1 lpx p",
    );
}

#[test]
fn quits_leave_the_same_macros_however_they_are_reached() {
    // The same quit is reached by a call, by a tail call, from a loop and from the top level.
    let scripts = [
        "[q 1p]sq [lqx 2p]sa [3p lqx]sb [lax 4p lbx 5p]x lbx 6p lax 7p",
        "[q]sq [1+p d3=q lLx]sL [0 lLx 7p]x [0 lLx]x 8p",
        "[1p q]sq 1 2=q 2p 1 1=q 3p\n4p",
        "[[[q]x]x]x 1p [[[[q]x 2p]x]x 3p]x 4p",
    ];
    for direction in Direction::all() {
        let with_counts = (direction.from.name() != "v4" && direction.to.name() != "v4")
            .then_some("[lnQ 1p]sq [lqx 2p]sa [lax]sb [lbx 3p]sc 1sn lcx 2sn lcx 3sn [lcx 4p]x 5p");
        for script in scripts.into_iter().chain(with_counts) {
            assert_eq!(
                direction.measure(script.as_bytes(), false, false),
                Some(true),
                "{} to {}: {script}",
                direction.from.name(),
                direction.to.name()
            );
        }
    }
}

#[test]
fn a_library_knows_nothing_of_its_caller() {
    Direction::new("sysv", "gnu").assert_library("[1p q]sf", false, "[lfx 3p]x 2p");
    Direction::new("gnu", "v4").assert_library("[Ip]sf", false, "8i lfx");
    assert_eq!(Direction::new("gnu", "sysv").port(b"5 lfx p", false, true).unwrap(), b"5 lfx p\n");
    // Each is right only for some callers, so neither is called ported.
    for library in ["[1p q]sf", "[n]sf"] {
        assert!(Direction::new("gnu", "sysv").port(library.as_bytes(), false, false).is_err());
    }
}

#[test]
fn strings_that_nothing_reads_are_comments() {
    for script in ["5p [n = n - 1]sz\n", "[print a number]sz\n", "[rn]sx [nr]sx 1sx\n"] {
        assert_eq!(
            Direction::new("gnu", "sysv").port(script.as_bytes(), false, true).unwrap(),
            script.as_bytes()
        );
    }
}

/// The engine has none of the defects, so it cannot show that a port avoids them. Each port must therefore
/// be free of the very thing that the real program was recorded to get wrong.
#[test]
fn ports_steer_round_defects() {
    for (to, script, fatal) in [
        ("sbase", "[1 2\n+\n]xp", "2\n+"),
        ("sbase", "[5]xp", "[5]"),
        ("sbase", "_123Zp", "_123Z"),
        ("sbase", "1k _85 4~f", "~"),
        ("sbase", "2k 258608 994650/p", "994650/"),
        ("sbase", "1.4444vp", "4444v"),
        ("sbase", "[long first line\nx\n]P 10P", "[long first line\nx"),
        ("macos", "_5309 _27~f", "~"),
        ("macos", "1 0:a 2 1:a [0;a 1;a 0:a 1:a]x 1;ap", "0;a 1;a"),
        ("macos", "[hi]P q", "P q"),
        ("busybox", "255 [8i]x p", "255 ["),
        ("busybox", "19 1:c 1;c dp", ";c d"),
        ("openbsd", "2k 7.125 2%p", " 2%"),
        ("v7", "_1.25 .07*p", ".07*"),
        ("v7", "_.9 9%p", " 9%"),
        ("v7", "1.5 0^p", " 0^"),
        ("solaris", "5k .057757434 _2^p", "_2^"),
        ("v7", "5sa 1 0:a lap", ":a"),
    ] {
        let direction = Direction::new("gnu", to);
        assert_eq!(
            direction.measure(script.as_bytes(), false, false),
            Some(true),
            "{to}: {script}"
        );
        let ported = support::latin1(&direction.port(script.as_bytes(), false, false).unwrap());
        assert!(!ported.contains(fatal), "{to}: {ported}");
    }
}

#[test]
fn ports_deal_with_what_each_target_does_otherwise() {
    for (to, script) in [
        ("macos", "1sb Lbp 0.00 5+p"),
        ("busybox", "[a]Sa La P 1An"),
        ("openbsd", "2k 1 1 /1-p 5 0:a 6sa 0;ap"),
        ("v7", "[ABC]p 120P c f"),
    ] {
        assert_eq!(
            Direction::new("gnu", to).measure(script.as_bytes(), false, false),
            Some(true),
            "{to}: {script}"
        );
    }
}

/// BusyBox really crashes on this, so here a port can be shown to avoid a defect.
#[test]
fn ports_run_on_the_real_busybox() {
    let many_strings = format!("[{}1p]x 2p", "[t]sz".repeat(31));
    let busybox = support::busybox("running ports on the real program");
    for (script, expected) in [
        (&*many_strings, "1\n2\n"),
        ("255 [8i]x p", "255\n"),
        ("19 1:c 1;c dp", "19\n"),
        ("1 0:a 2 1:a [0;a 1;a 0:a 1:a]x 1;ap", "1\n"),
    ] {
        let ported =
            Direction::new("gnu", "busybox").port(script.as_bytes(), false, false).unwrap();
        assert_ne!(ported.trim_ascii_end(), script.as_bytes());
        if let Some(busybox) = &busybox {
            assert_eq!(
                support::run(support::isolated(busybox, support::repository()).arg("dc"), &ported)
                    .stdout,
                expected,
                "{script}"
            );
        }
    }
}

#[test]
fn a_calculation_is_not_replaced_by_its_answer() {
    let ported = Direction::new("gnu", "sysv").port(b"1 2+n", false, false).unwrap();
    let edited = support::latin1(&ported).replace("1 2+", "40 2+");
    assert_eq!(run(&Profile::load("sysv").unwrap(), edited.as_bytes(), false).values, b"42");
}

#[test]
fn a_rewritten_loop_is_still_a_tail_call() {
    // v4 nests only 49 deep, so any growth is fatal.
    let script = b"0 [1+ r r d 5000!=l # round again\n]sl 0 r llx p";
    assert_eq!(Direction::new("gnu", "v4").measure(script, false, true), Some(true));
}

#[test]
fn a_script_that_takes_its_operands_from_the_stack_keeps_its_commands() {
    let direction = Direction::new("gnu", "macos");
    for text in ["0 3R 3R % + p", "sa sb la lb+p", "7p * * 1+p", "7 3R p"] {
        let ported = direction.port(text.as_bytes(), false, false).unwrap();
        for before in [&b"8 9 100 3 "[..], b"100 3 "] {
            let values = |profile: &Profile, text: &[u8]| {
                run(profile, &[before, text].concat(), false).values
            };
            assert_eq!(
                values(&direction.to, &ported),
                values(&direction.from, text.as_bytes()),
                "{text}"
            );
        }
    }
}
