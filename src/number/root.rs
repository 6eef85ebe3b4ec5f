//! Square roots.

use super::budget::{Budget, Result, bits_of_digits};
use super::form::Number;
use super::natural::{self, tens};

impl Number {
    /// The root to exactly `scale` decimals. The sign is ignored.
    pub fn square_root(&mut self, scale: u32, budget: &Budget) -> Result {
        if let Some(root) = self.small().and_then(|small| small.square_root(scale)) {
            *self = root.into();
            return Ok(());
        }
        let (have, need) = (u64::from(self.scale()), 2 * u64::from(scale));
        let (padding, dropped) = (need.saturating_sub(have), have.saturating_sub(need));
        if !self.is_zero() {
            budget.admit((self.bits() + bits_of_digits(padding)) / 2)?;
        }
        self.update(scale, |own| {
            let square = tens::shift_down(tens::shift_up(own, padding), dropped);
            (false, natural::square_root(&square))
        });
        Ok(())
    }
}
