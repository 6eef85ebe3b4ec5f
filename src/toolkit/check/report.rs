//! A script's verdicts, as text and as JSON.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value, json};

use crate::toolkit::profiles::targets::is_same_program;
use crate::toolkit::report::finding::{self, Code, Finding};
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::{Listing, Place};
use crate::toolkit::source::show::{self, ASIDE, BAD, GOOD, styled};

/// How a script fares on a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Portability {
    /// It does the same there.
    Safe,
    /// That depends on values, or on something that was not examined.
    MayDiffer,
    /// It does something else.
    Breaks,
}

impl Portability {
    fn words(self) -> String {
        match self {
            Self::Safe => styled(GOOD, "safe"),
            Self::MayDiffer => styled(ASIDE, "may differ"),
            Self::Breaks => styled(BAD, "breaks"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Every finding, for the targets that were asked for.
    Full,
    /// Where the script is safe.
    Survey,
    Short,
}

pub struct Target<'a> {
    pub route: &'a Route,
    pub findings: Vec<Finding>,
    pub portability: Portability,
}

impl<'a> Target<'a> {
    /// A finding that is silenced no longer fails the check, but does not make the script safe.
    pub(super) fn new(
        route: &'a Route,
        mut findings: Vec<Finding>,
        listing: &Listing,
        allowed: &[String],
    ) -> Self {
        let may_differ = findings.iter().any(|finding| match finding.code {
            // Each dc has its own way with what it cannot read.
            Code::ResultFedBack => !is_same_program(&route.from, &route.targets.members[0]),
            code => !code.is_mistake() && code != Code::NotACommand,
        });
        Silencer::new(listing, allowed).silence(&mut findings);
        let portability = match findings.iter().any(|finding| !finding.code.is_note()) {
            true => Portability::Breaks,
            false if may_differ => Portability::MayDiffer,
            false => Portability::Safe,
        };
        Self { route, findings, portability }
    }

    fn tally(&self) -> String {
        let notes = self.findings.iter().filter(|finding| finding.code.is_note()).count();
        format!(
            "{} ({}, {})",
            self.portability.words(),
            show::count(self.findings.len() - notes, "error"),
            show::count(notes, "note")
        )
    }
}

/// A call of dc in a shell script.
#[derive(Serialize)]
pub struct Call {
    #[serde(flatten)]
    pub place: Place,
    pub examined: bool,
    /// Why it was not.
    pub reason: Option<String>,
    pub assumptions: Vec<String>,
}

pub struct Check<'a> {
    pub(super) name: String,
    pub(super) language: Language,
    pub listing: Listing,
    pub targets: Vec<Target<'a>>,
    /// A dc script has none.
    pub calls: Vec<Call>,
}

impl Check<'_> {
    /// A survey is an answer, not a complaint, unless the script breaks everywhere.
    pub fn verdict(&self, is_survey: bool) -> Verdict {
        let breaking =
            self.targets.iter().filter(|target| target.portability == Portability::Breaks).count();
        if breaking > if is_survey { self.targets.len() - 1 } else { 0 } {
            Verdict::Findings
        } else {
            Verdict::Clean
        }
    }

    pub fn with(&self, portability: Portability) -> Vec<&str> {
        self.targets
            .iter()
            .filter(|target| target.portability == portability)
            .map(|target| &*target.route.targets.name)
            .collect()
    }

    /// What holds in every dialect, and so is shown once.
    fn is_universal(finding: &Finding) -> bool {
        finding.code == Code::PastedCharacter || finding.code.is_mistake()
    }

    /// A target's findings, without those that an earlier target has shown.
    fn news(&self, index: usize) -> Vec<Finding> {
        let key = |finding: &Finding| (finding.code, finding.span.start, finding.message.clone());
        let old: BTreeSet<_> =
            self.targets[..index].iter().flat_map(|target| &target.findings).map(key).collect();
        let is_new = |finding: &&Finding| {
            finding.is_error() && !Self::is_universal(finding) || !old.contains(&key(finding))
        };
        self.targets[index].findings.iter().filter(is_new).cloned().collect()
    }

    pub fn text(&self, style: Style) -> String {
        let name = &self.name;
        let mut text = String::new();
        if style == Style::Survey {
            let universal: Vec<Finding> =
                self.news(0).into_iter().filter(Self::is_universal).collect();
            let safe = self.with(Portability::Safe);
            let places = if safe.is_empty() {
                styled(BAD, "no dialect")
            } else {
                styled(GOOD, safe.join(", "))
            };
            text = format!(
                "{}{name}: safe in {places}\n",
                finding::render_all(&universal, &self.listing)
            );
        }
        for (index, target) in self.targets.iter().enumerate() {
            let from = &target.route.from_name;
            let to = &target.route.targets.name;
            text += &match style {
                Style::Short => {
                    self.news(index).iter().map(|finding| finding.short(&self.listing)).collect()
                }
                Style::Survey if target.portability == Portability::Safe => continue,
                Style::Survey => format!("  {to}: {}; --to {to} shows why\n", target.tally()),
                Style::Full => format!(
                    "{}{name}: {from} to {to}: {}\n",
                    finding::render_all(&self.news(index), &self.listing),
                    target.tally()
                ),
            };
        }
        text
    }

    /// What was taken for granted of each call's unknown values.
    pub fn assumptions(&self) -> String {
        let mut text = String::new();
        for call in self.calls.iter().filter(|call| !call.assumptions.is_empty()) {
            text += &format!("  at {}, assumed: {}\n", call.place, call.assumptions.join("; "));
        }
        text
    }

    pub fn json(&self) -> Value {
        let target = |target: &Target| {
            let findings: Vec<_> =
                target.findings.iter().map(|finding| finding.json(&self.listing)).collect();
            json!({ "to": target.route.targets.name, "verdict": target.portability, "findings": findings })
        };
        json!({
            "script": self.name,
            "from": self.targets[0].route.from_name,
            "language": self.language,
            "calls": self.calls,
            "safe_in": self.with(Portability::Safe),
            "may_differ_in": self.with(Portability::MayDiffer),
            "breaks_in": self.with(Portability::Breaks),
            "targets": self.targets.iter().map(target).collect::<Vec<_>>(),
        })
    }
}
