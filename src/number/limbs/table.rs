//! Change of radix for a short number, from a table of what each of its digits is worth. Each new
//! digit is a sum of products, so there is one carry for it and not one for each old digit.

use super::radix::Radix;

/// The same two places of every worth that reaches them.
struct Columns {
    /// The index of the first of those worths. Later ones may have only zeros here, and are left off.
    first: usize,
    digits: Vec<[u64; 2]>,
}

pub struct Table<R> {
    from: u128,
    to: R,
    columns: Vec<Columns>,
    /// How many worths it holds.
    count: usize,
    /// `from^count`, in pairs of digits.
    next: Vec<u64>,
}

impl<R: Radix> Table<R> {
    /// The two radixes and the longest number's length must have a product of less than 2^128.
    pub fn new(from: u128, to: R) -> Self {
        Self { from, to, columns: Vec::new(), count: 0, next: vec![1, 0] }
    }

    fn extend(&mut self) {
        let pairs = self.next.as_chunks().0;
        self.columns.resize_with(pairs.len(), || Columns { first: self.count, digits: Vec::new() });
        let zeros = pairs.iter().take_while(|&&pair| pair == [0; 2]).count();
        (self.columns.iter_mut().zip(pairs).skip(zeros))
            .for_each(|(columns, &pair)| columns.digits.push(pair));
        let mut carry = 0;
        for digit in &mut self.next[2 * zeros..] {
            (*digit, carry) = self.to.digit_and_carry(u128::from(*digit) * self.from + carry);
        }
        while carry > 0 || self.next.len() % 2 == 1 {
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
        let mut new = Vec::with_capacity(2 * reached);
        let mut carry = 0;
        for columns in &self.columns[..reached] {
            let sums = sums_of_products(&old[columns.first..], &columns.digits);
            let (low, between) = self.to.digit_and_carry(sums[0] + carry);
            let high;
            (high, carry) = self.to.digit_and_carry(sums[1] + between);
            new.extend_from_slice(&[low, high]);
        }
        new
    }
}

/// It stands alone so that the sums stay in processor registers.
#[inline(never)]
fn sums_of_products(digits: &[u64], worths: &[[u64; 2]]) -> [u128; 2] {
    digits.iter().zip(worths).fold([0; 2], |sums, (&digit, worth)| {
        [0, 1].map(|place| sums[place] + u128::from(digit) * u128::from(worth[place]))
    })
}
