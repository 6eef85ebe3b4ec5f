//! Finds the nearest built-in dialect, then changes a key at a time while that explains more answers.

use toml::Value;

use super::answers::{Answer, Answers, FULL};
use super::guesses;
use super::questions::{CONDITIONS, Purpose, Question};
use crate::dialect::{Fault, Profile, Rules};
use crate::toolkit::judge::defects::{self, Watched};
use crate::toolkit::profiles::keys::{Key, KeyTable};

/// Another dialect is tried as the start while more than a tenth of the answers are unexplained.
const MOST_STARTS: usize = 4;
const MOST_PASSES: usize = 8;
/// A change is tried on this many wrong answers before it is tried on all.
const SAMPLE: usize = 120;

pub struct Change<'a> {
    pub key: Key,
    pub value: Value,
    /// An answer that it explains.
    pub witness: &'a Answer<'a>,
}

pub struct Learner<'a> {
    answers: &'a Answers<'a>,
    pub nearest: Profile,
    /// The answers that are learned from, each with its marks so far.
    lessons: Vec<(&'a Answer<'a>, u32)>,
    table: KeyTable,
    rules: Rules,
    pub changes: Vec<Change<'a>>,
    /// At first no change may spoil any answer, so that the true key is found before one that only imitates it.
    accepts_losses: bool,
}

/// Whether the real program behind these rules is known to go wrong on this, so that its answer teaches nothing.
pub fn meets_defect(answer: &Answer, rules: &Rules) -> bool {
    !rules.defects.known.is_empty() && {
        let Watched { outcome, hits, .. } =
            defects::run_watching(&answer.question.call, rules, CONDITIONS);
        // With no message for a directory, it runs the directory's own bytes.
        let reads_directory = answer.question.call.arguments == [b"."]
            && !rules.messages.contains_key(&Fault::IsDirectory);
        !hits.is_empty() || reads_directory || outcome.faults.contains(&Fault::OutOfSpace)
    }
}

impl<'a> Learner<'a> {
    pub fn learn(answers: &'a Answers<'a>) -> Self {
        let profiles = Profile::built_in();
        let known: Vec<KeyTable> =
            profiles.iter().map(|profile| KeyTable::of(&profile.rules)).collect();
        let marked = |profile: &Profile| {
            let lessons =
                answers.given.iter().filter(|answer| answer.question.purpose != Purpose::Test);
            lessons
                .map(|answer| (answer, answers.marks(answer, &profile.rules)))
                .collect::<Vec<_>>()
        };
        // Command probes are many, and one changed message would spoil them all.
        let weight = |(answer, marks): &(&Answer, u32)| {
            marks * if matches!(answer.question.purpose, Purpose::Command(_)) { 1 } else { 5 }
        };
        let mut ranked: Vec<_> =
            profiles.into_iter().map(|profile| (marked(&profile), profile)).collect();
        ranked
            .sort_by_key(|(lessons, _)| std::cmp::Reverse(lessons.iter().map(weight).sum::<u32>()));
        let mut best: Option<Self> = None;
        // A relative whose messages all differ ranks low, but can be the better start.
        for (lessons, profile) in ranked.into_iter().take(MOST_STARTS) {
            let learner = Self::starting_from(answers, profile, lessons, &known);
            if best.as_ref().is_none_or(|best| learner.wrong().len() < best.wrong().len()) {
                best = Some(learner);
            }
            if best.as_ref().is_some_and(|best| best.wrong().len() * 10 <= best.lessons.len()) {
                break;
            }
        }
        best.expect("there are built-in dialects")
    }

    fn starting_from(
        answers: &'a Answers<'a>,
        nearest: Profile,
        mut lessons: Vec<(&'a Answer<'a>, u32)>,
        known: &[KeyTable],
    ) -> Self {
        let is_excused = |(answer, marks): &(&Answer, u32)| {
            *marks < FULL && meets_defect(answer, &nearest.rules)
        };
        lessons.retain(|lesson| !is_excused(lesson));
        let mut learner = Self {
            answers,
            lessons,
            table: KeyTable::of(&nearest.rules),
            rules: nearest.rules.clone(),
            nearest,
            changes: Vec::new(),
            accepts_losses: true,
        };
        learner.adopt_if_better(guesses::reporting_changes(&learner.wrong()), u32::MAX);
        for pass in 0..MOST_PASSES {
            let before = learner.total();
            learner.accepts_losses = pass > 0;
            learner.try_all(guesses::message_changes(
                &learner.table,
                &learner.rules,
                &learner.wrong(),
            ));
            // A rule comes first, since a changed command could stand in for a part of it.
            learner.try_all(guesses::rule_changes(&learner.table, known, &learner.wrong()));
            learner.try_all(guesses::command_changes(known, &learner.wrong()));
            if learner.total() == before {
                learner.try_with_messages(guesses::rule_changes(
                    &learner.table,
                    known,
                    &learner.wrong(),
                ));
            }
            if learner.total() == before && pass > 0 {
                break;
            }
        }
        learner.drop_needless_changes();
        learner
    }

    fn total(&self) -> u32 {
        self.lessons.iter().map(|(_, marks)| marks).sum()
    }

    pub fn wrong(&self) -> Vec<&'a Answer<'a>> {
        self.lessons.iter().filter(|(_, marks)| *marks < FULL).map(|(answer, _)| *answer).collect()
    }

    fn with(&self, key: &Key, value: &Value) -> Option<(KeyTable, Rules)> {
        let mut table = self.table.clone();
        table.set(key, value.clone());
        table.rules().map(|rules| (table, rules))
    }

