//! The scripts in the keys' doc comments, ready to be run; and the values that each key can take.

use toml::Value;

use super::keys::{self, Key, KeyTable};

/// A run of dc, in a folder that holds [`FILES`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Example {
    pub stdin: Vec<u8>,
    pub arguments: Vec<String>,
    pub variable: Option<(String, String)>,
}

/// `home` is a home folder with a start-up file.
pub const FILES: [(&str, &str); 4] =
    [("a.dc", "1p\n"), ("b.dc", "2p\n"), ("empty.dc", ""), ("home/.dcrc", "3k\n")];

const MARKS: [(&str, &str); 6] = [
    ("<newline>", "\n"),
    ("<tab>", "\t"),
    ("<NUL>", "\0"),
    ("<0x01>", "\x01"),
    ("<CR>", "\r"),
    ("<LF>", ""),
];

impl Example {
    /// A script, or a command line such as `echo 1p | NAME=VALUE dc -`.
    pub fn new(text: &str) -> Self {
        let text =
            MARKS.iter().fold(text.to_owned(), |text, (mark, byte)| text.replace(mark, byte));
        let (stdin, line) = text
            .strip_prefix("echo ")
            .and_then(|rest| rest.split_once(" | "))
            .unwrap_or(("", &text));
        let words = shlex::split(line).unwrap_or_default();
        match words.iter().take(2).position(|word| word == "dc") {
            None => Self { stdin: format!("{text}\n").into(), ..Self::default() },
            Some(start) => Self {
                stdin: if stdin.is_empty() { Vec::new() } else { format!("{stdin}\n").into() },
                arguments: words[start + 1..].to_vec(),
                variable: words[0]
                    .split_once('=')
                    .map(|(name, value)| (name.to_owned(), value.to_owned())),
            },
        }
    }
}

/// Each piece of code in a key's doc comment that a colon follows.
pub fn examples(key: &Key) -> Vec<Example> {
    let pieces: Vec<&str> = keys::declared(key).map_or("", |(_, doc)| doc).split('`').collect();
    let is_shown = |index: &usize| {
        pieces.get(index + 1).is_some_and(|after| {
            after
                .split([':', '.'])
                .next()
                .is_some_and(|words| after[words.len()..].starts_with(':') && words.len() < 45)
        })
    };
    (1..pieces.len()).step_by(2).filter(is_shown).map(|index| Example::new(pieces[index])).collect()
}

/// The values worth trying for a key: all of its choices, and whatever these profiles give it.
pub fn values(key: &Key, known: &[KeyTable]) -> Vec<Value> {
    let kind = keys::declared(key).map_or("", |(kind, _)| kind);
    let mut values: Vec<Value> = match kind {
        "bool" => vec![false.into(), true.into()],
        "Limit" => vec!["none".into()],
        _ if kind.starts_with("Vec") => vec![Value::Array(Vec::new())],
        _ => keys::choices(kind).map(|(choice, _)| choice.into()).collect(),
    };
    for value in known.iter().filter_map(|keys| keys.get(key)) {
        if !values.contains(value) {
            values.push(value.clone());
        }
    }
    values
}
