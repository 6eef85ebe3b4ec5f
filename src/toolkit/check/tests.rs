//! No key can change what a script prints without `check` saying so.

use super::{Checker, Portability};
use crate::dialect::Profile;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Conditions;
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::profiles::examples::{examples, values};
use crate::toolkit::profiles::keys::{self, KeyTable};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::workspace::{NoFiles, Workspace};

/// Keys, or whole sections, that need no finding in a script that has no error, each with the reason.
const EXEMPT: [(&str, &str); 9] = [
    (
        "syntax.unfinished_command syntax.continuation syntax.nul_in_strings macros.quit_in_macro_can_exit",
        "found, but the example reads otherwise inside a macro",
    ),
    ("about description commands", "not behaviour, or tested command by command below"),
    (
        "invocation options variables macros.expression_is_macro syntax.extended_names syntax.name_form",
        "part of the call, which is judged in shell scripts",
    ),
    ("messages status reporting errors syntax.checked", "matters only after an error"),
    (
        "output.width output.line_break output.wrap output.indent output.sign_column output.space_before_first_field output.space_after_fraction output.column output.after_shell",
        "layout",
    ),
    (
        "input macros.read_line_can_be_tail_call",
        "every `?` draws a note, and the way a file is saved is judged apart",
    ),
    ("defects", "changes no ordinary run; see `defects_are_known`"),
    (
        "limits.number_length limits.string_length limits.command_length limits.stack limits.nesting limits.live_values limits.live_bytes arguments.max_output_base",
        "see the snapshots of `check`",
    ),
    ("arguments.string_is_minus_one arguments.missing_is_minus_one", "chooses between two errors"),
];

fn portability(from: &Profile, to: &Profile, text: &[u8]) -> Portability {
    let route = Route::new(from, std::slice::from_ref(to), false);
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(b"script", text.to_vec());
    let examiner = Examiner::new(from);
    let file = examiner.examine_file(&mut workspace, file, Language::Dc).unwrap();
    Checker { route: &route, allowed: &[], libraries: b"", fix_route: None }
        .check(&file, &workspace)
        .targets[0]
        .portability
}

#[test]
fn every_key_draws_a_finding_or_has_a_reason() {
    let profiles = Profile::built_in();
    let tables: Vec<KeyTable> =
        profiles.iter().map(|profile| KeyTable::of(&profile.rules)).collect();
    let mut silent = Vec::new();
    let is_source = |profile: &Profile| {
        ["gnu", "sbase", "macos-13", "macos", "openbsd", "solaris"].contains(&profile.name())
    };
    for key in keys::all(&[]) {
        let is_exempt = EXEMPT
            .iter()
            .flat_map(|(names, _)| names.split(' '))
            .any(|name| name == key.section || name == key.to_string());
        let mut shown = 0;
        for (from, table) in profiles.iter().zip(&tables).filter(|(from, _)| is_source(from)) {
            for value in
                values(&key, &tables).into_iter().filter(|value| Some(value) != table.get(&key))
            {
                let mut changed = table.clone();
                changed.set(&key, value.clone());
                let to = Profile::unnamed(changed.rules().unwrap());
                for example in examples(&key).into_iter().filter(|example| {
                    example.arguments.is_empty() && !example.stdin.contains(&b'?')
                }) {
                    let script = [&example.stdin[..], b"zp\n"].concat();
                    let [own, theirs] = [from, &to].map(|profile| {
                        Call::of_script(Script::new("script", script.clone()))
                            .run(&profile.rules, Conditions::DEFAULT)
                    });
                    if own.values == theirs.values && own.fault.is_some() == theirs.fault.is_some()
                    {
                        continue;
                    }
                    shown += 1;
                    // As a macro that nothing calls, only reading can tell.
                    let as_library = (own.fault.is_none() && !is_exempt)
                        .then(|| [b"[", &example.stdin[..], b"]sf"].concat());
                    for text in [script]
                        .into_iter()
                        .chain(as_library)
                        .filter(|text| portability(from, &to, text) == Portability::Safe)
                    {
                        silent.push(format!(
                            "{key} = {value} over {}: {}",
                            from.name(),
                            text.escape_ascii()
                        ));
                    }
                }
            }
        }
        if shown == 0 && !is_exempt {
            silent.push(format!("{key}: no example shows it"));
        }
    }
    silent.dedup_by(|a, b| a.split([' ', ':']).next() == b.split([' ', ':']).next());
    assert!(silent.is_empty(), "{}", silent.join("\n"));
}

#[test]
fn a_command_that_the_target_lacks_breaks() {
    for from in Profile::built_in() {
        for (spelling, _) in from.rules.commands() {
            let mut rules = from.rules.clone();
            rules.commands.remove(&spelling);
            let text: Vec<u8> =
                b"[".iter().copied().chain(spelling.bytes()).chain(*b"z 1\n]sf").collect();
            assert_eq!(
                portability(&from, &Profile::unnamed(rules), &text),
                Portability::Breaks,
                "{} {spelling}",
                from.name()
            );
        }
    }
}

/// Each was recorded to go wrong on the real program.
#[test]
fn defects_are_known() {
    let many_strings = format!("[{}1p]x 2p", "[t]sz".repeat(31));
    for (name, script) in [
        ("sbase", "[1 2\n+\n]xp"),
        ("sbase", "[5]xp"),
        ("sbase", "_123Zp"),
        ("sbase", "1k _85 4~f"),
        ("sbase", "2k 258608 994650/p"),
        ("sbase", "1.4444vp"),
        ("v4", "[d1-d1<f*]sf 25lfxp"),
        ("v4", "456051 13413/p"),
        ("v4", "99000000vp"),
        ("v7", "1083221002471 999927/p"),
        ("macos-13", "[10p]dsm x 2i lmx"),
        ("macos", "_5309 _27~p"),
        ("macos", "[hi]P q"),
        ("macos", "1 2 f q"),
        ("macos", "[hi]P [2Q]x"),
        ("macos", "1 0:a 2 1:a [0;a 1;a 0:a 1:a]x 1;ap"),
        ("busybox", "255 [8i]x p"),
        ("busybox", &many_strings),
        ("busybox", "19 1:c 1;c dp"),
        ("openbsd", "2k 7.125 2%p"),
        ("solaris", "_1.25 .07*p"),
        ("solaris", "5k .057757434 _2^p"),
        ("solaris", "[d1-d1<f*]sf 120lfxp"),
        ("v7", "_.9 9%p"),
        ("v7", "1.5 0^p"),
        ("v7", "5sa 1 0:a lap"),
    ] {
        let profile = Profile::load(name).unwrap();
        assert_ne!(
            portability(&profile, &profile, script.as_bytes()),
            Portability::Safe,
            "{name}: {script}"
        );
        assert_eq!(portability(&profile, &profile, b"7 2/p [1 2+p ]x"), Portability::Safe);
    }
}

/// Each was recorded to be right on the real program.
#[test]
fn what_only_looks_like_a_defect_is_safe() {
    let macos = Profile::load("macos").unwrap();
    for script in [
        "[hi]P [[q]x]x",
        "[hi]P [[2Q]x]x",
        "[hi]P 1n q",
        "[]P q",
        "2k _5309 _27~f",
        "_7 98765432101~f",
        "3 _7~f",
    ] {
        assert_eq!(portability(&macos, &macos, script.as_bytes()), Portability::Safe, "{script}");
    }
}
