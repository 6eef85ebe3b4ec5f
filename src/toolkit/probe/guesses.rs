//! The changes to a profile that are worth trying, given the answers that it gets wrong.

use toml::Value;

use super::answers::Answer;
use super::questions::{CONDITIONS, Purpose};
use crate::dialect::{Fault, Rules};
use crate::toolkit::profiles::examples;
use crate::toolkit::profiles::keys::{self, Key, KeyTable};

/// Stands for a message whose words are to be found.
const MARK: &str = "\u{2}";

fn key(section: &str, name: impl ToString) -> Key {
    Key { section: section.to_owned(), name: name.to_string() }
}

/// The sizes that show in the wrong answers: their last numbers, their lines' lengths and their statuses.
fn sizes(wrong: &[&Answer]) -> Vec<i64> {
    let mut sizes = Vec::new();
    for Answer { said, question } in
        wrong.iter().filter(|answer| answer.question.purpose == Purpose::Rule)
    {
        let text = String::from_utf8_lossy(&said.stdout);
        let numbers = text
            .lines()
            .rev()
            .filter_map(|line| line.trim().parse::<i64>().ok())
            .take(2)
            .filter(|_| text.lines().count() > 2);
        let width =
            text.lines().next().filter(|line| line.ends_with('\\')).map(|line| line.len() as i64);
        let typed = question
            .text()
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|word| word.parse::<i64>().ok())
            .max()
            .filter(|size| *size > 9);
        let length = Some(question.example.stdin.len() as i64)
            .filter(|length| *length > 200)
            .map(|length| length - 7);
        sizes.extend(
            numbers
                .chain(width)
                .chain(typed)
                .chain(length)
                .flat_map(|size| size.saturating_sub(2)..=size.saturating_add(1))
                .chain([said.status.into()]),
        );
    }
    sizes.retain(|size| *size >= 0);
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// Where messages go and how they start, which must often change together: from the complaint about an empty stack.
pub fn reporting_changes(wrong: &[&Answer]) -> Vec<(Key, Value)> {
    let Some(Answer { said, .. }) = wrong.iter().find(|answer| answer.question.text() == "p")
    else {
        return Vec::new();
    };
    let (stream, text) =
        if said.stderr.is_empty() { ("stdout", &said.stdout) } else { ("stderr", &said.stderr) };
    let text = String::from_utf8_lossy(text);
    let prefix = text.find(": ").map_or("", |end| &text[..end + 2]);
    vec![
        (key("reporting", "stream"), stream.into()),
        (key("reporting", "prefix"), prefix.into()),
        (key("reporting", "body_on_stdout"), Value::Array(Vec::new())),
    ]
}

/// Each key but the commands and messages, with its other values.
pub fn rule_changes(
    table: &KeyTable,
    known: &[KeyTable],
    wrong: &[&Answer],
) -> Vec<(Key, Vec<Value>)> {
    let sizes = sizes(wrong);
    let mut all = keys::all(&known.iter().collect::<Vec<_>>());
    all.retain(|key| {
        key.is_behaviour()
            && !["commands", "messages", "defects"].contains(&&*key.section)
            && !table.get(key).is_some_and(Value::is_table)
    });
    let values = |key: Key| {
        let mut values = examples::values(&key, known);
        match (keys::declared(&key).map_or("", |(kind, _)| kind), table.get(&key)) {
            ("Limit" | "u32" | "u8", _) => {
                values.extend(sizes.iter().map(|&size| Value::from(size)))
            }
            (_, Some(Value::Array(own))) => {
                let members: Vec<Value> =
                    values.iter().filter_map(Value::as_array).flatten().cloned().collect();
                let toggled = |member: &Value| {
                    own.iter()
                        .filter(|own| *own != member)
                        .chain((!own.contains(member)).then_some(member))
                        .cloned()
                        .collect::<Vec<_>>()
                };
                values.extend(members.iter().map(|member| Value::Array(toggled(member))));
            }
            ("", Some(_)) if key.section == "options" => values.push("none".into()),
            ("Template", _) if key.name == "prefix" => {
                let starts = wrong
                    .iter()
                    .flat_map(|answer| [&answer.said.stderr, &answer.said.stdout])
                    .filter_map(|text| {
                        Some(
                            String::from_utf8_lossy(text)
                                .split_inclusive(": ")
                                .next()
                                .filter(|start| start.ends_with(": "))?
                                .to_owned(),
                        )
                    });
                values.extend(starts.take(3).map(Value::from));
            }
            _ => {}
        }
        values.retain(|value| Some(value) != table.get(&key));
        (key, values)
    };
    all.into_iter().map(values).collect()
}

