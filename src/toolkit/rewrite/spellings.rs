//! Short spellings, such as a person would write. Most are right only in some surroundings, so the judge
//! has the last word; the general rewrite is there for when it refuses them.

use super::rewriter::{Rewriter, Rewritten};
use crate::dialect::Op;
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::lint::migration::Migration;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spelling {
    /// The token stays.
    Unchanged,
    Code {
        /// As the helpers are written, but `P` is only that command.
        template: String,
        /// It replaces the number before the token too.
        replaces_operand: bool,
        /// And this many tokens after it.
        replaces_next: usize,
    },
}

/// What may be taken for granted at a token.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// The judge's runs show all that it does.
    pub is_decided: bool,
    /// No other code sees the stack, or any output that follows.
    pub is_closed: bool,
    /// Whoever runs it gives it its operands.
    pub has_operands: bool,
}

fn code(template: impl Into<String>) -> Spelling {
    Spelling::Code { template: template.into(), replaces_operand: false, replaces_next: 0 }
}

/// Rotating three values up is `sa r la r`, and each further value adds a register.
fn rotation(count: i64) -> String {
    let store = format!("s{{place:{}}}", count.abs());
    let load = format!("l{{place:{}}}", count.abs());
    match count {
        -1..=1 => String::new(),
        -2 | 2 => "r".to_owned(),
        3.. => format!("{store}{}{load}r", rotation(count - 1)),
        _ => format!("r{store}{}{load}", rotation(count + 1)),
    }
}

/// The shortest come first.
pub fn spellings(migration: &Migration, item: Item, surroundings: Surroundings) -> Vec<Spelling> {
    let Surroundings { is_decided, is_closed, has_operands } = surroundings;
    let site = migration.analysis.site(item);
    let is_typed = item.previous().is_some_and(|previous| {
        matches!(previous.kind(), Kind::Number(_))
            && (previous.index + 1..item.index)
                .all(|index| Item { index, ..item }.kind() == Kind::Blank)
    });
    let is_free = is_decided && is_closed;
    let prints = matches!(item.op(), Some(Op::PrintBytes | Op::PrintInline));
    let mut found = Vec::new();
    if is_free || is_decided && prints {
        found.push(Spelling::Unchanged);
    }
    match item.op() {
        Some(Op::Rotate)
            if is_typed
                && migration.to.has(Op::Swap)
                && (!site.may_be_short || is_decided || has_operands) =>
        {
            let count = site.top.only_constant().filter(|count| (-6..=6).contains(count));
            found.extend(count.map(|count| Spelling::Code {
                template: rotation(count),
                replaces_operand: true,
                replaces_next: 0,
            }));
        }
        Some(Op::PrintInline) if is_free => {
            if let Some(end) = migration.newline_after(item) {
                found.push(Spelling::Code {
                    template: "p".to_owned(),
                    replaces_operand: false,
                    replaces_next: end.index - item.index,
                });
            }
            found.push(code("p"));
            if site.top.is_string() {
                found.extend([code("P"), code("Pc")]);
            }
        }
        Some(Op::PrintBytes) if is_free => found.push(code("Pc")),
        // The full power is small enough to work out.
        Some(Op::ModularPower) if site.other.is_in(0..=1000) && site.parameters.precision.is(0) => {
            found.push(code("s{a}^l{a}%"))
        }
        Some(Op::Quit) if is_free && !item.in_macro() && item.next().is_none() => {
            found.push(code(""))
        }
        _ => {}
    }
    found
}

impl Rewriter<'_> {
    pub fn spell(&mut self, item: Item, spelling: &Spelling) -> Rewritten {
        let Spelling::Code { template, replaces_operand, replaces_next } = spelling else {
            self.write(item.text());
            return Ok(());
        };
        if *replaces_operand {
            self.drop_operand()?;
        }
        self.draft.skip_to = item.index + 1 + replaces_next;
        let code = self.helpers.fill_in(template, 0)?;
        self.insert(&code);
        Ok(())
    }
}
