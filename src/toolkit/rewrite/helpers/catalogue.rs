//! Reads the helper library, and picks each helper's form for a pair of dialects.

use std::cell::OnceCell;
use std::sync::LazyLock;

use crate::dialect::Rules;
use crate::toolkit::profiles::keys::{Key, KeyTable};

const FILES: [&str; 6] = [
    include_str!("library/commands.dc"),
    include_str!("library/registers.dc"),
    include_str!("library/stack.dc"),
    include_str!("library/arithmetic.dc"),
    include_str!("library/printing.dc"),
    include_str!("library/control.dc"),
];

pub struct Entry {
    pub name: &'static str,
    /// Its stack effect, and what it does.
    pub summary: &'static str,
    conditions: Vec<&'static str>,
    /// It holds something from one token to another, and so cannot be local to one.
    pub is_lasting: bool,
    /// It is only pushed on and popped again, and so needs no saving.
    pub is_balanced: bool,
    /// Its `P` and `n` are the first target's own, whatever the others make of them.
    pub is_verbatim: bool,
    /// Empty for a plain register.
    pub code: &'static str,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    FILES.iter().flat_map(|file| file.split("\n\n").skip(1)).map(Entry::read).collect()
});

impl Entry {
    fn read(paragraph: &'static str) -> Self {
        let line = |text: &'static str| text.split_once('\n').unwrap_or((text, ""));
        let (title, mut code) = line(paragraph.trim_end());
        let (name, summary) = title.split_at(title.find('(').unwrap_or(0));
        let mut conditions = Vec::new();
        while let Some((condition, rest)) = code.strip_prefix("# when ").map(line) {
            conditions.push(condition);
            code = rest;
        }
        let mut is_marked =
            |mark| code.strip_prefix(mark).map(|rest| code = line(rest).1).is_some();
        let [is_lasting, is_balanced, is_verbatim] =
            ["# lasting", "# balanced", "# verbatim"].map(&mut is_marked);
        Self {
            name: name.trim_matches(['#', ' ']),
            summary,
            conditions,
            is_lasting,
            is_balanced,
            is_verbatim,
            code,
        }
    }
}

/// The source dialect, and what the targets share.
pub struct Pair<'a> {
    rules: [&'a Rules; 2],
    /// Most rewrites need no helper that asks for a key.
    keys: OnceCell<[KeyTable; 2]>,
}

impl<'a> Pair<'a> {
    pub fn new(from: &'a Rules, to: &'a Rules) -> Self {
        Self { rules: [from, to], keys: OnceCell::new() }
    }

    /// `None` if the condition makes no sense.
    fn holds(&self, condition: &str) -> Option<bool> {
        let [side, subject, rest @ ..] = &condition.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let side = ["from", "to"].iter().position(|known| known == side)?;
        match (*subject, rest) {
            ("has", [op]) => Some(self.rules[side].has(toml::Value::from(*op).try_into().ok()?)),
            (verb @ ("suffers" | "lacks"), [defect]) => Some(
                self.rules[side].has_defect(toml::Value::from(*defect).try_into().ok()?)
                    == (verb == "suffers"),
            ),
            (key, [sign @ ("=" | "!="), value]) => {
                let table = &self.keys.get_or_init(|| self.rules.map(KeyTable::of))[side];
                let key = Key::named(key);
                table.get(&key).map(|_| (table.show(&key) == *value) == (*sign == "="))
            }
            _ => None,
        }
    }

    /// `name` may be one of a family, such as `place:3`.
    pub fn entry(&self, name: &str) -> Option<&'static Entry> {
        let family = name.split(':').next()?;
        let applies = |entry: &Entry| {
            entry.conditions.iter().all(|condition| self.holds(condition) == Some(true))
        };
        ENTRIES.iter().find(|entry| entry.name == family && applies(entry))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Profile;

    /// The names that follow a command which takes a register.
    fn names_in(code: &str) -> impl Iterator<Item = &str> {
        let uses = code
            .match_indices('{')
            .filter(|(at, _)| code[..*at].ends_with(['s', 'l', 'S', 'L', '<', '>', '=', ':', ';']));
        let names =
            uses.filter_map(|(at, _)| code[at..].trim_start_matches('{').split(['}', ':']).next());
        names.filter(|name| {
            name.starts_with(|first: char| first.is_ascii_lowercase())
                && !["register", "to", "from"].contains(name)
                && !name.contains(',')
        })
    }

    #[test]
    fn every_name_and_condition_is_known() {
        let rules = Profile::load("gnu").unwrap().rules;
        let pair = Pair::new(&rules, &rules);
        for entry in ENTRIES.iter() {
            assert!(entry.summary.contains("--") && entry.summary.contains(") "), "{}", entry.name);
            assert!(
                entry.code.is_empty() || names_in(entry.code).last() == Some(entry.name),
                "{}",
                entry.name
            );
            entry
                .conditions
                .iter()
                .for_each(|condition| assert!(pair.holds(condition).is_some(), "{condition}"));
        }
        let toolkit = crate::support::repository().join("src/toolkit");
        let rewrites = ["rewrite", "lint/rules"]
            .iter()
            .flat_map(|folder| toolkit.join(folder).read_dir().unwrap())
            .map(|file| file.unwrap().path())
            .filter(|path| path.is_file())
            .map(|path| std::fs::read_to_string(path).unwrap());
        let code = rewrites.collect::<String>() + &FILES.concat();
        assert!(names_in(&code).count() > 500);
        names_in(&code)
            .for_each(|name| assert!(pair.entry(name).is_some(), "no helper is called {name}"));
    }
}
