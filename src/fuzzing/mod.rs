//! Properties that hold for any bytes at all. cargo-fuzz searches for bytes that break them, and
//! the tests try seeded ones.

mod shell;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub use shell::{editor, shell};

use crate::dialect::{Files, Profile};
use crate::library::runner::Streams;
use crate::machine::{Machine, Settings};
use crate::syntax::{Lexer, Setting};
use crate::text::{self, Decoder};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Transcript};
use crate::toolkit::check::{Checker, Portability};
use crate::toolkit::compare::{Contender, compare};
use crate::toolkit::judge::examination::{Examiner, Input};
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::port::port_script;
use crate::toolkit::rewrite::Route;
use crate::toolkit::snap::format::Snapshot;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::workspace::{NoFiles, Workspace};

static PROFILES: LazyLock<Vec<Profile>> = LazyLock::new(Profile::built_in);

const BRIEF: Conditions = Conditions { shell: None, max_steps: 5000, max_output: 1 << 14 };
const INPUT: &[u8] = b"2 3+\n[1p]\n";

/// The first byte chooses two profiles, and the text's length whether names are extended.
fn choose(data: &[u8]) -> Option<([&'static Profile; 2], bool, &[u8])> {
    let (&choice, rest) = data.split_first()?;
    let choice = usize::from(choice);
    let profiles = [choice, choice / PROFILES.len()].map(|index| &PROFILES[index % PROFILES.len()]);
    Some((profiles, rest.len() % 2 == 1, rest))
}

pub(crate) fn call(text: &[u8], extended_names: bool) -> Call {
    Call {
        input: INPUT.to_vec(),
        extended_names,
        ..Call::of_script(Script::new("script", text.to_vec()))
    }
}

/// Tokens cover the text exactly, and decoding never fails however the bytes arrive.
pub fn syntax(data: &[u8]) {
    let Some(([profile, _], extended_names, mut text)) = choose(data) else { return };
    let lexer = Lexer::new(&profile.rules, extended_names);
    let setting = Setting { base_above_ten: data[0] & 64 != 0, in_macro: data[0] & 32 != 0 };
    let mut next = 0;
    while let Some(token) = lexer.token(&mut text, next, setting) {
        assert!(token.span.start == next && token.span.end > next);
        next = token.span.end;
    }
    assert_eq!(next, text.len());
    let mut decoder = Decoder::default();
    let mut pieces = Vec::new();
    text.chunks(3).for_each(|chunk| decoder.feed(chunk, false, &mut pieces));
    decoder.feed(b"", true, &mut pieces);
    if text.is_ascii() && !text.contains(&b'\r') && !text.contains(&0) {
        assert_eq!((&pieces[..], &text::decode(text)[..]), (text, text));
    }
}

/// The fast loop does exactly what the full commands do.
pub(crate) fn run_both_ways(
    profile: &Profile,
    text: &[u8],
    extended_names: bool,
    conditions: Conditions,
) -> bool {
    call_both_ways(profile, &call(text, extended_names), conditions)
}

pub(crate) fn call_both_ways(profile: &Profile, call: &Call, conditions: Conditions) -> bool {
    let script = call.plan(&profile.rules).script();
    let stepped = call.run(&profile.rules, conditions);
    if stepped.stopped.is_some() || stepped.skipped_shell {
        return false;
    }
    let mut host = Streams { stdout: Vec::new(), stderr: Vec::new(), allow_shell: false };
    let settings = Settings { extended_names: call.extended_names, ..Settings::default() };
    let mut machine = Machine::new(&profile.rules, settings, &call.input[..], &mut host);
    machine.begin_decoded(&script.listing(&profile.rules).text[..]);
    let ending = machine.run();
    let status = machine.finish(ending).map_or(-1, i32::from);
    drop(machine);
    let fast = Transcript { stdout: host.stdout, stderr: host.stderr, status };
    assert_eq!(
        fast,
        stepped.transcript,
        "{}: {}",
        profile.name(),
        String::from_utf8_lossy(&script.clean.text)
    );
    true
}

/// Any script runs under any built-in profile.
pub fn machine(data: &[u8]) {
    if let Some(([profile, _], extended_names, text)) = choose(data) {
        run_both_ways(profile, text, extended_names, BRIEF);
    }
}

/// A profile is refused with a reason, or can run scripts.
pub fn profile(data: &[u8]) {
    let Ok(text) = str::from_utf8(data) else { return };
    match Profile::parse(text, Files::NONE) {
        Err(error) => assert!(error.to_string().starts_with("text: ")),
        Ok(profile) => {
            for script in [
                "2k 1.5 _3^p 7/v f 1 0/ [1-d0<a]dsax 3 2:b 2;b [a\\]q]x Sa La 17o 2 99^P ? [5<a s]x 1o 3p _2i 1.1p 0i .1 2Q g # x\n[1]x2",
                text,
            ] {
                run_both_ways(&profile, script.as_bytes(), false, BRIEF);
            }
        }
    }
}

/// What the snapshot reader accepts survives being written, and so does any output.
pub fn snapshot(data: &[u8]) {
    let transcript = Transcript { stdout: data.to_vec(), ..Default::default() };
    let holding = Snapshot { runs: vec![("gnu".to_owned(), transcript)], ..Snapshot::default() };
    for snapshot in Snapshot::read(data).into_iter().chain([holding]) {
        let snapshot = Snapshot { holds_calls: false, ..snapshot };
        assert_eq!(snapshot.write().and_then(|text| Snapshot::read(text.as_bytes())), Ok(snapshot));
    }
}

/// An accepted port prints the same values. What `check` calls safe prints them as it is, and `compare` puts
/// two runs together just when they are the same.
pub fn port(data: &[u8]) {
    let Some(([from, to], extended_names, text)) = choose(data) else { return };
    let script = Script::new("script", text.to_vec());
    let as_saved = call(text, extended_names);
    let original =
        Call { script: Some(script.cleaned().into()), ..as_saved.clone() }.run(&from.rules, BRIEF);
    let generous = Conditions { max_steps: 1_000_000, max_output: 1 << 20, ..BRIEF };
    let inputs = vec![Input { name: "input".to_owned(), bytes: INPUT.to_vec() }];
    let examiner = Examiner { extended_names, conditions: BRIEF, inputs, ..Examiner::new(from) };
    let route = Route::new(from, std::slice::from_ref(to), false);

    let goal = Goal { exact: data[0] & 64 != 0, ..Goal::new(&route, Purpose::Port) };
    let Ok(ported) = port_script(&script, &examiner, goal, None) else { return };
    assert_eq!(
        ported.report("script", &script.clean).contains("not ported"),
        ported.files.is_none()
    );
    if let Some(files) = ported.files.filter(|_| ported.is_verified && original.stopped.is_none()) {
        assert_eq!(call(&files.concat(), false).run(&to.rules, generous).values, original.values);
    }

    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(b"script", text.to_vec());
    let route = Route::new(from, std::slice::from_ref(to), extended_names);
    let fix_route = Route::including_source(from, std::slice::from_ref(to));
    let check =
        Checker { route: &route, allowed: &[], libraries: b"", fix_route: Some(&fix_route) }
            .check(&examiner.examine_script(script, file).expect("a short script"), &workspace);
    let target = &check.targets[0];
    let report = check.text();
    assert!(
        target
            .findings
            .iter()
            .take(50)
            .all(|finding| report.contains(&finding.code.id()) || report.contains("not shown"))
    );
    if target.portability == Portability::Safe
        && original.stopped.is_none()
        && target.findings.is_empty()
    {
        assert_eq!(as_saved.run(&to.rules, generous).values, original.values);
    }

    let runs = [from, to].map(|profile| Contender::of_profile(profile, &as_saved, BRIEF));
    let [a, b] = runs.each_ref().map(|run| run.outcome.clone());
    let comparison = compare(&as_saved, runs.into(), BRIEF, false);
    if a.stopped.is_none() && b.stopped.is_none() {
        assert_eq!(
            comparison.text().contains("differs from"),
            a.transcript != b.transcript || a.values != b.values
        );
    }
}
