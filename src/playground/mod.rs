//! Answers the questions of the page in web/, as JSON. `web/src/protocol.ts` has the same shapes.
//!
//! Text that came from a user or a run is escaped as in the tools' reports. Spans count UTF-16 units.

mod compare;
mod fix;
mod positions;
mod step;
#[cfg(test)]
mod tests;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::dialect::Profile;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Stop};
use crate::toolkit::source::script::Script;

/// As much as lets every dialect finish within the page's limit of time.
const CONDITIONS: Conditions =
    Conditions { shell: None, max_steps: 4_000_000, max_output: 256 << 10 };

/// A dc script, with what `?` reads.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Program {
    script: String,
    input: String,
    bug_for_bug: bool,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Question {
    Dialects,
    Compare { program: Program },
    Step(step::Question),
    Fix(fix::Question),
}

/// The answer is `{"answer": ...}`, or `{"problem": "..."}`.
pub fn answer(question: &str) -> String {
    let question = serde_json::from_str(question).map_err(|error| error.to_string());
    let answer = question.and_then(|question| match question {
        Question::Dialects => Ok(dialects()),
        Question::Compare { program } => Ok(compare::compare(&program)),
        Question::Step(question) => step::step(&question),
        Question::Fix(question) => fix::fix(&question),
    });
    match answer {
        Ok(answer) => json!({ "answer": answer }),
        Err(problem) => json!({ "problem": problem }),
    }
    .to_string()
}

impl Program {
    fn call(&self) -> Call {
        let script = Script::new("script", self.script.clone().into_bytes());
        // At a terminal, Enter would have ended the last line.
        let input: String = self.input.lines().map(|line| format!("{line}\n")).collect();
        Call { input: input.into_bytes(), ..Call::of_script(script) }
    }
}

fn dialects() -> Value {
    let describe = |profile: &Profile| {
        let about = &profile.rules.about;
        json!({
            "name": profile.name(),
            "systems": about.systems,
            "year": (about.year > 0).then_some(about.year),
            "isCurrent": about.current,
        })
    };
    Profile::built_in().iter().map(describe).collect()
}

fn profile(name: &str) -> Result<Profile, String> {
    Profile::built_in_named(name).ok_or_else(|| format!("there is no dialect named {name:?}"))
}

/// The command line's words for a stop name flags that the page does not have.
fn stop_reason(stop: Stop) -> String {
    match stop {
        Stop::Steps(limit) => format!("The page's limit of {limit} steps stopped it."),
        Stop::Output(limit) => format!("The page's limit of {limit} bytes of output stopped it."),
        Stop::Size | Stop::Seconds(_) | Stop::NoInput => {
            "The page's limit on the size of values stopped it.".to_owned()
        }
    }
}
