//! Properties that hold for any bytes at all. cargo-fuzz searches for bytes that break them, and
//! the tests here try seeded ones.

use crate::toolkit::differences::migration::Route;
use std::sync::LazyLock;

use crate::dialect::Profile;
use crate::library::runner::Streams;
use crate::machine::{Machine, Settings};
use crate::syntax::{Lexer, Setting};
use crate::text::{self, Decoder};
use crate::toolkit::files::script::Script;
use crate::toolkit::running::run::{self, Conditions};
use crate::toolkit::snap::format::Snapshot;
use crate::toolkit::{check, compare, port};

static PROFILES: LazyLock<Vec<Profile>> = LazyLock::new(Profile::built_in);

const BRIEF: Conditions = Conditions {
    input: b"2 3+\n[1p]\n",
    max_steps: 5000,
    max_output: 1 << 14,
    ..Conditions::DEFAULT
};

/// The first byte chooses two profiles, and the text's length whether names are extended.
fn choose(data: &[u8]) -> Option<([&'static Profile; 2], Conditions<'static>, &[u8])> {
    let (&choice, rest) = data.split_first()?;
    let (choice, count) = (usize::from(choice), PROFILES.len());
    let profiles = [choice, choice / count].map(|index| &PROFILES[index % count]);
    Some((profiles, Conditions { extended_names: rest.len() % 2 == 1, ..BRIEF }, rest))
}

/// Tokens cover the text exactly, and decoding never fails however the bytes arrive.
pub fn syntax(data: &[u8]) {
    let Some(([profile, _], conditions, mut text)) = choose(data) else { return };
    let lexer = Lexer::new(&profile.rules, conditions.extended_names);
    let setting = Setting { base_above_ten: data[0] & 64 != 0, in_macro: data[0] & 32 != 0 };
    let mut next = 0;
    while let Some(token) = lexer.token(&mut text, next, setting) {
        assert!(token.span.start == next && token.span.end > next);
        next = token.span.end;
    }
    assert_eq!(next, text.len());
    let (mut decoder, mut pieces) = (Decoder::default(), Vec::new());
    text.chunks(3).for_each(|chunk| decoder.feed(chunk, false, &mut pieces));
    decoder.feed(b"", true, &mut pieces);
    if text.is_ascii() && !text.contains(&b'\r') && !text.contains(&0) {
        assert_eq!((&pieces[..], &text::decode(text)[..]), (text, text));
    }
}

/// The fast loop does exactly what the full commands do.
pub(crate) fn run_both_ways(profile: &Profile, text: &[u8], conditions: Conditions) -> bool {
    let script = Script::new("script", text.to_vec());
    let stepped = run::run(&profile.rules, &script, conditions);
    if stepped.stopped.is_some() || stepped.skipped_shell {
        return false;
    }
    let mut host = Streams { stdout: Vec::new(), stderr: Vec::new(), allow_shell: false };
    let settings = Settings { extended_names: conditions.extended_names, ..Settings::default() };
    let mut machine = Machine::new(&profile.rules, settings, conditions.input, &mut host);
    machine.begin_decoded(&script.listing(&profile.rules).text[..]);
    let ending = machine.run();
    let status = machine.finish(ending).map_or(-1, i32::from);
    drop(machine);
    let fast = run::Transcript { stdout: host.stdout, stderr: host.stderr, status };
    assert_eq!(fast, stepped.transcript, "{}: {}", profile.name(), String::from_utf8_lossy(text));
    true
}

/// Any script runs under any built-in profile.
pub fn machine(data: &[u8]) {
    if let Some(([profile, _], conditions, text)) = choose(data) {
        run_both_ways(profile, text, conditions);
    }
}

/// A profile is refused with a reason, or can run scripts.
pub fn profile(data: &[u8]) {
    let Ok(text) = str::from_utf8(data) else { return };
    // A path could lead anywhere on the machine.
    if text.to_ascii_lowercase().contains("toml")
        || text.contains("\\u")
        || text.contains("\\x")
        || text.contains("\\U")
    {
        return;
    }
    match Profile::from_toml(text) {
        Err(error) => assert!(error.to_string().starts_with("text: ")),
        Ok(profile) => {
            for script in [
                "2k 1.5 _3^p 7/v f 1 0/ [1-d0<a]dsax 3 2:b 2;b [a\\]q]x Sa La 17o 2 99^P ? [5<a s]x 1o 3p _2i 1.1p 0i .1 2Q g # x\n[1]x2",
                text,
            ] {
                run_both_ways(&profile, script.as_bytes(), BRIEF);
            }
        }
    }
}

/// What the snapshot reader accepts survives being written, and so does any output.
pub fn snapshot(data: &[u8]) {
    let transcript = run::Transcript { stdout: data.to_vec(), ..Default::default() };
    let holding = Snapshot { runs: vec![("gnu".to_owned(), transcript)], ..Snapshot::default() };
    for snapshot in Snapshot::read(data).into_iter().chain([holding]) {
        assert_eq!(snapshot.write().and_then(|text| Snapshot::read(text.as_bytes())), Ok(snapshot));
    }
}

/// `port`, `check` and `compare` report on any script, and an accepted port prints the same values.
pub fn port(data: &[u8]) {
    let Some(([from, to], conditions, text)) = choose(data) else { return };
    let script = Script::new("script", text.to_vec());
    let inputs = [port::Input { name: "input".to_owned(), bytes: conditions.input.to_vec() }];
    let routes = [Route::new(from, to, false)];
    let request = port::Request {
        exact: data[0] & 64 != 0,
        inputs: &inputs,
        ..port::Request::new(&routes[0], conditions)
    };
    let Ok(ported) = port::port(&script, &request) else { return };
    assert!(ported.report(&script.name, &script.clean).ends_with('\n'));
    let original = run::run(&from.rules, &script.cleaned(), conditions);
    let is_verified = original.stopped.is_none()
        && !ported.remarks.iter().any(|remark| remark.contains("does not make"));
    if let Some(text) = ported.files.map(|files| files.concat()).filter(|_| is_verified) {
        let allowed = Conditions {
            extended_names: false,
            max_steps: 1_000_000,
            max_output: 1 << 20,
            ..conditions
        };
        assert_eq!(
            run::run(&to.rules, &Script::new("port", text), allowed).values,
            original.values
        );
    }
    let checker = check::Checker {
        routes: &routes,
        extended_names: conditions.extended_names,
        allowed: &[],
        mark_mendable: port::mark_mendable,
    };
    assert!(checker.check(&script).text(check::Style::Full).ends_with('\n'));
    assert!(
        compare::compare(&script, &[from.clone(), to.clone()], &[], conditions, false)
            .text()
            .ends_with('\n')
    );
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    type Property = fn(&[u8]);

    /// Mostly pieces of dc, since wholly random bytes seldom get past the first error.
    fn bytes(rng: &mut Rng) -> Vec<u8> {
        let pieces = [
            "[", "]", "]x", "]dsax", "la", "lax", "<a", "1", "2", "_3", ".5", " ", "d", "p", "\n",
            "\\", "q", "Sa", "La", "\"", "i", "o",
        ];
        let piece = |rng: &mut Rng| match rng.u8(..10) {
            0 => vec![rng.u8(..)],
            1..4 => vec![rng.u8(b' '..=b'~')],
            _ => pieces[rng.usize(..pieces.len())].into(),
        };
        [rng.u8(..)]
            .into_iter()
            .chain((0..rng.usize(..40)).flat_map(|_| piece(rng)).collect::<Vec<_>>())
            .collect()
    }

    fn on_seeded_bytes(rounds: usize, property: Property) {
        let mut rng = Rng::with_seed(7);
        (0..rounds).for_each(|_| property(&bytes(&mut rng)));
    }

    fn on_damaged(text: &str, property: Property) {
        let mut rng = Rng::with_seed(8);
        for _ in 0..500 {
            let mut damaged = text.as_bytes().to_vec();
            let start = rng.usize(..damaged.len());
            let end = damaged.len().min(start + rng.usize(..4));
            damaged.splice(start..end, bytes(&mut rng).into_iter().take(rng.usize(..3)));
            property(&damaged);
        }
    }

    #[test]
    fn any_bytes_are_read() {
        on_seeded_bytes(20_000, super::syntax);
    }

    #[test]
    fn any_bytes_run() {
        on_seeded_bytes(20_000, super::machine);
    }

    #[test]
    fn any_bytes_are_ported_or_refused() {
        on_seeded_bytes(3000, super::port);
    }

    #[test]
    fn damaged_profiles_are_refused_or_run() {
        on_damaged(include_str!("../../dialects/v4.toml"), super::profile);
        on_damaged(include_str!("../../dialects/sbase-2026.toml"), super::profile);
    }

    #[test]
    fn snapshots_hold_any_bytes() {
        on_seeded_bytes(3000, super::snapshot);
        on_damaged(include_str!("../../tests/formats/version-1/table.dc.snap"), super::snapshot);
    }

    #[test]
    fn what_the_fuzzer_found_stays_fixed() {
        let targets: [(&str, Property); 5] = [
            ("syntax", super::syntax),
            ("machine", super::machine),
            ("profile", super::profile),
            ("snapshot", super::snapshot),
            ("port", super::port),
        ];
        for entry in crate::support::repository().join("tests/found").read_dir().unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_name().unwrap().to_string_lossy();
            let (_, property) = targets
                .iter()
                .find(|(target, _)| name.starts_with(target))
                .expect("named for its target");
            property(&std::fs::read(&path).unwrap());
        }
    }
}
