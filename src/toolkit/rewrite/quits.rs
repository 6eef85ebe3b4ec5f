//! Works out what each `q` and `Q` leaves, and how to leave the same in the target.
//!
//! Where every chain of calls to a quit gives the same answer, some quit of the target's does too,
//! and it is found by trying them against the machine's own rule. Otherwise the port counts levels
//! itself as it runs.

use std::collections::{BTreeMap, BTreeSet};

use super::migration::Migration;
use crate::dialect::{Macros, Op, QuitTooDeep, TailLevel};
use crate::machine::{Unwinding, unwind};
use crate::toolkit::analysis::{Item, StringId};

/// Past these, the chains of calls are too many to try.
const MOST_LEVELS: u64 = 12;
const MOST_CHAINS: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quit {
    /// `None` is `q`.
    pub count: Option<u64>,
    /// Run from a macro of its own, so that the chain it ends counts as a caller's does.
    pub is_wrapped: bool,
    /// The top level must end the run when it gets control back.
    pub marks_exit: bool,
}

#[derive(Default)]
pub struct QuitPlan {
    /// By offset; a quit that is not here stays as it is.
    pub quits: BTreeMap<usize, Quit>,
    /// The top-level calls after which an exit may be marked.
    pub exit_checks: BTreeSet<usize>,
    /// The macros that count levels as they run; empty if none need to.
    pub counting: BTreeSet<StringId>,
    /// Quits that reach into a caller outside the script, and that nothing in the target matches.
    pub hopeless: BTreeSet<usize>,
    /// Such quits that draw a message in the target when the caller is the top level.
    pub noisy: BTreeSet<usize>,
    /// Quits that surely have all the levels that they leave.
    pub within_depth: BTreeSet<usize>,
}

/// One call in a chain.
#[derive(Clone, Copy)]
struct Link {
    /// Commands follow it, so there is a place to return to.
    returns: bool,
    is_tail_in_source: bool,
    same_text: bool,
    /// Where it is, if it is the script's own call from the top level.
    top_level: Option<usize>,
    is_outside: bool,
}

const OUTSIDE: Link = Link {
    returns: true,
    is_tail_in_source: false,
    same_text: false,
    top_level: None,
    is_outside: true,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    /// Control goes to this many places to return to, counted from the innermost; 0 is to carry on.
    Leaves(usize),
    Exits,
}

/// What a quit does at the end of `chain`, innermost link first; and whether it ran out of levels.
fn ending(
    rules: &Macros,
    chain: &[Link],
    is_tail: impl Fn(&Link) -> bool,
    count: Option<u64>,
    is_last: bool,
) -> (Ending, bool) {
    let frames: Vec<&[Link]> = chain.split_inclusive(|link| !is_tail(link)).collect();
    let is_level = |link: &&Link| match rules.tail_call_is_level {
        _ if !is_tail(link) => true,
        TailLevel::UnlessSameText => !link.same_text,
        level => level == TailLevel::Always,
    };
    let returns = |links: &[Link]| links.iter().filter(|link| link.returns).count();
    match unwind(
        rules,
        count.unwrap_or(2),
        frames.iter().map(|frame| frame.iter().filter(is_level).count() as u64),
    ) {
        Unwinding::CarriesOn(_) => (Ending::Leaves(usize::from(is_last)), false),
        Unwinding::Leaves(ended) => {
            let links = frames[..ended].concat();
            (
                Ending::Leaves(
                    returns(&links) + usize::from(links.last().is_some_and(|link| !link.returns)),
                ),
                false,
            )
        }
        Unwinding::Overshoots if count.is_none() && rules.quit_in_macro_can_exit => {
            (Ending::Exits, true)
        }
        Unwinding::Overshoots => match rules.quit_too_deep {
            QuitTooDeep::Exits if count.is_some() => (Ending::Exits, false),
            QuitTooDeep::ExitsByOne if count.is_some() => (Ending::Exits, true),
            QuitTooDeep::Stays if count.is_some() => (Ending::Leaves(usize::from(is_last)), true),
            _ => (Ending::Leaves(returns(chain)), true),
        },
    }
}

impl Migration<'_> {
    pub fn is_tail_in_source(&self, call: Item) -> bool {
        let rules = &self.from.macros;
        call.in_macro()
            && (call.op() != Some(Op::ReadLine) || rules.read_line_can_be_tail_call)
            && call.rest().all(|item| item.kind().may_follow_tail_call(rules.tail_position))
    }

    pub fn has_same_text(&self, call: Item, callee: StringId) -> bool {
        self.analysis.literals[&callee].body.text == call.code.body.text
    }
}

