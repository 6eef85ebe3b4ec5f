//! Reads `dc`'s command line by the dialect's own options. What is left for clap is passed on.

use crate::dialect::{Fault, Rules, Switch};

/// Our own long options, and whether each takes a value.
const OWN: [(&str, bool); 11] = [
    ("dialect", true),
    ("no-limits", false),
    ("bug-for-bug", false),
    ("explain-errors", false),
    ("raw-input", false),
    ("no-shell", false),
    ("extended-names", false),
    ("max-digits", true),
    ("max-depth", true),
    ("max-values", true),
    ("max-memory", true),
];

/// What every dialect takes, but for the short ones in a dialect that has words for an unknown option.
const COMMON: [(&str, Switch); 8] = [
    ("-e", Switch::Expression),
    ("--expression", Switch::Expression),
    ("-f", Switch::File),
    ("--file", Switch::File),
    ("-h", Switch::Help),
    ("--help", Switch::Help),
    ("-V", Switch::Version),
    ("--version", Switch::Version),
];

pub fn takes_value(switch: Switch) -> bool {
    use Switch::{Expression, File, InputBase, MaxNesting, OutputBase, Precision, Seed};
    matches!(switch, Expression | File | InputBase | OutputBase | Precision | Seed | MaxNesting)
}

/// The dialect's own options, and then the common ones that it leaves free.
pub fn switches(rules: &Rules) -> Vec<(&str, Switch)> {
    let mut known: Vec<_> = rules.options.iter().map(|(name, switch)| (&**name, *switch)).collect();
    if rules.syntax.extended_names
        && !known.iter().any(|(_, switch)| *switch == Switch::ExtendedNames)
    {
        known.push(("-i", Switch::ExtendedNames));
    }
    let is_strict = rules.messages.contains_key(&Fault::UnknownOption);
    let is_free =
        |name: &str| !rules.options.contains_key(name) && (name.starts_with("--") || !is_strict);
    known.extend(COMMON.into_iter().filter(|(name, _)| is_free(name)));
    known.retain(|(name, switch)| *switch != Switch::None && *name != "--");
    known
}

/// The value of the last `--dialect`. Which other options take values is not known yet, so it is only
/// the scripts that are passed over.
pub fn named_dialect(words: &[Vec<u8>]) -> Option<Vec<u8>> {
    let mut words = words.iter();
    let mut named = None;
    while let Some(word) = words.next().filter(|word| *word != b"--") {
        let (name, value) = split_long(word);
        if name.len() > 2 && b"--dialect".starts_with(name) {
            named = value.or_else(|| words.next().map(|next| &**next)).map(<[u8]>::to_vec);
        } else if value.is_none()
            && COMMON[..4]
                .iter()
                .any(|(common, _)| name.len() > 1 && common.as_bytes().starts_with(name))
        {
            words.next();
        }
    }
    named
}

fn split_long(word: &[u8]) -> (&[u8], Option<&[u8]>) {
    match word.iter().position(|&byte| byte == b'=').filter(|_| word.starts_with(b"--")) {
        Some(at) => (&word[..at], Some(&word[at + 1..])),
        None => (word, None),
    }
}

/// A mistake, with the option's long name if it has one, and its letter.
#[derive(Debug)]
pub struct Mistake {
    pub fault: Fault,
    pub name: Vec<u8>,
    pub letter: String,
}

#[derive(Debug, Default)]
pub struct Arguments {
    /// In order, each with its value or an empty one.
    pub switches: Vec<(Switch, Vec<u8>)>,
    pub operands: Vec<Vec<u8>>,
    /// Our own options, and whatever is wrong that the dialect has no words for.
    pub for_clap: Vec<Vec<u8>>,
    pub mistake: Option<Mistake>,
}

impl Arguments {
    pub fn read(rules: &Rules, words: &[Vec<u8>]) -> Self {
        let mut read = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next().filter(|_| read.mistake.is_none()) {
            match &word[..] {
                b"--" => break,
                [b'-', b'-', ..] => read.long(rules, word, &mut words),
                [b'-', letters @ ..] if !letters.is_empty() => {
                    read.short(rules, letters, &mut words)
                }
                _ => {
                    read.operands.push(word.clone());
                    if rules.invocation.strict_options {
                        break;
                    }
                }
            }
        }
        read.operands.extend(words.cloned());
        read
    }

