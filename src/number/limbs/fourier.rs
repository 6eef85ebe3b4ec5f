//! Products of very large numbers, as a convolution of their pieces, of which a word has four.
//!
//! The low half of the pieces are real parts and the high half imaginary ones, each turned by a share
//! of a right angle; so one complex transform of half the length serves, and serves as its own
//! inverse through conjugation.
//!
//! The transform is in floating point. Pieces are centred on zero, which keeps its error far below
//! one half for all but contrived operands; and since that is no proof, every product is checked.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use foldhash::HashMap;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::multiply::count_work;
use super::processor::with_wide_vectors;
use super::radix::{Binary, PIECES, ROUNDER, Radix, nearest};
use super::slices::trimmed;

/// Bounds a transform's memory to about 200 MB.
pub const MOST_PRODUCT_WORDS: usize = (1 << 20) - 1;
/// Floats past this are too coarse to show a rounding error.
const LARGEST_TERM: f64 = (1u64 << 49) as f64;

/// Turns are worked out in runs of this many, as a product of two short tables.
const RUN: usize = 64;
const RUN_WORDS: usize = RUN / PIECES;

struct Transform {
    fft: Arc<dyn Fft<f64>>,
    /// The turn at the start of each run.
    coarse: Vec<Complex64>,
    /// The turns within a run, as real parts and then imaginary ones: that suits the processor's vectors.
    fine: [[f64; RUN]; 2],
}

/// Kept between products: planning costs more than a transform, and fresh pages nearly as much.
struct Workspace {
    planner: FftPlanner<f64>,
    plans: HashMap<usize, Transform>,
    buffers: [Vec<Complex64>; 3],
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::new(Workspace { planner: FftPlanner::new(), plans: HashMap::default(), buffers: Default::default() });
}

/// Fills `out`, which is as long as the factors together. Returns whether it can be trusted.
pub fn multiply(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let is_sound = with_transform(transform_length(out.len()), |plan, [points, scratch], other| {
        plan.spectrum(Binary, a, points, scratch);
        if std::ptr::eq(a, b) {
            return plan.product(Binary, points, None, scratch, out);
        }
        let other = sized(other, points.len());
        plan.spectrum(Binary, b, other, scratch);
        plan.product(Binary, points, Some(other), scratch, out)
    });
    is_sound && checksums_agree(Binary, out, a, checksum(Binary, b))
}

/// A factor of many products, which is transformed once.
pub struct Factor<R> {
    radix: R,
    digits: Vec<u64>,
    checksum: u128,
    spectrum: OnceCell<Vec<Complex64>>,
    /// The most digits of the other factor in one transform.
    block: usize,
}

impl<R: Radix> Factor<R> {
    pub fn new(radix: R, digits: Vec<u64>, block: usize) -> Self {
        Self { radix, checksum: checksum(radix, &digits), digits, spectrum: OnceCell::new(), block }
    }

    pub fn digits(&self) -> &[u64] {
        &self.digits
    }

    /// `self * other + sum`, where `sum` is less than `self`. `None` if it cannot be trusted.
    pub fn times_and_add(&self, other: &[u64], mut sum: Vec<u64>) -> Option<Vec<u64>> {
        if other.is_empty() {
            return Some(sum);
        }
        sum.resize(self.digits.len() + other.len(), 0);
        let mut product = Vec::new();
        // An even radix's power ends in zeros, in binary.
        let zeros = self.digits.iter().take_while(|&&digit| digit == 0).count();
        for (index, block) in other.chunks(self.block).enumerate() {
            let is_short = block.len() <= self.radix.short_factor();
            let skipped = if is_short { zeros } else { 0 };
            product.resize(self.digits.len() - skipped + block.len(), 0);
            if is_short {
                self.radix.multiply(&mut product, &self.digits[skipped..], block);
            } else {
                self.multiply(&mut product, block)?;
            }
            self.radix.add(&mut sum[index * self.block + skipped..], &product);
        }
        sum.truncate(trimmed(&sum).len());
        Some(sum)
    }

    fn multiply(&self, product: &mut [u64], block: &[u64]) -> Option<()> {
        count_work(product.len());
        let spectrum = self.spectrum.get_or_init(|| {
            let mut spectrum =
                vec![Complex64::ZERO; transform_length(self.digits.len() + self.block)];
            with_transform(spectrum.len(), |plan, [_, scratch], _| {
                plan.spectrum(self.radix, &self.digits, &mut spectrum, scratch)
            });
            spectrum
        });
        let is_sound = with_transform(spectrum.len(), |plan, [points, scratch], _| {
            plan.spectrum(self.radix, block, points, scratch);
            plan.product(self.radix, points, Some(spectrum), scratch, product)
        });
        (is_sound && checksums_agree(self.radix, product, block, self.checksum)).then_some(())
    }
}

/// The number modulo one less than its radix.
fn checksum(radix: impl Radix, digits: &[u64]) -> u128 {
    digits.iter().copied().map(u128::from).sum::<u128>() % u128::from(radix.largest_digit())
}

fn checksums_agree(radix: impl Radix, product: &[u64], factor: &[u64], other: u128) -> bool {
    checksum(radix, product) == checksum(radix, factor) * other % u128::from(radix.largest_digit())
}

/// For a product of so many words. Few lengths are used, so that few are planned. Each is a whole number of runs.
fn transform_length(words: usize) -> usize {
    // One word more, for what the top pieces lend.
    let points = (words + 1) * PIECES / 2;
    let eighth = (points.next_power_of_two() / 8).max(RUN);
    [5, 6]
        .map(|count| count * eighth)
        .into_iter()
        .find(|&length| length >= points)
        .unwrap_or(8 * eighth)
}

