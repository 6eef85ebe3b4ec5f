//! A script's verdicts, as text and as JSON.

use std::collections::{BTreeMap, BTreeSet};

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

pub struct Target<'a> {
    pub route: &'a Route,
    pub findings: Vec<Finding>,
    pub portability: Portability,
}

impl<'a> Target<'a> {
    /// A finding that is silenced no longer fails the check, but does not make the script safe.
    /// `own` are the findings about the script in its own dialect, which have no part in the verdict.
    pub(super) fn new(
        route: &'a Route,
        mut findings: Vec<Finding>,
        mut own: Vec<Finding>,
        listing: &Listing,
        allowed: &[String],
    ) -> Self {
        let may_differ = findings.iter().any(|finding| match finding.code {
            // Each dc has its own way with what it cannot read.
            Code::ResultFedBack | Code::ForeignNumber => {
                !is_same_program(&route.from, &route.targets.members[0])
            }
            code => !code.is_mistake() && code != Code::NotACommand,
        });
        let silencer = Silencer::new(listing, allowed);
        silencer.silence(&mut findings);
        silencer.silence(&mut own);
        let portability = match findings.iter().any(Finding::is_error) {
            true => Portability::Breaks,
            false if may_differ => Portability::MayDiffer,
            false => Portability::Safe,
        };
        findings.retain(|found| {
            found.is_error() || own.iter().all(|own| own.span.start != found.span.start)
        });
        let mut findings = [worth_reading(findings, listing), own].concat();
        findings.sort_by_key(|finding| (finding.span.start, finding.code));
        Self { route, findings, portability }
    }
}

/// Leaves out the doubts about a call that is sure to break, and gives a doubt that comes again only once.
fn worth_reading(findings: Vec<Finding>, listing: &Listing) -> Vec<Finding> {
    let is_doubt = |finding: &Finding| finding.code.is_note() && !finding.code.is_mistake();
    let (doubts, mut kept): (Vec<_>, Vec<_>) = findings.into_iter().partition(is_doubt);
    let broken: BTreeSet<usize> =
        kept.iter().filter(|finding| finding.is_error()).map(|error| error.call).collect();
    let mut alike: BTreeMap<_, Vec<&Finding>> = BTreeMap::new();
    for doubt in doubts.iter().filter(|doubt| !broken.contains(&doubt.call)) {
        alike.entry((doubt.code, doubt.rule.ok_or(&doubt.message))).or_default().push(doubt);
    }
    for mut doubts in alike.into_values() {
        doubts.dedup_by_key(|doubt| doubt.span.start);
        let notes = Vec::from_iter(finding::repeats_in_words(&doubts[1..], listing));
        kept.push(Finding { notes, ..doubts[0].clone() });
    }

    kept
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
    pub fn verdict(&self) -> Verdict {
        let is_clean = self.with(Portability::Breaks).is_empty() && !self.has_own_error();
        if is_clean { Verdict::Clean } else { Verdict::Findings }
    }

    fn has_own_error(&self) -> bool {
        self.targets[0].findings.iter().any(|finding| finding.code == Code::OwnError)
    }

    pub fn with(&self, portability: Portability) -> Vec<&str> {
        self.targets
            .iter()
            .filter(|target| target.portability == portability)
            .map(|target| &*target.route.targets.name)
            .collect()
    }

    /// One finding for each place, whatever the number of targets. Errors come first.
    pub fn places(&self) -> Vec<Finding> {
        let mut places: BTreeMap<_, Vec<(&Target, &Finding)>> = BTreeMap::new();
        for target in &self.targets {
            for finding in &target.findings {
                let apart = Some(finding.code)
                    .filter(|&code| code.holds_anywhere() && code != Code::OwnError);
                places.entry((finding.span.start, apart)).or_default().push((target, finding));
            }
        }
        let mut merged: Vec<Finding> =
            places.into_values().map(|place| self.merge(place)).collect();
        merged.sort_by_key(|finding| !finding.is_error());
        merged
    }

    /// The gravest finding at a place, with the systems and the edits of them all, and the other errors' causes.
    fn merge(&self, mut place: Vec<(&Target, &Finding)>) -> Finding {
        place.sort_by_key(|(_, finding)| (!finding.is_error(), finding.code != Code::OwnError));
        let mut merged = place[0].1.clone();
        let mut causes = BTreeSet::from([(merged.code, merged.rule)]);
        let mut systems = [("breaks on", Vec::new()), ("may differ on", Vec::new())];
        let mut named = BTreeSet::new();
        for (target, finding) in place {
            let name = &target.route.targets.name;
            if named.insert(name) {
                systems[usize::from(!finding.is_error())].1.push(name.clone());
            }
            if finding.is_error() && causes.insert((finding.code, finding.rule)) {
                merged.notes.push(format!("{} [{}]", finding.message, finding.code.id()));
            }
            let new: Vec<_> =
                finding.edits.iter().filter(|edit| !merged.edits.contains(edit)).cloned().collect();
            merged.edits.extend(new);
        }
        if self.targets.len() > 1 && !merged.code.holds_anywhere() {
            let said = systems.iter().filter(|(_, names)| !names.is_empty());
            merged
                .notes
                .extend(said.map(|(verb, names)| format!("it {verb} {}", show::list(names))));
        }
        merged
    }

    pub fn short(&self) -> String {
        self.places().iter().map(|finding| finding.short(&self.listing)).collect()
    }

    pub fn text(&self) -> String {
        let mut text = finding::render_all(&self.places(), &self.listing);
        let (name, from) = (&self.name, &self.targets[0].route.from_name);

        if self.has_own_error() {
            text += &format!("{name}: {from} itself: {}\n", Portability::Breaks.words());
        }
        for portability in [Portability::Breaks, Portability::MayDiffer, Portability::Safe] {
            let names: Vec<String> =
                self.with(portability).into_iter().map(str::to_owned).collect();
            // To be as wrong elsewhere is not what anyone means by safe.
            if !(names.is_empty() || portability == Portability::Safe && self.has_own_error()) {
                text +=
                    &format!("{name}: {from} to {}: {}\n", show::list(&names), portability.words());
            }
        }
        let is_assumed = self.calls.iter().any(|call| !call.assumptions.is_empty());
        if is_assumed && !self.with(Portability::Safe).is_empty() {
            text += "  assumed: the shell fills in numbers of up to 30 digits, with no sign unless the script shows one\n";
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
