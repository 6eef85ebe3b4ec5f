//! A script's verdicts, as text and as JSON.

use serde::Serialize;
use serde_json::{Value, json};

use super::silence::silence;
use crate::toolkit::differences::migration::Route;
use crate::toolkit::files::script::{Listing, Place};
use crate::toolkit::report::finding::{self, Code, Finding};
use crate::toolkit::report::show::{self, ASIDE, BAD, GOOD, styled};
use crate::toolkit::verdict::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Safe,
    MayDiffer,
    Breaks,
}

impl Standing {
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
    route: &'a Route,
    pub findings: Vec<Finding>,
    pub standing: Standing,
}

impl<'a> Target<'a> {
    /// A finding that is silenced no longer fails the check, but does not make the script safe.
    pub(super) fn new(
        route: &'a Route,
        mut findings: Vec<Finding>,
        listing: &Listing,
        allowed: &[String],
    ) -> Self {
        let may_differ = findings
            .iter()
            .any(|finding| !finding.code.is_mistake() && finding.code != Code::NotACommand);
        findings.sort_by_key(|finding| finding.span.start);
        silence(&mut findings, listing, allowed);
        let standing = match findings.iter().any(|finding| !finding.code.is_note()) {
            true => Standing::Breaks,
            false if may_differ => Standing::MayDiffer,
            false => Standing::Safe,
        };
        Self { route, findings, standing }
    }

    fn tally(&self) -> String {
        let notes = self.findings.iter().filter(|finding| finding.code.is_note()).count();
        format!(
            "{} ({}, {})",
            self.standing.words(),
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
    pub(super) listing: Listing,
    pub targets: Vec<Target<'a>>,
    /// `None` for a dc script.
    pub calls: Option<Vec<Call>>,
}

impl Check<'_> {
    /// A survey is an answer, not a complaint, unless the script breaks everywhere.
    pub fn verdict(&self, is_survey: bool) -> Verdict {
        let breaking =
            self.targets.iter().filter(|target| target.standing == Standing::Breaks).count();
        if breaking > if is_survey { self.targets.len() - 1 } else { 0 } {
            Verdict::Findings
        } else {
            Verdict::Clean
        }
    }

    fn with(&self, standing: Standing) -> Vec<&str> {
        self.targets
            .iter()
            .filter(|target| target.standing == standing)
            .map(|target| &*target.route.to_name)
            .collect()
    }

    /// What holds in every dialect, and so is shown once.
    fn is_universal(finding: &Finding) -> bool {
        finding.code == Code::PastedCharacter || finding.code.is_mistake()
    }

    /// A target's findings, without those that an earlier target has shown.
    fn news(&self, index: usize) -> Vec<Finding> {
        let is_old = |finding: &Finding| {
            self.targets[..index].iter().flat_map(|target| &target.findings).any(|old| {
                (old.code, &old.span, &old.message)
                    == (finding.code, &finding.span, &finding.message)
            })
        };
        self.targets[index]
            .findings
            .iter()
            .filter(|finding| {
                !(finding.code.is_note() || Self::is_universal(finding)) || !is_old(finding)
            })
            .cloned()
            .collect()
    }

    pub fn text(&self, style: Style) -> String {
        let (name, mut text) = (&self.name, String::new());
        if style == Style::Survey {
            let universal: Vec<Finding> =
                self.news(0).into_iter().filter(Self::is_universal).collect();
            let safe = self.with(Standing::Safe);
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
            let Route { from_name: from, to_name: to, .. } = target.route;
            text += &match style {
                Style::Short => {
                    self.news(index).iter().map(|finding| finding.short(&self.listing)).collect()
                }
                Style::Survey if target.standing == Standing::Safe => continue,
                Style::Survey => format!("  {to}: {}; --to {to} shows why\n", target.tally()),
                Style::Full => format!(
                    "{}{name}: {from} to {to}: {}\n",
                    finding::render_all(&self.news(index), &self.listing),
                    target.tally()
                ),
            };
        }
        for call in self
            .calls
            .iter()
            .flatten()
            .filter(|call| style != Style::Short && !call.assumptions.is_empty())
        {
            text += &format!("  at {}, assumed: {}\n", call.place, call.assumptions.join("; "));
        }
        text
    }

    pub fn json(&self) -> Value {
        let target = |target: &Target| {
            let findings: Vec<_> =
                target.findings.iter().map(|finding| finding.json(&self.listing)).collect();
            json!({ "to": target.route.to_name, "verdict": target.standing, "findings": findings })
        };
        json!({
            "script": self.name,
            "from": self.targets[0].route.from_name,
            "language": if self.calls.is_some() { "shell" } else { "dc" },
            "calls": self.calls.as_deref().unwrap_or_default(),
            "safe_in": self.with(Standing::Safe),
            "may_differ_in": self.with(Standing::MayDiffer),
            "breaks_in": self.with(Standing::Breaks),
            "targets": self.targets.iter().map(target).collect::<Vec<_>>(),
        })
    }
}
