//! What was learned: as a profile, as text and as JSON.

use serde_json::{Value, json};

use super::answers::{Answer, Answers, FULL};
use super::learn::{Change, Learner, meets_defect};
use super::questions::Purpose;
use crate::dialect::{Files, Profile, Rules};
use crate::toolkit::profiles::keys::KeyTable;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show::{self, GOOD, STRONG, styled};

pub struct Verdicts<'a> {
    answers: &'a Answers<'a>,
    nearest: Profile,
    changes: Vec<Change<'a>>,
    /// The probes and test programs that the learned profile gets wrong, shortest first.
    unexplained: Vec<&'a Answer<'a>>,
    missed: Vec<&'a Answer<'a>>,
    /// How many of the missed ones meet a known defect of the nearest dialect's program.
    defective: usize,
    tests: usize,
    nearest_right: usize,
}

fn seen(answer: &Answer) -> String {
    let said = &answer.said;
    let message = if said.stderr.is_empty() {
        String::new()
    } else {
        format!(", said `{}`", show::excerpt(&said.stderr, 70))
    };
    let status = if said.status == 0 { String::new() } else { format!(", status {}", said.status) };
    let printed = if said.stdout.len() > 50 {
        format!("...{}", show::escape(&said.stdout[said.stdout.len() - 40..]))
    } else {
        show::escape(&said.stdout)
    };
    format!(
        "`{}` printed `{printed}`{message}{status}",
        show::excerpt(answer.question.text().as_bytes(), 90)
    )
}

impl<'a> Verdicts<'a> {
    pub fn reach(answers: &'a Answers<'a>) -> Result<Self, ToolError> {
        let learner = Learner::learn(answers);
        let tests: Vec<&Answer> = answers
            .given
            .iter()
            .filter(|answer| answer.question.purpose == Purpose::Test)
            .collect();
        let missed_by = |rules: &Rules| {
            tests
                .iter()
                .copied()
                .filter(|answer| answers.marks(answer, rules) < FULL)
                .collect::<Vec<_>>()
        };
        let unexplained = learner.wrong();
        let missed_by_nearest = missed_by(&learner.nearest.rules).len();
        let Learner { nearest, changes, .. } = learner;
        let mut verdicts = Self {
            answers,
            nearest,
            changes,
            unexplained,
            missed: Vec::new(),
            defective: 0,
            tests: tests.len(),
            nearest_right: tests.len() - missed_by_nearest,
        };
        // It is the profile as written that is measured.
        verdicts.missed = missed_by(&Profile::parse(&verdicts.profile(), Files::NONE)?.rules);
        verdicts.defective = verdicts
            .missed
            .iter()
            .filter(|answer| meets_defect(answer, &verdicts.nearest.rules))
            .count();
        [&mut verdicts.missed, &mut verdicts.unexplained]
            .into_iter()
            .for_each(|list| list.sort_by_key(|answer| answer.question.text().len()));
        Ok(verdicts)
    }

    /// No key differs, nearly every question was answered, and every answer is the dialect's own. Only
    /// where its program has known defects may two be otherwise, or one in fifty if it can show raw memory.
    pub fn is_exact(&self) -> bool {
        let given = self.answers.given.len();
        let odd = self.unexplained.len() + self.missed.len() - self.defective;
        let allowed = match &self.nearest.rules {
            rules if rules.defects.known.is_empty() => 0,
            rules if rules.shows_strings_as_numbers() => given / 50,
            _ => 2,
        };
        self.changes.iter().all(|change| change.key.to_string() == "input.raw")
            && odd <= allowed
            && given * 100 >= self.answers.asked * 95
    }

    pub fn profile(&self) -> String {
        let name = self.nearest.name();
        let mut text = format!(
            "# Written by `dckit probe`. Above each key is an answer that it explains.\nversion = 1\nextends = \"{name}\"\ndescription = \"a relative of {name}, learned by probing\"\n"
        );
        let mut changes: Vec<&Change> = self.changes.iter().collect();
        changes.sort_by_key(|change| change.key.to_string());
        for Change { key, value, witness } in changes {
            let value =
                value.as_str().map_or_else(|| value.to_string(), |words| json!(words).to_string());
            text += &format!("\n# {}\n{key} = {value}\n", seen(witness));
        }
        text
    }

    pub fn text(&self) -> String {
        let name = styled(STRONG, self.nearest.name());
        let own = KeyTable::of(&self.nearest.rules);
        let mut text = match (self.is_exact(), self.changes.len()) {
            (true, _) => format!("{} {name}\n", styled(GOOD, "this is")),
            (_, 0) => format!("nearest to {name}, and no key was found that differs\n"),
            (_, count) => {
                format!("nearest to {name}, with {}:\n", show::count(count, "difference"))
            }
        };
        for Change { key, value, witness } in &self.changes {
            text += &format!(
                "  {key} is {}, not {}\n    {}\n",
                show::escape(value.to_string().as_bytes()),
                own.show(key),
                seen(witness)
            );
        }
        let given = self.answers.given.len();
        let asked = self.answers.asked;
        text += &format!(
            "answered: {given} of {asked} scripts{}\n",
            if given < asked {
                "; on the rest it crashed or hung, or no answer was recorded"
            } else {
                ""
            }
        );
        text += if self.answers.has_status {
            ""
        } else {
            "its exit status seems arbitrary, and was not compared\n"
        };
        if let Some(answer) = self.unexplained.first() {
            text += &format!(
                "not explained: {}; the shortest: {}\n",
                show::count(self.unexplained.len(), "probe"),
                seen(answer)
            );
        }
        let whose =
            if self.changes.is_empty() { self.nearest.name() } else { "the learned profile" };
        text += &match ((self.tests - self.missed.len()) * 1000).checked_div(self.tests) {
            Some(share) => format!(
                "checked: {whose} answers {} of {} further programs to the byte ({}.{}%)",
                self.tests - self.missed.len(),
                self.tests,
                share / 10,
                share % 10
            ),
            None => "not checked: no further program was answered".to_owned(),
        };
        text += &if self.changes.is_empty() || self.tests == 0 {
            "\n".to_owned()
        } else {
            format!("; {} answers {}\n", self.nearest.name(), self.nearest_right)
        };
        if let Some(answer) = self.missed.first() {
            text += &format!(
                "  of the others, {} meet a known defect; the shortest: {}\n",
                self.defective,
                seen(answer)
            );
        }
        text
    }

    pub fn json(&self) -> Value {
        let own = KeyTable::of(&self.nearest.rules);
        let difference = |change: &Change| json!({ "key": change.key.to_string(), "value": change.value, "nearest": own.get(&change.key), "seen": seen(change.witness) });
        json!({
            "nearest": self.nearest.name(),
            "exact": self.is_exact(),
            "differences": self.changes.iter().map(difference).collect::<Vec<_>>(),
            "asked": self.answers.asked,
            "answered": self.answers.given.len(),
            "unexplained": self.unexplained.iter().map(|answer| seen(answer)).collect::<Vec<_>>(),
            "check": { "programs": self.tests, "right": self.tests - self.missed.len(), "nearest_right": self.nearest_right, "shortest_wrong": self.missed.first().map(|answer| answer.question.text()) },
        })
    }
}