/// For each command that was asked about in a wrong answer, every operation.
pub fn command_changes(known: &[KeyTable], wrong: &[&Answer]) -> Vec<(Key, Vec<Value>)> {
    let mut operations: Vec<Value> = vec!["none".into()];
    for key in
        keys::all(&known.iter().collect::<Vec<_>>()).iter().filter(|key| key.section == "commands")
    {
        for operation in known
            .iter()
            .filter_map(|table| table.get(key))
            .filter(|operation| operation.as_str() != Some("shell"))
        {
            if !operations.contains(operation) {
                operations.push(operation.clone());
            }
        }
    }
    let mut spellings: Vec<_> = wrong
        .iter()
        .filter_map(|answer| {
            if let Purpose::Command(spelling) = answer.question.purpose {
                Some(spelling)
            } else {
                None
            }
        })
        .collect();
    spellings.dedup();
    spellings.into_iter().map(|spelling| (key("commands", spelling), operations.clone())).collect()
}

/// The words of each message that a wrong answer ends with, and the status that it may bring.
pub fn message_changes(
    table: &KeyTable,
    rules: &Rules,
    wrong: &[&Answer],
) -> Vec<(Key, Vec<Value>)> {
    let mut changes: Vec<(Key, Vec<Value>)> = Vec::new();
    let mut add = |key: Key, value: Value| match changes.iter_mut().find(|(known, _)| *known == key)
    {
        Some((_, values)) => {
            if !values.contains(&value) && values.len() < 24 {
                values.push(value);
            }
        }
        None => changes.push((key, vec![value])),
    };
    for answer in
        wrong.iter().filter(|answer| answer.question.purpose != Purpose::Practice).take(250)
    {
        for fault in answer.question.call.run(rules, CONDITIONS).faults {
            let Ok(Value::String(name)) = Value::try_from(fault) else { continue };
            let mut statuses = table
                .get(&key("status", "on"))
                .and_then(Value::as_table)
                .cloned()
                .unwrap_or_default();
            statuses.insert(
                name.clone(),
                if answer.said.status == 0 { "none".into() } else { answer.said.status.into() },
            );
            add(key("status", "on"), statuses.into());
            wordings(answer, rules, fault)
                .into_iter()
                .for_each(|words| add(key("messages", &name), words.into()));
        }
    }
    changes
}

/// What the program printed in the place of a message, with each likely placeholder put back.
fn wordings(answer: &Answer, rules: &Rules, fault: Fault) -> Vec<String> {
    let printed = |template: String| {
        let mut rules = rules.clone();
        rules.reporting.by_command.values_mut().for_each(|messages| _ = messages.remove(&fault));
        rules.messages.extend(template.try_into().ok().map(|template| (fault, template)));
        let ours = answer.question.call.run(&rules, CONDITIONS).transcript;
        let streams = [(ours.stderr, &answer.said.stderr), (ours.stdout, &answer.said.stdout)];
        streams
            .into_iter()
            .map(|(ours, said)| {
                [&ours, said].map(|text| String::from_utf8_lossy(text).into_owned())
            })
            .find(|[ours, _]| ours.contains(MARK))
    };
    let Some([ours, said]) = printed(MARK.to_owned()) else { return Vec::new() };
    let before = ours.split(MARK).next().unwrap_or_default();
    let Some(rest) = said.strip_prefix(before) else { return Vec::new() };
    let words = rest.lines().next().unwrap_or_default();
    let mut wordings = vec![words.to_owned()];
    for placeholder in
        ["{described}", "{reason}", "{limit}", "{octal}", "{hex}", "{name}", "{command}"]
    {
        let filled = printed(format!("{MARK}{placeholder}{MARK}"))
            .and_then(|[ours, _]| Some(ours.split(MARK).nth(1)?.to_owned()))
            .unwrap_or_default();
        // A lone letter is a name only where it stands apart from others.
        let is_apart = |text: &str, at: usize| {
            filled.len() > 1
                || !text[..at].ends_with(char::is_alphabetic)
                    && !text[at + 1..].starts_with(char::is_alphabetic)
        };
        let replaced = |text: &String| {
            text.match_indices(&filled)
                .find(|(at, _)| !filled.is_empty() && is_apart(text, *at))
                .map(|(at, _)| {
                    format!("{}{placeholder}{}", &text[..at], &text[at + filled.len()..])
                })
        };
        let more: Vec<String> = wordings.iter().filter_map(replaced).collect();
        wordings.extend(more);
    }
    wordings.reverse();
    wordings.push(String::new());
    wordings
}
