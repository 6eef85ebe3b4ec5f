//! Probes profiles through the engine.

use fastrand::Rng;

use super::Verdicts;
use super::answers::{Answer, Answers};
use super::programs::programs;
use super::questions::{CONDITIONS, Purpose, Question, questions, spellings};
use crate::dialect::{Op, Profile, Rules};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Transcript;
use crate::toolkit::profiles::examples::values;
use crate::toolkit::profiles::keys::{self, KeyTable};

fn said(question: &Question, rules: &Rules) -> Transcript {
    question.call.run(rules, CONDITIONS).transcript
}

fn answers<'q>(questions: &'q [Question], rules: &Rules) -> Answers<'q> {
    let given = questions.iter().map(|question| Answer { question, said: said(question, rules) });
    Answers::new(given.collect(), questions.len(), "dc").unwrap()
}

#[test]
fn some_probe_tells_every_key() {
    // These show only in a `!` command, which is never run, or not at all.
    let exempt = ["about", "defects", "output.after_shell", "limits.command_length"];
    let profiles = Profile::built_in();
    let mut questions = questions();
    questions.retain(|question| question.purpose == Purpose::Rule);
    let tables: Vec<KeyTable> =
        profiles.iter().map(|profile| KeyTable::of(&profile.rules)).collect();
    let usual: Vec<Vec<Transcript>> = profiles
        .iter()
        .map(|profile| questions.iter().map(|question| said(question, &profile.rules)).collect())
        .collect();
    let mut untold = Vec::new();
    for key in keys::all(&[])
        .into_iter()
        .filter(|key| !exempt.iter().any(|name| key.to_string().starts_with(name)))
    {
        for value in values(&key, &tables)
            .into_iter()
            .filter(|value| tables.iter().any(|table| table.get(&key) != Some(value)))
        {
            // A value may show only among the other keys of a dialect that has it, so changing away counts too.
            let other =
                tables.iter().filter_map(|table| table.get(&key)).find(|own| **own != value);
            let is_told = |(table, usual): (&KeyTable, &Vec<Transcript>)| {
                let mut changed = table.clone();
                changed.set(
                    &key,
                    other.filter(|_| table.get(&key) == Some(&value)).unwrap_or(&value).clone(),
                );
                changed.rules().is_some_and(|rules| {
                    questions
                        .iter()
                        .zip(usual)
                        .any(|(question, usual)| said(question, &rules) != *usual)
                })
            };
            if !tables.iter().zip(&usual).any(is_told) {
                untold.push(format!("{key} = {value}"));
            }
        }
    }
    assert!(untold.is_empty(), "{untold:?}");
}

#[test]
fn some_probe_tells_every_command_from_every_other() {
    let profiles = Profile::built_in();
    let questions = questions();
    let spelling = "&".to_owned().try_into().unwrap();
    assert!(spellings(&profiles).contains(&spelling));
    let mut ops: Vec<Op> = profiles
        .iter()
        .flat_map(|profile| profile.rules.commands().map(|(_, op)| op))
        .chain([Op::None])
        .filter(|op| *op != Op::Shell)
        .collect();
    ops.sort();
    ops.dedup();
    let answers = |op: &Op| {
        let under = |name| {
            let mut rules = Profile::load(name).unwrap().rules;
            rules.commands.insert(spelling, *op);
            questions
                .iter()
                .filter(|question| question.purpose == Purpose::Command(spelling))
                .map(|question| said(question, &rules))
                .collect::<Vec<_>>()
        };
        [under("gnu"), under("macos")]
    };
    let all: Vec<_> = ops.iter().map(answers).collect();
    let alike: Vec<_> = (0..ops.len())
        .filter_map(|index| {
            Some((ops[all[..index].iter().position(|other| *other == all[index])?], ops[index]))
        })
        .collect();
    // Both push 0 unless an option is given.
    assert_eq!(alike, [(Op::HasExtendedNames, Op::HasLeadingZeros)]);
}

#[test]
fn every_built_in_dialect_is_named() {
    let questions = questions();
    for profile in Profile::built_in() {
        let answers = answers(&questions, &profile.rules);
        let found = Verdicts::reach(&answers).unwrap().json();
        assert_eq!(
            (found["nearest"].as_str(), found["exact"].as_bool()),
            (Some(profile.name()), Some(true))
        );
    }
}

#[test]
fn random_profiles_are_learned_back() {
    let profiles = Profile::built_in();
    let questions = questions();
    let rng = &mut Rng::with_seed(1);
    let tables: Vec<KeyTable> =
        profiles.iter().map(|profile| KeyTable::of(&profile.rules)).collect();
    let mut keys = keys::all(&tables.iter().collect::<Vec<_>>());
    keys.retain(|key| {
        [
            "syntax",
            "arithmetic",
            "arguments",
            "output",
            "macros",
            "registers",
            "errors",
            "commands",
            "messages",
        ]
        .contains(&&*key.section)
            && !key.name.starts_with(['!', 'Y'])
    });
    let mut failures = Vec::new();
    for round in 0..14 {
        let mut table = tables[round].clone();
        let mut changed = Vec::new();
        for _ in 0..3 {
            let key = rng.choice(&keys).unwrap();
            let value = rng.choice(values(key, &tables)).unwrap();
            changed.push(format!("{key} = {value}"));
            table.set(key, value);
        }
        let rules = table.rules().unwrap();
        let answers = answers(&questions, &rules);
        let verdicts = Verdicts::reach(&answers).unwrap();
        let learned = Profile::from_toml(&verdicts.profile()).unwrap().rules;
        let differs = |program: &String| {
            let call = Call { input: format!("{program}\n").into(), ..Call::default() };
            call.run(&rules, CONDITIONS).transcript != call.run(&learned, CONDITIONS).transcript
        };
        if programs(99).take(300).any(|program| differs(&program))
            || verdicts.json()["unexplained"].as_array().is_some_and(|list| !list.is_empty())
        {
            failures.push(format!(
                "{} with {changed:?}:\n{}",
                profiles[round].name(),
                verdicts.text()
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
