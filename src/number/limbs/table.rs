//! Change of radix for a short number, from a table of what each of its digits is worth. Each new
//! digit is a sum of products, so there is one carry for it and not one for each old digit.

use super::radix::Radix;

/// How many new digits are worked out in one pass over the old.
const PLACES: usize = 4;

/// The same few places of every worth that reaches them.
struct Columns {
    /// The index of the first of those worths. Later ones may have only zeros here, and are left off.
    first: usize,
    digits: Vec<[u64; PLACES]>,
}

pub struct Table<R> {
    from: u128,
    to: R,
    columns: Vec<Columns>,
    /// How many worths it holds.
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
        self.columns
            .resize_with(groups.len(), || Columns { first: self.count, digits: Vec::new() });
        let zeros = groups.iter().take_while(|&&group| group == [0; PLACES]).count();
        (self.columns.iter_mut().zip(groups).skip(zeros))
            .for_each(|(columns, &group)| columns.digits.push(group));
        let mut carry = 0;
        for digit in &mut self.next[PLACES * zeros..] {
            (*digit, carry) = self.to.digit_and_carry(u128::from(*digit) * self.from + carry);
        }
        while carry > 0 || !self.next.len().is_multiple_of(PLACES) {
            let digit;
            (digit, carry) = self.to.digit_and_carry(carry);
            self.next.push(digit);
        }
        self.count += 1;
    }

    /// The new digits, with zeros above.
    pub fn convert(&mut self, old: &[u64]) -> Vec<u64> {
        while self.count <= old.len() {
            self.extend();
        }
        // The number is less than the next digit's worth.
        let reached = self.columns.partition_point(|columns| columns.first <= old.len());
        let mut new = Vec::with_capacity(PLACES * reached);
        let mut carry = 0;
        for columns in &self.columns[..reached] {
            let mut digits = [0; PLACES];
            for (digit, sum) in
                digits.iter_mut().zip(sums_of_products(&old[columns.first..], &columns.digits))
            {
                (*digit, carry) = self.to.digit_and_carry(sum + carry);
            }
            new.extend_from_slice(&digits);
        }
        new
    }
}

/// It stands alone so that the sums stay in processor registers.
#[inline(never)]
fn sums_of_products(digits: &[u64], worths: &[[u64; PLACES]]) -> [u128; PLACES] {
    digits.iter().zip(worths).fold([0; PLACES], |sums, (&digit, worth)| {
        std::array::from_fn(|place| sums[place] + u128::from(digit) * u128::from(worth[place]))
    })
}
