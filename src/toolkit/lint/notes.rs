//! Commands that both dialects have, and whose results can still differ.

use super::hazards::{self, Cause, Hazard, Usage};
use super::migration::Migration;
use crate::dialect::Op;
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

impl<'a> Migration<'a> {
    fn hazards_at(
        &self,
        item: Item<'a>,
        wanted: impl Fn(&Hazard) -> bool,
    ) -> impl Iterator<Item = &'a (&'static Hazard, String)> {
        let Self { analysis, from, to, route, .. } = *self;
        let usage =
            Usage { analysis, from, to, item, kind: item.kind(), site: analysis.site(item) };
        let hazards = if usage.kind == Kind::Blank { &[] } else { &route.hazards[..] };
        hazards.iter().filter(move |(hazard, _)| wanted(hazard) && (hazard.applies)(&usage))
    }

    /// The emulations that have anything to do between these dialects, at this command.
    pub fn emulations(&self, item: Item<'a>) -> impl Iterator<Item = Emulation> {
        self.hazards_at(item, |hazard| hazard.emulation.is_some())
            .filter_map(|(hazard, _)| hazard.emulation)
    }

    pub fn needs(&self, emulation: Emulation, item: Item<'a>) -> bool {
        self.hazards_at(item, |hazard| hazard.emulation == Some(emulation)).next().is_some()
    }

    pub fn notes(&self, item: Item<'a>) -> Vec<Finding> {
        let note = |(hazard, cause): &(&Hazard, String)| {
            let (code, subject) = hazard.subject?;
            let message = match hazard.cause {
                Cause::Keys(_) => format!("{subject} can differ: {cause}"),
                Cause::Defect(_) => cause.clone(),
            };
            Some(Finding {
                emulation: hazard.emulation,
                ..Finding::new(code, item.span(), message)
            })
        };
        self.hazards_at(item, |hazard| hazard.subject.is_some())
            .filter_map(note)
            .chain(self.other_note(item))
            .collect()
    }

    fn other_note(&self, item: Item) -> Option<Finding> {
        let from = self.from_name;
        let to = self.to_name;
        let note = |code, message: String| Some(Finding::new(code, item.span(), message));
        match item.kind() {
            Kind::Unknown | Kind::Malformed(_) if item.text()[0] < 0x80 || item.text()[0] >= 0xc0 => note(Code::NotACommand, format!("this is not a command in {from}")),
            Kind::Command(Op::Random | Op::RandomBelow | Op::Seed) => {
                note(Code::Unexamined, "dckit's random numbers repeat from a seed, but are not the original program's sequence".to_owned())
            }
            _ if from == to => None,
            Kind::Command(Op::ReadLine) => note(Code::Unexamined, format!("the line that this reads will run as {to} code")),
            Kind::Command(Op::Execute) if self.analysis.site(item).top.built => note(Code::Unexamined, "this runs code that is built as the script runs".to_owned()),
            _ => None,
        }
    }

    pub fn prints_other_bytes(&self, item: Item) -> bool {
        hazards::prints_other_bytes(
            [self.from, self.to].map(|rules| rules.output.number_as_bytes),
            &self.analysis.site(item).top,
        )
    }
}
