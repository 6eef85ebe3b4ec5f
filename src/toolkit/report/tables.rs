//! `dckit dialects`: profiles side by side, as Markdown tables.

use crate::dialect::Profile;
use crate::toolkit::profiles::keys::{self, Key, KeyTable};
use crate::toolkit::source::show;

/// More dialects than this do not get a column each.
const MOST_COLUMNS: usize = 6;

/// Everything in the profiles; or, given exactly two, only what differs. Also returns whether
/// anything was shown.
pub fn dialects(profiles: &[Profile]) -> (String, bool) {
    let settings: Vec<KeyTable> =
        profiles.iter().map(|profile| KeyTable::of(&profile.rules)).collect();
    let mut keys = keys::all(&settings.iter().collect::<Vec<_>>());
    keys.retain(Key::is_behaviour);
    if let [first, second] = &settings[..] {
        keys.retain(|key| first.get(key) != second.get(key));
    }
    let mut text = String::new();
    for (title, heading) in [
        ("Commands", "command"),
        ("Limits", "limit"),
        ("Behaviour", "key"),
        ("Messages", "message"),
    ] {
        let title_of = |key: &Key| match &*key.section {
            "commands" => "Commands",
            "limits" => "Limits",
            "messages" => "Messages",
            _ => "Behaviour",
        };
        let names = profiles.iter().map(|profile| show::escape(profile.name().as_bytes()));
        let mut rows = vec![[heading.to_owned()].into_iter().chain(names).collect::<Vec<_>>()];
        for key in keys.iter().filter(|key| title_of(key) == title) {
            let name = if title == "Behaviour" {
                key.to_string()
            } else {
                show::escape(key.name.as_bytes())
            };
            rows.push(
                [format!("`{name}`")]
                    .into_iter()
                    .chain(settings.iter().map(|settings| cell(settings, key)))
                    .collect(),
            );
        }
        if rows.len() > 1 {
            text += &format!(
                "{}## {title}\n\n{}",
                if text.is_empty() { "" } else { "\n" },
                if profiles.len() > MOST_COLUMNS { by_exception(&rows) } else { table(&rows) }
            );
        }
    }
    (text, !keys.is_empty())
}

/// Gives each row's commonest value, and then the others with the dialects that have them.
fn by_exception(rows: &[Vec<String>]) -> String {
    let mut text =
        format!("| {} | most dialects | the others |\n| --- | --- | --- |\n", rows[0][0]);
    for row in &rows[1..] {
        let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
        for (value, name) in row.iter().zip(&rows[0]).skip(1) {
            match groups.iter_mut().find(|(known, _)| known == value) {
                Some((_, names)) => names.push(name),
                None => groups.push((value, vec![name])),
            }
        }
        groups.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
        let others: Vec<String> = groups[1..]
            .iter()
            .map(|(value, names)| format!("{}: {value}", names.join(", ")))
            .collect();
        let cells = [&row[0], groups[0].0, &others.join("; ")].map(|cell| cell.replace('|', "\\|"));
        text += &format!("| {} |\n", cells.join(" | "));
    }
    text
}

fn cell(settings: &KeyTable, key: &Key) -> String {
    match settings.show(key) {
        text if text == "\"none\"" => "none".to_owned(),
        text if text.starts_with('"') => format!("`{text}`"),
        text => text.replace('"', ""),
    }
}

/// One line for each built-in dialect.
pub fn list() -> String {
    let profiles = Profile::built_in();
    let width = profiles.iter().map(|profile| profile.name().len()).max().unwrap_or(0);
    let line = |profile: &Profile| {
        let about = &profile.rules.about;
        format!("{:width$}  {}; {}\n", profile.name(), about.systems, about.evidence)
    };
    profiles.iter().map(line).collect()
}

/// Every fixed key with its explanation.
pub fn key_reference() -> String {
    let explained = |key: Key| {
        Some(format!("| `{key}` | {} |\n", keys::explanation(&key)?.replace('|', "\\|")))
    };
    "| key | meaning |\n| --- | --- |\n".to_owned()
        + &keys::all(&[]).into_iter().filter_map(explained).collect::<String>()
}

pub fn table(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| cell.replace('|', "\\|")).collect()).collect();
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).max(3)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter().zip(&widths).map(|(cell, width)| format!("| {cell:width$} ")).collect::<String>()
            + "|\n"
    };
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    [&rows[0], &rule].into_iter().chain(&rows[1..]).map(line).collect()
}
