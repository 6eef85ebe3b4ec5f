//! Where a key that differs, or a defect, can change what a run without errors prints.

mod defects;
mod keys;
mod usage;

pub use usage::{Usage, prints_other_bytes};

use crate::dialect::{Defect, Rules};
use crate::toolkit::report::finding::{Code, Emulation};

/// A key of the profile.
pub struct Field {
    /// As `section.name`.
    pub path: &'static str,
    pub differs: fn(&Rules, &Rules) -> bool,
}

pub enum Cause {
    /// Any of these differs.
    Keys(&'static [Field]),
    /// The target has it.
    Defect(Defect),
}

pub struct Hazard {
    pub cause: Cause,
    /// What can differ. `None` only marks where an emulation must act.
    pub subject: Option<(Code, &'static str)>,
    pub emulation: Option<Emulation>,
    pub applies: fn(&Usage) -> bool,
}

const fn keys(
    keys: &'static [Field],
    code: Code,
    subject: &'static str,
    applies: fn(&Usage) -> bool,
) -> Hazard {
    Hazard { cause: Cause::Keys(keys), subject: Some((code, subject)), emulation: None, applies }
}

const fn defect(defect: Defect, applies: fn(&Usage) -> bool) -> Hazard {
    Hazard {
        cause: Cause::Defect(defect),
        subject: Some((Code::PossibleDefect, "this")),
        emulation: None,
        applies,
    }
}

const fn emulation_only(
    keys: &'static [Field],
    emulation: Emulation,
    applies: fn(&Usage) -> bool,
) -> Hazard {
    Hazard { cause: Cause::Keys(keys), subject: None, emulation: Some(emulation), applies }
}

impl Hazard {
    const fn mended(self, emulation: Emulation) -> Self {
        Self { emulation: Some(emulation), ..self }
    }
}

pub fn all() -> impl Iterator<Item = &'static Hazard> {
    keys::HAZARDS.iter().chain(defects::HAZARDS)
}