/// Gives `work` room for one number's points and for the transform's scratch, and a buffer for another's.
fn with_transform<T>(
    length: usize,
    work: impl FnOnce(&Transform, [&mut [Complex64]; 2], &mut Vec<Complex64>) -> T,
) -> T {
    WORKSPACE.with_borrow_mut(|Workspace { planner, plans, buffers: [first, second, scratch] }| {
        let plan = plans.entry(length).or_insert_with(|| Transform::new(planner, length));
        let scratch = sized(scratch, plan.fft.get_inplace_scratch_len());
        work(plan, [sized(first, length), scratch], second)
    })
}

fn sized(buffer: &mut Vec<Complex64>, length: usize) -> &mut [Complex64] {
    if buffer.len() < length {
        buffer.resize(length, Complex64::ZERO);
    }
    &mut buffer[..length]
}

impl Transform {
    fn new(planner: &mut FftPlanner<f64>, length: usize) -> Self {
        let turn = |index: usize| {
            Complex64::cis(std::f64::consts::FRAC_PI_2 * index as f64 / length as f64)
        };
        let fine: [Complex64; RUN] = std::array::from_fn(turn);
        Self {
            fft: planner.plan_fft_forward(length),
            coarse: (0..length).step_by(RUN).map(turn).collect(),
            fine: [fine.map(|turn| turn.re), fine.map(|turn| turn.im)],
        }
    }

    #[inline(always)]
    fn turn(&self, coarse: Complex64, index: usize) -> Complex64 {
        coarse * Complex64::new(self.fine[0][index], self.fine[1][index])
    }

    fn spectrum(
        &self,
        radix: impl Radix,
        value: &[u64],
        points: &mut [Complex64],
        scratch: &mut [Complex64],
    ) {
        with_wide_vectors(
            #[inline(always)]
            || self.spread(radix, value, points.as_chunks_mut().0),
        );
        self.fft.process_with_scratch(points, scratch);
    }

    /// From the spectra of two factors, or of one that is squared. Returns what [`Self::gather`] does.
    fn product(
        &self,
        radix: impl Radix,
        points: &mut [Complex64],
        others: Option<&[Complex64]>,
        scratch: &mut [Complex64],
        out: &mut [u64],
    ) -> bool {
        with_wide_vectors(
            #[inline(always)]
            || {
                match others {
                    Some(others) => (points.iter_mut().zip(others))
                        .for_each(|(point, other)| *point = (*point * *other).conj()),
                    None => points.iter_mut().for_each(|point| *point = (*point * *point).conj()),
                }
                self.fft.process_with_scratch(points, scratch);
                self.gather(radix, points.as_chunks().0, out)
            },
        )
    }

    #[inline(always)]
    fn spread(&self, radix: impl Radix, value: &[u64], runs: &mut [[Complex64; RUN]]) {
        let (mut to_pieces, mut rest) = (radix.to_pieces(), value);
        let mut parts = [0.0; RUN];
        let reached = value.len() / RUN_WORDS + 1;
        for index in 0..reached {
            let mut words = [0; RUN_WORDS];
            match rest.split_first_chunk() {
                Some((first, later)) => (words, rest) = (*first, later),
                None => words[..rest.len()].copy_from_slice(rest),
            }
            for (pieces, word) in parts.as_chunks_mut().0.iter_mut().zip(words) {
                *pieces = to_pieces(word);
            }
            let (run, coarse) =
                (&mut runs[index % self.coarse.len()], self.coarse[index % self.coarse.len()]);
            if index < self.coarse.len() {
                (0..RUN).for_each(|at| run[at] = self.turn(coarse, at) * parts[at]);
            } else {
                (0..RUN).for_each(|at| run[at] += self.turn(coarse * Complex64::I, at) * parts[at]);
            }
        }
        runs.iter_mut().skip(reached).for_each(|run| run.fill(Complex64::ZERO));
    }

    /// Rounds the terms and carries them into `out`. Returns whether each was near a whole number.
    #[inline(always)]
    fn gather(&self, radix: impl Radix, runs: &[[Complex64; RUN]], out: &mut [u64]) -> bool {
        let scale = 1.0 / (runs.len() * RUN) as f64;
        let mut to_digit = radix.to_digits();
        let mut is_sound = true;
        for (index, words) in out.chunks_mut(RUN_WORDS).enumerate() {
            let (run, coarse) =
                (&runs[index % runs.len()], self.coarse[index % runs.len()] * scale);
            let coarse = if index < runs.len() { coarse } else { coarse * Complex64::I };
            let mut terms = [0; RUN];
            for at in 0..RUN {
                let term = (run[at] * self.turn(coarse, at)).re;
                terms[at] = nearest(term);
                is_sound &= ((term - (term + ROUNDER - ROUNDER)).abs() < 0.25)
                    & (term.abs() < LARGEST_TERM);
            }
            for (word, &pieces) in words.iter_mut().zip(terms.as_chunks().0) {
                *word = to_digit(pieces);
            }
        }
        is_sound
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::limbs::to_natural;

    /// A transform that was never trusted would still give right answers, slowly.
    #[test]
    fn ordinary_products_are_trusted() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (few, many) in
            [(112, 112), (127, 128), (128, 128), (112, 1700), (191, 192), (20_000, 30_000)]
        {
            let [a, b] =
                [few, many].map(|words| (0..words).map(|_| rng.u64(..)).collect::<Vec<_>>());
            for (a, b) in [(&a, &b), (&b, &b)] {
                let mut out = vec![0; a.len() + b.len()];
                assert!(multiply(&mut out, a, b));
                assert_eq!(to_natural(&out), to_natural(a) * to_natural(b));
            }
        }
    }
}
