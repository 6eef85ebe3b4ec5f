//! The fuzz targets' properties, on seeded bytes and on what the fuzzer has found.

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
fn any_bytes_are_read_as_shell() {
    let pieces = "dc;\n;&&; ;';\";`;$(;);${;};$((;{ ;$x;x=;$1;<<E\n;E\n;<<<;\\;if ;then ;fi;f() ;f ;case x in ;esac;echo ;printf ;%s;\t;$$;3R;p;#";
    let pieces: Vec<&str> = pieces.split(';').chain([";", " | dc", "dc -e ", " | "]).collect();
    let mut rng = Rng::with_seed(9);
    for _ in 0..5000 {
        let text: String =
            (0..rng.usize(..30)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        super::shell(&[&[rng.u8(..)], text.as_bytes()].concat());
    }
}

#[test]
fn any_text_is_quoted_or_refused() {
    on_seeded_bytes(3000, super::editor);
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
    on_damaged(include_str!("../../tests/formats/version-2/share.snap"), super::snapshot);
    on_damaged(include_str!("../../tests/formats/version-3/twice.snap"), super::snapshot);
}

#[test]
fn what_the_fuzzer_found_stays_fixed() {
    let targets: [(&str, Property); 7] = [
        ("shell", super::shell),
        ("editor", super::editor),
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