    /// There are thousands of commands to try, so those skip the way through the table.
    fn rules_with(&self, key: &Key, value: &Value) -> Option<Rules> {
        if key.section != "commands" {
            return self.with(key, value).map(|(_, rules)| rules);
        }
        let mut rules = self.rules.clone();
        rules.commands.insert(key.name.clone().try_into().ok()?, value.clone().try_into().ok()?);
        Some(rules)
    }

    /// Every lesson's marks under these rules, unless they lose more than `allowance` on the way.
    fn remarked(&self, rules: &Rules, mut allowance: u32) -> Option<Vec<(&'a Answer<'a>, u32)>> {
        let remark = |&(answer, old): &(&'a Answer<'a>, u32)| {
            let new = self.answers.marks(answer, rules);
            allowance = allowance.checked_sub(old.saturating_sub(new))?;
            Some((answer, new))
        };
        self.lessons.iter().map(remark).collect()
    }

    fn try_all(&mut self, changes: Vec<(Key, Vec<Value>)>) {
        for (key, values) in changes {
            let is_about_key = |answer: &Answer| match answer.question.purpose {
                Purpose::Command(spelling) if key.section == "commands" => {
                    spelling.to_string() == key.name
                }
                Purpose::Command(_) => ["messages", "reporting", "syntax"].contains(&&*key.section),
                purpose => {
                    key.section != "commands"
                        && (purpose == Purpose::Rule || !values.iter().any(Value::is_integer))
                }
            };
            let wrong: Vec<&(&Answer, u32)> = self
                .lessons
                .iter()
                .filter(|(answer, marks)| *marks < FULL && is_about_key(answer))
                .take(SAMPLE)
                .collect();
            let gain = |value: &Value| {
                let rules = self.rules_with(&key, value)?;
                Some(
                    wrong
                        .iter()
                        .map(|(answer, old)| {
                            i64::from(self.answers.marks(answer, &rules)) - i64::from(*old)
                        })
                        .sum::<i64>(),
                )
                .filter(|gain| *gain > 0)
            };
            let mut hopeful: Vec<(i64, &Value)> = values
                .iter()
                .filter(|_| !wrong.is_empty())
                .filter_map(|value| Some((gain(value)?, value)))
                .collect();
            hopeful.sort_by_key(|(gain, _)| -gain);
            for (gain, value) in hopeful.into_iter().take(6) {
                self.adopt_if_better(vec![(key.clone(), value.clone())], 4 * gain as u32);
            }
        }
    }

    /// A rule that brings a new error explains nothing until that error has its words too.
    fn try_with_messages(&mut self, changes: Vec<(Key, Vec<Value>)>) {
        let faults =
            |answer: &Answer, rules: &Rules| answer.question.call.run(rules, CONDITIONS).faults;
        let is_brief = |question: &Question| {
            question.purpose == Purpose::Rule && question.example.stdin.len() < 12
        };
        let wrong = self.wrong().into_iter().filter(|answer| is_brief(answer.question));
        let wrong: Vec<_> =
            wrong.take(SAMPLE).map(|answer| (answer, faults(answer, &self.rules))).collect();
        for (key, values) in changes {
            for value in values.into_iter().filter(|value| !value.is_integer()) {
                let Some((table, rules)) = self.with(&key, &value) else { continue };
                let new = wrong.iter().filter(|(answer, old)| {
                    faults(answer, &rules).iter().any(|fault| !old.contains(fault))
                });
                let new: Vec<&Answer> = new.map(|(answer, _)| *answer).take(2).collect();
                for (message, wordings) in guesses::message_changes(&table, &rules, &new) {
                    let explains = |words: &Value| {
                        let mut table = table.clone();
                        table.set(&message, words.clone());
                        table
                            .rules()
                            .is_some_and(|rules| self.answers.marks(new[0], &rules) == FULL)
                    };
                    if let Some(words) = wordings.into_iter().find(explains) {
                        self.adopt_if_better(
                            vec![(key.clone(), value.clone()), (message, words)],
                            4 * FULL,
                        );
                    }
                }
            }
        }
    }

    fn adopt_if_better(&mut self, mut changes: Vec<(Key, Value)>, allowance: u32) {
        changes.retain(|(key, value)| self.table.get(key) != Some(value));
        let mut table = self.table.clone();
        changes.iter().for_each(|(key, value)| table.set(key, value.clone()));
        let Some(rules) = table.rules().filter(|_| !changes.is_empty()) else { return };
        let Some(lessons) = self
            .remarked(&rules, if self.accepts_losses { allowance } else { 0 })
            .filter(|new| new.iter().map(|(_, marks)| marks).sum::<u32>() > self.total())
        else {
            return;
        };
        let gains = lessons
            .iter()
            .zip(&self.lessons)
            .filter(|(new, old)| new.1 > old.1)
            .map(|(new, _)| new);
        let Some(&(witness, _)) = gains
            .min_by_key(|(answer, marks)| (*marks < FULL, answer.question.example.stdin.len()))
        else {
            return;
        };
        for (key, value) in changes {
            self.changes.retain(|change| change.key != key);
            self.changes.push(Change { key, value, witness });
        }
        self.table = table;
        self.rules = rules;
        self.lessons = lessons;
    }

    /// A change that later ones have made pointless is taken back.
    fn drop_needless_changes(&mut self) {
        let own = KeyTable::of(&self.nearest.rules);
        for index in (0..self.changes.len()).rev() {
            let mut table = self.table.clone();
            table.copy(&self.changes[index].key, &own);
            if let Some((rules, lessons)) = table
                .rules()
                .and_then(|rules| self.remarked(&rules, 0).map(|lessons| (rules, lessons)))
            {
                self.changes.remove(index);
                self.table = table;
                self.rules = rules;
                self.lessons = lessons;
            }
        }
    }
}
