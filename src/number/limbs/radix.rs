//! Change of radix for numbers of up to some thousands of digits. Digits are words, lowest first.

use std::cell::RefCell;

use super::by_word::divide_in_place;
use super::slices::{multiply_by_word, trimmed};

/// With these, the sum of a column stays within 128 bits.
pub const MOST_SPLIT_WORDS: usize = 128;
const MOST_TABLE_RADIX: u64 = 1 << 56;
/// A shorter number is as soon divided again and again.
const TABLE_WORDS: usize = 4;

/// The digits of what each word is worth: of 1, 2^64, 2^128 and so on.
#[derive(Default)]
struct Table {
    radix: u64,
    /// For each place, the first word that reaches it, and the digits there of that word and the later ones.
    columns: Vec<(usize, Vec<u64>)>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
}

impl Table {
    fn extend(&mut self, radix: u64, words: usize) {
        if self.radix != radix {
            *self = Self { radix, columns: vec![(0, vec![1])] };
        }
        for word in self.columns[0].1.len()..words {
            let mut carry = 0;
            let next = |last: u64, carry: &mut u128| {
                let sum = (u128::from(last) << 64) + *carry;
                *carry = sum / u128::from(radix);
                (sum - *carry * u128::from(radix)) as u64
            };
            for (_, digits) in &mut self.columns {
                digits.push(next(digits[digits.len() - 1], &mut carry));
            }
            while carry > 0 {
                self.columns.push((word, vec![next(0, &mut carry)]));
            }
        }
    }

    /// Each place is a sum of products, so there is one division for a digit and not one for each word.
    fn split(&self, words: &[u64], digits: &mut [u64]) {
        let radix = u128::from(self.radix);
        let mut columns = self.columns.iter();
        let mut carry = 0;
        for digit in digits {
            let worths =
                columns.next().and_then(|(first, worths)| Some((words.get(*first..)?, worths)));
            let sum = carry + worths.map_or(0, |(words, worths)| sum_of_products(words, worths));
            carry = sum / radix;
            *digit = (sum as u64).wrapping_sub((carry as u64).wrapping_mul(self.radix));
        }
    }
}

#[inline]
fn sum_of_products(a: &[u64], b: &[u64]) -> u128 {
    let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
    let ((pairs, last), others) = (a.as_chunks::<2>(), b[..a.len()].as_chunks::<2>());
    // Two sums, so that neither waits for the other's carry.
    let start = last.iter().zip(others.1).map(|(&a, &b)| product(a, b)).sum();
    let (even, odd) = (pairs.iter().zip(others.0))
        .fold((start, 0), |(even, odd): (u128, u128), (a, b)| {
            (even + product(a[0], b[0]), odd + product(a[1], b[1]))
        });
    even + odd
}

/// Fills `digits`, which are zeros and enough for the number.
pub fn split(words: &[u64], radix: u64, digits: &mut [u64]) {
    if (TABLE_WORDS..=MOST_SPLIT_WORDS).contains(&words.len()) && radix <= MOST_TABLE_RADIX {
        return TABLE.with_borrow_mut(|table| {
            table.extend(radix, words.len());
            table.split(words, digits);
        });
    }
    let mut rest = words.to_vec();
    for digit in digits {
        *digit = divide_in_place(&mut rest, radix);
        rest.truncate(trimmed(&rest).len());
    }
}

/// The number with these digits.
pub fn join(digits: &[u64], radix: u64) -> Vec<u64> {
    let mut words = Vec::with_capacity(digits.len());
    for &digit in digits.iter().rev() {
        let above = multiply_by_word(&mut words, radix, digit);
        words.extend(Some(above).filter(|&above| above != 0));
    }
    // A radix of zero wipes out what came before.
    words.truncate(trimmed(&words).len());
    words
}