impl super::Usage<'_> {
    /// Whether this quit, as it stands, may leave other macros in a target.
    pub fn quits_otherwise(&self) -> bool {
        let plan = self.quits();
        let is_no_tail_call = |call: Item| {
            let stays_last = |to: &crate::dialect::Rules| {
                call.rest().all(|item| item.kind().may_follow_tail_call(to.macros.tail_position))
            };
            call.in_macro()
                && call.op().is_some_and(Op::calls)
                && call.next().is_none()
                && !self.targets.all(stays_last)
        };
        !plan.counting.is_empty()
            || plan.quits.contains_key(&self.item.offset())
            || plan.noisy.contains(&self.item.offset())
            || self.analysis.runs_unknown_code
            || self.analysis.items().any(is_no_tail_call)
    }

    /// Whether this quit may be asked to leave more levels than there are.
    pub fn may_overshoot(&self) -> bool {
        !self.quits().within_depth.contains(&self.item.offset())
    }
}

struct Planner<'a> {
    migration: &'a Migration<'a>,
    callers: BTreeMap<StringId, Vec<Item<'a>>>,
    /// The target's rules, and those of the programs pinned to it.
    targets: Vec<Macros>,
}

/// A quit in a macro, with each chain of calls to it and what it does there.
struct Demand<'a> {
    item: Item<'a>,
    count: Option<u64>,
    chains: Vec<(Vec<Link>, (Ending, bool))>,
}

impl Demand<'_> {
    fn reaches_outside(&self) -> bool {
        self.chains.iter().any(|(chain, (ending, _))| {
            let own = chain.iter().filter(|link| link.returns && !link.is_outside).count();
            chain.iter().any(|link| link.is_outside)
                && !matches!(ending, Ending::Leaves(count) if *count <= own + 1)
        })
    }
}

pub fn plan(migration: &Migration) -> QuitPlan {
    let analysis = migration.analysis;
    let quits: Vec<Item> = analysis
        .items()
        .filter(|item| item.in_macro() && matches!(item.op(), Some(Op::Quit | Op::QuitLevels)))
        .collect();
    if quits.is_empty() {
        return QuitPlan::default();
    }
    let mut callers: BTreeMap<StringId, Vec<Item>> = BTreeMap::new();
    for item in analysis.items() {
        analysis
            .callees(item)
            .iter()
            .for_each(|&callee| callers.entry(callee).or_default().push(item));
    }
    let targets =
        migration.targets.members.iter().map(|profile| profile.rules.macros.clone()).collect();
    let planner = Planner { migration, callers, targets };
    planner.by_rewriting_quits(&quits).unwrap_or_else(|| {
        let quitting = quits.iter().filter_map(|item| item.code.body.id);
        let reaches_out = |item: &&Item| {
            planner.demand(**item).flatten().is_some_and(|demand| demand.reaches_outside())
        };
        QuitPlan {
            counting: planner.with_callers(quitting).into_iter().flatten().collect(),
            hopeless: quits.iter().filter(reaches_out).map(|item| item.offset()).collect(),
            ..QuitPlan::default()
        }
    })
}

