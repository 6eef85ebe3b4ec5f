//! A profile as a flat list of keys, with their explanations.

use toml::{Table, Value};

use crate::dialect::{CHOICE_DOCS, KEY_DOCS, Rules};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub section: String,
    pub name: String,
}

impl Key {
    pub fn is_behaviour(&self) -> bool {
        self.section != "about"
    }

    /// From `section.name`.
    pub fn named(path: &str) -> Self {
        let (section, name) = path.split_once('.').unwrap_or((path, ""));
        Self { section: section.to_owned(), name: name.to_owned() }
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let is_bare = self.name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if is_bare {
            write!(formatter, "{}.{}", self.section, self.name)
        } else {
            write!(formatter, "{}.{:?}", self.section, self.name)
        }
    }
}

#[derive(Clone)]
pub struct KeyTable(Table);

impl KeyTable {
    pub fn of(rules: &Rules) -> Self {
        let rules = Rules { commands: rules.commands().collect(), ..rules.clone() };
        Self(Table::try_from(rules).unwrap_or_default())
    }

    pub fn get(&self, key: &Key) -> Option<&Value> {
        self.0.get(&key.section)?.get(&key.name)
    }

    /// On one line and safe to print; `-` where the profile has no such command or message.
    pub fn show(&self, key: &Key) -> String {
        match self.get(key) {
            None => "-".to_owned(),
            Some(Value::String(text)) if key.section == "commands" => text.clone(),
            Some(Value::String(text)) => format!("{text:?}"),
            Some(other) => other.to_string(),
        }
    }

    pub fn set(&mut self, key: &Key, value: Value) {
        self.0
            .get_mut(&key.section)
            .and_then(Value::as_table_mut)
            .map(|section| section.insert(key.name.clone(), value));
    }

    pub fn copy(&mut self, key: &Key, from: &Self) {
        let Some(Value::Table(section)) = self.0.get_mut(&key.section) else { return };
        match from.get(key) {
            Some(value) => section.insert(key.name.clone(), value.clone()),
            None => section.remove(&key.name),
        };
    }

    pub fn rules(&self) -> Option<Rules> {
        self.0.clone().try_into().ok()
    }
}

/// The keys that any of these has: the fixed ones in the order declared, the others by name.
pub fn all(profiles: &[&KeyTable]) -> Vec<Key> {
    let mut keys = Vec::new();
    for [_, section, kind, _] in KEY_DOCS.iter().filter(|[owner, ..]| *owner == "Rules") {
        let mut names: Vec<&str> = KEY_DOCS
            .iter()
            .filter(|[owner, ..]| owner == kind)
            .map(|[_, name, ..]| *name)
            .collect();
        if names.is_empty() {
            let tables =
                profiles.iter().filter_map(|settings| settings.0.get(*section)?.as_table());
            names.extend(tables.flat_map(Table::keys).map(String::as_str));
            names.sort_unstable();
            names.dedup();
        }
        keys.extend(
            names
                .into_iter()
                .map(|name| Key { section: (*section).to_owned(), name: name.to_owned() }),
        );
    }
    keys
}

/// A fixed key's type and doc comment.
pub fn declared(key: &Key) -> Option<(&'static str, &'static str)> {
    let find = |owner: &str, name: &str| {
        KEY_DOCS.iter().find(|entry| entry[0] == owner && entry[1] == name)
    };
    find(find("Rules", &key.section)?[2], &key.name).map(|[_, _, kind, doc]| (*kind, doc.trim()))
}

/// The choices of a key's type, each with its doc comment.
pub fn choices(kind: &str) -> impl Iterator<Item = (String, &'static str)> {
    let kind = kind.trim_start_matches("Vec<").trim_end_matches('>');
    CHOICE_DOCS
        .iter()
        .filter(move |[owner, ..]| *owner == kind)
        .map(|[_, choice, doc]| (kebab_case(choice), doc.trim()))
}

/// What a fixed key means, with an example and what each choice makes of it.
pub fn explanation(key: &Key) -> Option<String> {
    let (kind, doc) = declared(key)?;
    Some(
        doc.to_owned()
            + &choices(kind)
                .map(|(choice, doc)| format!(" `\"{choice}\"`: {doc}"))
                .collect::<String>(),
    )
}

fn kebab_case(name: &str) -> String {
    let dashed = name.chars().flat_map(|letter| {
        letter.is_uppercase().then_some('-').into_iter().chain([letter.to_ascii_lowercase()])
    });
    dashed.skip(1).collect()
}
