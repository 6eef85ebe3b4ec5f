//! Judges a dc script.

use super::report::{Check, Target};
use crate::toolkit::analysis::{Hole, Observed, Premises, analyse};
use crate::toolkit::differences::evidence::{self, Home};
use crate::toolkit::differences::migration::{Migration, Route};
use crate::toolkit::differences::{mistakes, rules};
use crate::toolkit::files::script::Script;
use crate::toolkit::report::finding::Finding;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    /// At least one, and all from the same dialect.
    pub routes: &'a [Route],
    pub extended_names: bool,
    /// The codes to be silent about.
    pub allowed: &'a [String],
    /// Says of each finding whether a rewrite deals with it.
    pub mark_mendable: fn(&Migration, &mut [Finding]),
}

impl<'a> Checker<'a> {
    pub fn check(&self, script: &Script) -> Check<'a> {
        let target = |(route, findings)| Target::new(route, findings, &script.clean, self.allowed);
        let targets = self.routes.iter().zip(self.judge(script, &[])).map(target).collect();
        Check { name: script.name.clone(), targets, listing: script.clean.clone(), calls: None }
    }

    /// The findings for each route.
    pub(super) fn judge(&self, script: &Script, holes: &[Hole]) -> Vec<Vec<Finding>> {
        let (from, clean, conditions) =
            (&self.routes[0].from, script.cleaned(), evidence::brief(self.extended_names));
        let home = Home::run(from, &clean, conditions, false, Observed::default());
        let premises =
            Premises { extended_names: self.extended_names, observed: Some(&home.observed), holes };
        let analysis = analyse(&from.rules, &clean.clean.text, premises);
        let slips = mistakes::mistakes(&analysis, &from.rules);
        let judge = |route: &'a Route| {
            let migration = Migration::new(&analysis, route);
            let mut findings = rules::findings(&migration);
            // With values that only stand in for others, one run decides nothing.
            if holes.is_empty() {
                findings = evidence::weigh(
                    &migration,
                    findings,
                    evidence::try_away(&migration, &clean, &home, conditions),
                    &home,
                );
            }
            findings.extend(evidence::saved_form(&migration, script));
            (self.mark_mendable)(&migration, &mut findings);
            findings.extend(slips.iter().cloned());
            findings
        };
        self.routes.iter().map(judge).collect()
    }
}
