//! Finds the command at which two runs diverge, and the rule that makes them.
//!
//! The runs go in step. A value that differs carries the command that first made it differ, so a
//! difference that never reaches the output or the flow of control is not blamed.

use std::collections::HashMap;
use std::rc::Rc;

use crate::dialect::{Op, Rules};
use crate::machine::{Action, Instruction, Value};
use crate::syntax::Span;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Stepper};
use crate::toolkit::profiles::keys::{self, Key, KeyTable};
use crate::toolkit::source::script::{Listing, Place};
use crate::toolkit::source::show;

#[derive(Clone, Debug)]
pub struct Divergence {
    /// The nearest command that is in the script: code read by `?` is charged to the `?`.
    pub place: Place,
    pub span: Span,
    /// The run whose reading of the script `span` is in.
    pub side: usize,
    pub command: String,
    /// Each run's stack after it.
    pub stacks: [Vec<String>; 2],
}

struct Side<'a> {
    stepper: Stepper<'a>,
    listing: &'a Listing,
    next: Option<Instruction>,
    /// Where `next` is, if it is in the script.
    span: Option<Span>,
}

impl Side<'_> {
    fn advance(&mut self) {
        self.next = self.stepper.fetch();
        self.span = self.next.and_then(|next| self.stepper.machine.position(&next));
    }

    fn perform(&mut self) -> bool {
        self.next.is_some_and(|next| self.stepper.perform(next))
    }

    fn stack(&self) -> &[Value] {
        self.stepper.machine.stack()
    }

    fn is_about_to_fail(&self) -> bool {
        self.next.is_some_and(|next| matches!(next.action, Action::Fail(_)))
    }
}

type Cause = Option<Rc<Divergence>>;

struct Lockstep<'a> {
    sides: [Side<'a>; 2],
    /// For each value on the stack, why it differs.
    causes: Vec<Cause>,
    /// By the register's name.
    stored: HashMap<Vec<u8>, Rc<Divergence>>,
    /// Why the stacks are not equally deep.
    imbalance: Cause,
    /// The last command that was in the script, and the side it is from.
    last: (usize, Span),
    /// How much of the printed values is known to agree.
    agreed: usize,
    /// Long calls from the top level that may still be run without comparing each command, to see only how they end.
    skips_left: usize,
    /// Commands since the top level's last.
    steps_in_call: usize,
    /// A skipped call ended differently, and must be gone through again.
    is_spoiled: bool,
}

/// So many values under a command's operands are compared again when one stack has grown or shrunk.
const MOVED_VALUES: usize = 16;
/// A call is long after this many commands.
const LONG_CALL: usize = 5000;

pub fn find(rules: [&Rules; 2], call: &Call, conditions: Conditions) -> Option<Divergence> {
    search(rules, call, conditions, usize::MAX)
        .unwrap_or_else(|skips| search(rules, call, conditions, skips).ok()?)
}

/// The error is how many calls could safely be skipped.
fn search(
    rules: [&Rules; 2],
    call: &Call,
    conditions: Conditions,
    skips: usize,
) -> Result<Option<Divergence>, usize> {
    let plans = rules.map(|rules| call.plan(rules));
    let script = plans[0].script();
    let sides = plans.each_ref().map(|plan| Side {
        stepper: Stepper::new(plan, conditions.without_shell()),
        listing: script.listing(&plan.rules),
        next: None,
        span: None,
    });
    let mut lockstep = Lockstep {
        sides,
        causes: Vec::new(),
        stored: HashMap::new(),
        imbalance: None,
        last: (0, 0..0),
        agreed: 0,
        skips_left: skips,
        steps_in_call: 0,
        is_spoiled: false,
    };
    let found = lockstep.run().map(Rc::unwrap_or_clone);
    if lockstep.is_spoiled { Err(skips - lockstep.skips_left) } else { Ok(found) }
}

