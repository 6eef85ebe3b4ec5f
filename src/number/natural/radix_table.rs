//! Change of radix for a short number, from a table of the old radix's powers. Each new
//! limb is a sum of products, so there is one carry for it and not one for each old limb.

use super::limbs::Radix;

/// How many new limbs are worked out in one pass over the old.
const PLACES: usize = 4;

/// A few neighbouring limbs, from every power that is long enough to have them.
struct Columns {
    /// The index of the first of those powers. Later ones may have only zeros here, and are left off.
    first: usize,
    limbs: Vec<[u64; PLACES]>,
}

pub struct Table<R> {
    from: u128,
    to: R,
    columns: Vec<Columns>,
    /// How many powers it holds.
    count: usize,
    /// `from^count`, with zeros above to fill its last columns.
    next: Vec<u64>,
}

impl<R: Radix> Table<R> {
    /// The two radixes and the longest number's length must have a product of less than 2^128.
    pub fn new(from: u128, to: R) -> Self {
        Self {
            from,
            to,
            columns: Vec::new(),
            count: 0,
            next: (0..PLACES).map(|place| u64::from(place == 0)).collect(),
        }
    }

    fn extend(&mut self) {
        let groups = self.next.as_chunks().0;
        self.columns.resize_with(groups.len(), || Columns { first: self.count, limbs: Vec::new() });
        let zeros = groups.iter().take_while(|&&group| group == [0; PLACES]).count();
        (self.columns.iter_mut().zip(groups).skip(zeros))
            .for_each(|(columns, &group)| columns.limbs.push(group));
        let mut carry = 0;
        for limb in &mut self.next[PLACES * zeros..] {
            (*limb, carry) = self.to.limb_and_carry(u128::from(*limb) * self.from + carry);
        }
        while carry > 0 || !self.next.len().is_multiple_of(PLACES) {
            let limb;
            (limb, carry) = self.to.limb_and_carry(carry);
            self.next.push(limb);
        }
        self.count += 1;
    }

    /// The new limbs, with zeros above.
    pub fn convert(&mut self, old: &[u64]) -> Vec<u64> {
        while self.count <= old.len() {
            self.extend();
        }
        // The number is less than the next power.
        let reached = self.columns.partition_point(|columns| columns.first <= old.len());
        let mut new = Vec::with_capacity(PLACES * reached);
        let mut carry = 0;
        for columns in &self.columns[..reached] {
            let mut limbs = [0; PLACES];
            for (limb, sum) in
                limbs.iter_mut().zip(sums_of_products(&old[columns.first..], &columns.limbs))
            {
                (*limb, carry) = self.to.limb_and_carry(sum + carry);
            }
            new.extend_from_slice(&limbs);
        }
        new
    }
}

/// It stands alone so that the sums stay in processor registers.
#[inline(never)]
fn sums_of_products(limbs: &[u64], powers: &[[u64; PLACES]]) -> [u128; PLACES] {
    limbs.iter().zip(powers).fold([0; PLACES], |sums, (&limb, power)| {
        std::array::from_fn(|place| sums[place] + u128::from(limb) * u128::from(power[place]))
    })
}