impl<'a> Planner<'a> {
    /// These macros and all that can lead to them; `None` is the top level.
    fn with_callers(&self, macros: impl Iterator<Item = StringId>) -> BTreeSet<Option<StringId>> {
        let mut pending: Vec<Option<StringId>> = macros.map(Some).collect();
        let mut found = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(
                    id.and_then(|id| self.callers.get(&id))
                        .into_iter()
                        .flatten()
                        .map(|call| call.code.body.id),
                );
            }
        }
        found
    }

    /// Every chain of calls to the macro, as far out as `levels` can reach. `None` if too many.
    fn chains(&self, id: StringId, levels: u64) -> Option<Vec<Vec<Link>>> {
        let mut chains = Vec::new();

        let mut pending = vec![(id, Vec::<(usize, Link)>::new())];
        for _ in 0..MOST_CHAINS {
            let Some((callee, path)) = pending.pop() else { return Some(chains) };
            let ending_in = |links: &[Link]| {
                path.iter().map(|(_, link)| *link).chain(links.iter().copied()).collect()
            };
            if path.iter().filter(|(_, link)| link.returns).count() as u64 > levels {
                chains.push(ending_in(&[OUTSIDE; MOST_LEVELS as usize + 2]));
                continue;
            }
            if self.migration.analysis.literals[&callee].uses.is_entry {
                // Its caller may be the top level, or a macro at any depth.
                chains.extend(
                    (1..=levels as usize + 1).map(|depth| ending_in(&vec![OUTSIDE; depth])),
                );
            }
            for &call in self.callers.get(&callee).into_iter().flatten() {
                let link = Link {
                    returns: !call.in_macro() || call.next().is_some(),
                    is_tail_in_source: self.migration.is_tail_in_source(call),
                    same_text: self.migration.has_same_text(call, callee),
                    top_level: (!call.in_macro()).then(|| call.offset()),
                    is_outside: false,
                };
                match call.code.body.id {
                    None => chains.push(ending_in(&[link])),
                    // Going round a loop more often than there are levels shows nothing new.
                    Some(_)
                        if path.iter().filter(|(offset, _)| *offset == call.offset()).count()
                            as u64
                            > levels => {}
                    Some(caller) => {
                        pending.push((caller, [&path[..], &[(call.offset(), link)]].concat()))
                    }
                }
            }
        }
        None
    }

    /// `None` if it cannot be worked out, and `Some(None)` if the quit does nothing.
    fn demand(&self, item: Item<'a>) -> Option<Option<Demand<'a>>> {
        let count = match (item.op(), self.migration.analysis.site(item).top.only_constant()) {
            (Some(Op::Quit), _) => None,
            (_, Some(..=0)) => return Some(None),
            (_, count) => Some(u64::try_from(count?).ok().filter(|&count| count <= MOST_LEVELS)?),
        };
        let wanted = |chain: &[Link]| {
            ending(
                &self.migration.from.macros,
                chain,
                |link| link.is_tail_in_source,
                count,
                item.next().is_none(),
            )
        };
        let chains = self.chains(item.code.body.id?, count.unwrap_or(2))?;
        Some(Some(Demand {
            item,
            count,
            chains: chains.into_iter().map(|chain| (chain.clone(), wanted(&chain))).collect(),
        }))
    }

    fn by_rewriting_quits(&self, quits: &[Item<'a>]) -> Option<QuitPlan> {
        let demands: Vec<Demand> = quits
            .iter()
            .map(|&item| self.demand(item))
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect();
        // A target that cannot exit from a macro gets the rest of the script inside one, and a quit
        // must not run on into that.
        let exits = demands
            .iter()
            .flat_map(|demand| &demand.chains)
            .any(|(_, (ending, _))| *ending == Ending::Exits);
        let may_overshoot = !exits || self.migration.to.macros.quit_in_macro_can_exit;
        let mut plan = QuitPlan::default();
        for demand in &demands {
            let own = Quit { count: demand.count, is_wrapped: false, marks_exit: false };
            let find = |may_complain| {
                self.candidates(own)
                    .find(|&quit| self.serves(quit, demand, may_overshoot, may_complain))
            };
            let quit = find(false)
                .or_else(|| find(true).inspect(|_| _ = plan.noisy.insert(demand.item.offset())))?;
            if demand
                .chains
                .iter()
                .all(|(_, (ending, overshoots))| !overshoots && *ending != Ending::Exits)
            {
                plan.within_depth.insert(demand.item.offset());
            }
            if quit != own {
                plan.quits.insert(demand.item.offset(), quit);
            }
            if quit.marks_exit {
                plan.exit_checks
                    .extend(demand.chains.iter().filter_map(|(chain, _)| chain.last()?.top_level));
            }
        }
        Some(plan)
    }

    /// The plainest first.
    fn candidates(&self, own: Quit) -> impl Iterator<Item = Quit> {
        let counts = || [None].into_iter().chain((1..=MOST_LEVELS + 2).map(Some));
        let others = [(false, false), (true, false), (false, true), (true, true)]
            .into_iter()
            .flat_map(move |(is_wrapped, marks_exit)| {
                counts().map(move |count| Quit { count, is_wrapped, marks_exit })
            });
        let to = self.migration.to;
        [own]
            .into_iter()
            .chain(others)
            .filter(|quit| to.has(if quit.count.is_some() { Op::QuitLevels } else { Op::Quit }))
    }

    fn serves(&self, quit: Quit, demand: &Demand, may_overshoot: bool, may_complain: bool) -> bool {
        let wrapper = if quit.is_wrapped { &[OUTSIDE][..] } else { &[] };
        let is_last = quit.is_wrapped || demand.item.next().is_none();
        let serves_chain = |rules: &Macros, chain: &[Link], (wanted, overshot): (Ending, bool)| {
            let (got, overshoots) = ending(
                rules,
                &[wrapper, chain].concat(),
                |link| !link.returns,
                quit.count,
                is_last,
            );
            // Running out of levels is an error for `Q`, which only the original's own error excuses.
            let is_allowed = !overshoots
                || may_overshoot && (quit.count.is_none() || overshot && demand.count.is_some());
            let is_outside = chain.last().is_some_and(|link| link.is_outside);
            let is_allowed = is_allowed || may_complain && is_outside;
            let everything = chain.iter().filter(|link| link.returns).count();
            is_allowed
                && match (wanted, quit.marks_exit) {
                    (Ending::Exits, false) => got == Ending::Exits,
                    (Ending::Exits, true) => {
                        !is_outside && got == Ending::Leaves(everything + wrapper.len())
                    }
                    (Ending::Leaves(count), marks_exit) => {
                        !marks_exit && got == Ending::Leaves(count + wrapper.len())
                    }
                }
        };
        self.targets.iter().all(|rules| {
            demand.chains.iter().all(|(chain, wanted)| serves_chain(rules, chain, *wanted))
        })
    }
}