impl Lockstep<'_> {
    fn skip_long_call(&mut self) {
        self.steps_in_call =
            if self.sides[0].stepper.machine.depth() > 0 { self.steps_in_call + 1 } else { 0 };
        if self.steps_in_call != LONG_CALL || self.skips_left == 0 {
            return;
        }
        self.sides.iter_mut().for_each(|side| side.stepper.finish_macros());
        let [a, b] = self.sides.each_ref().map(|side| &side.stepper.machine);
        self.is_spoiled =
            !a.holds_same_as(b) || a.values()[self.agreed..] != b.values()[self.agreed..];
        if !self.is_spoiled {
            self.agreed = a.values().len();
            self.causes = vec![None; a.stack().len()];
            self.skips_left -= 1;
        }
    }

    fn here(&self) -> Rc<Divergence> {
        let (side, span) = &self.last;
        let listing = self.sides[*side].listing;
        Rc::new(Divergence {
            place: listing.place(span.start),
            span: span.clone(),
            side: *side,
            command: show::excerpt(listing.text.get(span.clone()).unwrap_or_default(), 24),
            stacks: self.sides.each_ref().map(|side| show::stack(side.stack())),
        })
    }

    fn note_position(&mut self, side: usize) {
        if let Some(span) = self.sides[side].span.clone() {
            self.last = (side, span);
        }
    }

    fn places(&self) -> [Option<Option<Place>>; 2] {
        self.sides.each_ref().map(|side| {
            side.next.map(|_| side.span.as_ref().map(|span| side.listing.place(span.start)))
        })
    }

    fn is_aligned(&self) -> bool {
        let [a, b] = &self.sides;
        std::ptr::eq(a.listing, b.listing) && a.span.is_some() && a.span == b.span
            || self.places()[0] == self.places()[1]
    }

    fn run(&mut self) -> Cause {
        // What to blame if the runs go on to different commands.
        let mut suspect: Cause = None;
        let mut may_have_jumped = false;
        loop {
            self.skip_long_call();
            if self.is_spoiled {
                return None;
            }
            self.sides.iter_mut().for_each(Side::advance);
            if !self.is_aligned()
                && let Some(cause) = self.realign(suspect, may_have_jumped)
            {
                return Some(cause);
            }
            let instruction = self.sides[0].next?;
            self.note_position(0);
            let [a, b] = &self.sides;
            if a.span.as_ref().map(Span::len) != b.span.as_ref().map(Span::len)
                && std::ptr::eq(a.listing, b.listing)
            {
                self.sides.iter_mut().for_each(|side| _ = side.perform());
                return Some(self.here());
            }
            let (has_diverged, failed, cause) = self.step(instruction);
            if has_diverged {
                return cause.or_else(|| Some(self.here()));
            }
            let op = instruction.op();
            may_have_jumped = failed || op.is_some_and(|op| op.signature().jumps);
            suspect = cause.filter(|_| may_have_jumped);
        }
    }

    /// Passes over commands that only one dialect trips on. Returns the cause if the runs do not meet again.
    fn realign(&mut self, suspect: Cause, may_have_jumped: bool) -> Cause {
        let jump = may_have_jumped.then(|| suspect.unwrap_or_else(|| self.here()));
        let mut tripped: Cause = None;
        while !self.is_aligned() {
            let places = self.places();
            let earlier =
                usize::from(places[0].is_none() || places[1].is_some() && places[1] < places[0]);
            let trips = self.sides[earlier].is_about_to_fail();
            if !trips && let Some(cause) = tripped.clone().or(jump.clone()) {
                return Some(cause);
            }
            // A dc that checks a whole line first fails at a later place than the other has reached.
            let is_refused = !trips && self.sides[1 - earlier].is_about_to_fail();
            let earlier = if is_refused { 1 - earlier } else { earlier };
            self.note_position(earlier);
            self.sides[earlier].perform();
            tripped = tripped.or_else(|| Some(self.here()));
            if !trips {
                return tripped;
            }
            self.sides[earlier].advance();
        }
        None
    }

    /// Performs a command on both sides. Returns whether the runs have diverged for good, whether it
    /// failed, and why its operands differed.
    fn step(&mut self, instruction: Instruction) -> (bool, bool, Cause) {
        let op = instruction.op();
        let reach = |side: &Side| side.next.and_then(|next| next.op()).map_or(0, Op::reach);
        let kept =
            self.causes.len().saturating_sub(reach(&self.sides[0]).max(reach(&self.sides[1])));
        let excess = |[a, b]: &[Side; 2]| a.stack().len() as isize - b.stack().len() as isize;
        let old_excess = excess(&self.sides);
        let name = || {
            self.sides[0]
                .stepper
                .machine
                .spelling(&instruction)
                .get(1..)
                .unwrap_or_default()
                .to_vec()
        };
        let mut cause = self.causes.drain(kept..).flatten().next();
        match (op, &cause) {
            (Some(Op::Store | Op::PushRegister | Op::StoreElement), Some(cause)) => {
                drop(self.stored.insert(name(), Rc::clone(cause)))
            }
            (Some(Op::Load | Op::PopRegister | Op::LoadElement), None)
                if !self.stored.is_empty() =>
            {
                cause = self.stored.get(&name()).cloned()
            }
            _ => {}
        }
        let failed = self.sides.each_mut().map(Side::perform);
        let [a, b] = &self.sides;
        let printed = [a, b].map(|side| &side.stepper.machine.values()[self.agreed..]);
        let sees_depth = failed[0] != failed[1] || matches!(op, Some(Op::Depth | Op::PrintStack));
        // Otherwise a command that fails on one side only is its own cause.
        let cause = self
            .imbalance
            .clone()
            .filter(|_| sees_depth)
            .or(cause.filter(|_| failed[0] == failed[1]));
        if printed[0] != printed[1] {
            return (true, true, cause);
        }
        self.agreed += printed[0].len();
        let why = || cause.clone().unwrap_or_else(|| self.here());
        // The stacks are compared from the top, so a change of depth on one side moves the values below too.
        let has_moved = excess(&self.sides) != old_excess;
        let start =
            if has_moved { kept.saturating_sub(MOVED_VALUES) } else { kept }.min(a.stack().len());
        let differs = |index: usize| {
            index.checked_add_signed(-excess(&self.sides)).and_then(|index| b.stack().get(index))
                != Some(&a.stack()[index])
        };
        let known = |index: usize| self.causes.get(index).cloned().flatten();
        let new: Vec<Cause> = (start..a.stack().len())
            .map(|index| differs(index).then(|| known(index).unwrap_or_else(why)))
            .collect();
        if has_moved {
            self.imbalance =
                (excess(&self.sides) != 0).then(|| self.imbalance.clone().unwrap_or_else(why));
        }
        self.causes.truncate(start);
        self.causes.extend(new);
        (false, failed[0] || failed[1], cause)
    }
}

/// Gives the first dialect more and more of the second's keys, to find the one that moves the divergence.
pub fn responsible_key(
    rules: [&Rules; 2],
    call: &Call,
    conditions: Conditions,
    divergence: &Divergence,
) -> Option<Key> {
    let [first, second] = rules.map(KeyTable::of);
    let mut differing = keys::all(&[&first, &second]);
    differing.retain(|key| {
        first.get(key) != second.get(key)
            && key.is_behaviour()
            && (key.section != "defects"
                || rules[0].defects.reproduced
                || rules[1].defects.reproduced)
            && !["messages", "options", "variables", "invocation", "reporting"]
                .contains(&&*key.section)
    });
    // What an error leaves behind matters only because something else made it an error.
    differing.sort_by_key(|key| key.section != "errors");
    let still_diverges = |count: usize| {
        let mut patched = first.clone();
        differing[..count].iter().for_each(|key| patched.copy(key, &second));
        let found =
            patched.rules().and_then(|patched| find([&patched, rules[1]], call, conditions));
        found.is_some_and(|found| found.place == divergence.place)
    };
    let counts: Vec<usize> = (1..=differing.len()).collect();
    differing.get(counts.partition_point(|&count| still_diverges(count))).cloned()
}