    fn long(&mut self, rules: &Rules, word: &[u8], words: &mut std::slice::Iter<Vec<u8>>) {
        let (name, value) = split_long(word);
        let known = switches(rules);
        let longs = || {
            known
                .iter()
                .map(|(long, switch)| (long.trim_start_matches('-'), long.len(), Some(*switch)))
        };
        let candidates = || {
            longs()
                .filter(|(_, length, _)| *length > 2)
                .map(|(long, _, switch)| (long, switch))
                .chain(OWN.map(|(own, _)| (own, None)))
        };
        let started: Vec<_> =
            candidates().filter(|(long, _)| long.as_bytes().starts_with(&name[2..])).collect();
        let found =
            match (started.iter().find(|(long, _)| long.as_bytes() == &name[2..]), &started[..]) {
                (Some(exact), _) => *exact,
                // `--ex` means `--expression`, as in GNU dc, though options of our own start so too.
                (None, [only, others @ ..])
                    if others
                        .iter()
                        .all(|(own, switch)| switch.is_none() && own.starts_with("ex"))
                        && (only.1.is_none() || !rules.invocation.strict_options) =>
                {
                    *only
                }
                // Where a dash is an option too, a long one is a run of short ones.
                _ if rules.options.contains_key("--") => {
                    return self.short(rules, &word[2..], words);
                }
                _ => return self.refuse(rules, Fault::UnknownOption, word, None),
            };
        let (long, Some(switch)) = found else {
            let takes_value = value.is_none() && OWN.contains(&(found.0, true));
            let value = if takes_value { words.next() } else { None };
            if found.0 != "dialect" || takes_value && value.is_none() {
                self.for_clap.extend([word.to_owned()].into_iter().chain(value.cloned()));
            }
            return;
        };
        let spelled = format!("--{long}");
        match (takes_value(switch), value) {
            (false, Some(_)) => self.refuse(rules, Fault::UnwantedOptionValue, word, Some(switch)),
            (false, None) => self.switches.push((switch, Vec::new())),
            (true, value) => self.with_value(
                rules,
                switch,
                spelled.as_bytes(),
                value.or_else(|| words.next().map(|next| &**next)),
            ),
        }
    }

    fn short(&mut self, rules: &Rules, mut letters: &[u8], words: &mut std::slice::Iter<Vec<u8>>) {
        while let [letter, rest @ ..] = letters {
            let spelled = [b'-', *letter];
            let Some((_, switch)) =
                switches(rules).into_iter().find(|(name, _)| name.as_bytes() == spelled)
            else {
                return self.refuse(rules, Fault::UnknownOption, &spelled, None);
            };
            if takes_value(switch) {
                let value =
                    if rest.is_empty() { words.next().map(|next| &**next) } else { Some(rest) };
                return self.with_value(rules, switch, &spelled, value);
            }
            self.switches.push((switch, Vec::new()));
            letters = rest;
        }
    }

    fn with_value(&mut self, rules: &Rules, switch: Switch, spelled: &[u8], value: Option<&[u8]>) {
        let is_script = matches!(switch, Switch::Expression | Switch::File);
        let has_read_input =
            self.switches.iter().any(|(switch, value)| *switch == Switch::File && value == b"-");
        match value {
            None => self.refuse(rules, Fault::MissingOptionValue, spelled, Some(switch)),
            Some(_) if is_script && has_read_input && rules.invocation.joins_expressions => {
                let name = if switch == Switch::File { "-f (--file)" } else { "-e (--expression)" };
                self.mistake = Some(Mistake {
                    fault: Fault::UnknownOption,
                    name: name.into(),
                    letter: String::new(),
                });
            }
            Some(value) => self.switches.push((switch, value.to_owned())),
        }
    }

    fn refuse(&mut self, rules: &Rules, fault: Fault, word: &[u8], switch: Option<Switch>) {
        if !rules.messages.contains_key(&fault) {
            return self.for_clap.push(word.to_vec());
        }
        let own = |is_long: bool| {
            let found = rules
                .options
                .iter()
                .find(|(name, known)| Some(**known) == switch && (name.len() > 2) == is_long);
            found.map(|(name, _)| name.trim_start_matches('-').to_owned())
        };
        let typed = &word[1 + usize::from(word.starts_with(b"--"))..];
        let letter = own(false).unwrap_or_else(|| String::from_utf8_lossy(&word[1..]).into_owned());
        self.mistake = Some(Mistake {
            fault,
            name: own(true).map_or(typed.to_vec(), String::into_bytes),
            letter,
        });
    }
}
