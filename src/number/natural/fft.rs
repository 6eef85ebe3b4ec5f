//! Products of very large numbers, as a convolution of their pieces, of which a limb has four.
//!
//! It is a right-angle convolution: the low half of the pieces are real parts and the high half imaginary ones,
//! each with a twiddle factor. So one complex transform of half the length serves, and serves as its own
//! inverse through conjugation.
//!
//! The transform is in floating point. Pieces are centred on zero, which keeps its error far below
//! one half for all but contrived operands; and since that is no proof, every product is checked.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use foldhash::HashMap;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::limbs::{Binary, PIECES, ROUNDER, Radix, nearest};
use super::words::{count_work, trimmed};

/// Up to this many limbs in one factor, the schoolbook product beats a transform that is half done.
const SCHOOLBOOK_LIMBS: usize = 48;
/// Bounds a transform's memory to about 200 MB.
pub const MOST_PRODUCT_WORDS: usize = (1 << 20) - 1;
/// Floats past this are too coarse to show a rounding error.
const LARGEST_TERM: f64 = (1u64 << 49) as f64;

/// Twiddle factors are worked out in batches of this many, as a product of two short tables.
const BATCH: usize = 64;
const BATCH_WORDS: usize = BATCH / PIECES;

struct Transform {
    fft: Arc<dyn Fft<f64>>,
    /// The twiddle at the start of each batch.
    coarse: Vec<Complex64>,
    /// The twiddles within a batch, as real parts and then imaginary ones, which the compiler can vectorise.
    fine: [[f64; BATCH]; 2],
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

/// `a * b`, or with no `b` the square. `None` if it cannot be trusted.
pub fn multiply(a: &[u64], b: Option<&[u64]>) -> Option<Vec<u64>> {
    let mut out = vec![0; a.len() + b.unwrap_or(a).len()];
    let is_sound = with_transform(transform_length(out.len()), |plan, [points, scratch], other| {
        plan.spectrum(Binary, a, points, scratch);
        let other = b.map(|b| {
            let other = sized(other, points.len());
            plan.spectrum(Binary, b, other, scratch);
            &*other
        });
        plan.product(Binary, points, other, scratch, &mut out)
    });
    (is_sound && checksums_agree(Binary, &out, a, checksum(Binary, b.unwrap_or(a)))).then_some(out)
}

/// A factor of many products, which is transformed once.
pub struct Factor<R> {
    radix: R,
    limbs: Vec<u64>,
    checksum: u128,
    spectrum: OnceCell<Vec<Complex64>>,
    /// The most limbs of the other factor in one transform.
    block: usize,
}

impl<R: Radix> Factor<R> {
    pub fn new(radix: R, limbs: Vec<u64>, block: usize) -> Self {
        Self { radix, checksum: checksum(radix, &limbs), limbs, spectrum: OnceCell::new(), block }
    }

    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// `self * other + sum`, where `sum` is less than `self`.
    pub fn multiply_add(&self, other: &[u64], mut sum: Vec<u64>) -> Vec<u64> {
        if other.is_empty() {
            return sum;
        }
        sum.resize(self.limbs.len() + other.len(), 0);
        for (index, block) in other.chunks(self.block).enumerate() {
            self.add_product(&mut sum[index * self.block..], block);
        }
        sum.truncate(trimmed(&sum).len());
        sum
    }

    fn add_product(&self, sum: &mut [u64], block: &[u64]) {
        let mut product = vec![0; self.limbs.len() + block.len()];
        if block.len() <= SCHOOLBOOK_LIMBS {
            self.radix.multiply(&mut product, &self.limbs, block);
        } else if self.multiply(&mut product, block).is_none() {
            // A shorter block has a smaller error.
            let (low, high) = block.split_at(block.len() / 2);
            self.add_product(sum, low);
            return self.add_product(&mut sum[low.len()..], high);
        }
        self.radix.add(sum, &product);
    }

    fn multiply(&self, product: &mut [u64], block: &[u64]) -> Option<()> {
        count_work(product.len());
        let spectrum = self.spectrum.get_or_init(|| {
            let mut spectrum =
                vec![Complex64::ZERO; transform_length(self.limbs.len() + self.block)];
            with_transform(spectrum.len(), |plan, [_, scratch], _| {
                plan.spectrum(self.radix, &self.limbs, &mut spectrum, scratch)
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
fn checksum(radix: impl Radix, limbs: &[u64]) -> u128 {
    limbs.iter().copied().map(u128::from).sum::<u128>() % u128::from(radix.largest_limb())
}

fn checksums_agree(radix: impl Radix, product: &[u64], factor: &[u64], other: u128) -> bool {
    checksum(radix, product) == checksum(radix, factor) * other % u128::from(radix.largest_limb())
}

/// For a product of so many words. Few lengths are used, so that few are planned. Each is a whole number of batches.
fn transform_length(words: usize) -> usize {
    // One word more, for what the top pieces lend.
    let points = (words + 1) * PIECES / 2;
    let eighth = (points.next_power_of_two() / 8).max(BATCH);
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
        let twiddle = |index: usize| {
            Complex64::cis(std::f64::consts::FRAC_PI_2 * index as f64 / length as f64)
        };
        let fine: [Complex64; BATCH] = std::array::from_fn(twiddle);
        Self {
            fft: planner.plan_fft_forward(length),
            coarse: (0..length).step_by(BATCH).map(twiddle).collect(),
            fine: [fine.map(|twiddle| twiddle.re), fine.map(|twiddle| twiddle.im)],
        }
    }

    #[inline]
    fn twiddle(&self, coarse: Complex64, index: usize) -> Complex64 {
        coarse * Complex64::new(self.fine[0][index], self.fine[1][index])
    }

    fn spectrum(
        &self,
        radix: impl Radix,
        value: &[u64],
        points: &mut [Complex64],
        scratch: &mut [Complex64],
    ) {
        self.spread(radix, value, points.as_chunks_mut().0);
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
        match others {
            Some(others) => (points.iter_mut().zip(others))
                .for_each(|(point, other)| *point = (*point * *other).conj()),
            None => points.iter_mut().for_each(|point| *point = (*point * *point).conj()),
        }
        self.fft.process_with_scratch(points, scratch);
        self.gather(radix, points.as_chunks().0, out)
    }

    #[inline]
    fn spread(&self, radix: impl Radix, value: &[u64], batches: &mut [[Complex64; BATCH]]) {
        let (mut to_pieces, mut rest) = (radix.to_pieces(), value);
        let mut parts = [0.0; BATCH];
        let reached = value.len() / BATCH_WORDS + 1;
        for index in 0..reached {
            let mut words = [0; BATCH_WORDS];
            match rest.split_first_chunk() {
                Some((first, later)) => (words, rest) = (*first, later),
                None => words[..rest.len()].copy_from_slice(rest),
            }
            for (pieces, word) in parts.as_chunks_mut().0.iter_mut().zip(words) {
                *pieces = to_pieces(word);
            }
            let (batch, coarse) =
                (&mut batches[index % self.coarse.len()], self.coarse[index % self.coarse.len()]);
            if index < self.coarse.len() {
                (0..BATCH).for_each(|at| batch[at] = self.twiddle(coarse, at) * parts[at]);
            } else {
                (0..BATCH).for_each(|at| {
                    batch[at] += self.twiddle(coarse * Complex64::I, at) * parts[at]
                });
            }
        }
        batches.iter_mut().skip(reached).for_each(|batch| batch.fill(Complex64::ZERO));
    }

    /// Rounds the terms and carries them into `out`. Returns whether each was near a whole number.
    #[inline]
    fn gather(&self, radix: impl Radix, batches: &[[Complex64; BATCH]], out: &mut [u64]) -> bool {
        let scale = 1.0 / (batches.len() * BATCH) as f64;
        let mut to_limb = radix.to_limbs();
        let mut is_sound = true;
        for (index, words) in out.chunks_mut(BATCH_WORDS).enumerate() {
            let (batch, coarse) =
                (&batches[index % batches.len()], self.coarse[index % batches.len()] * scale);
            let coarse = if index < batches.len() { coarse } else { coarse * Complex64::I };
            let mut terms = [0; BATCH];
            for at in 0..BATCH {
                let term = (batch[at] * self.twiddle(coarse, at)).re;
                terms[at] = nearest(term);
                is_sound &= ((term - (term + ROUNDER - ROUNDER)).abs() < 0.25)
                    & (term.abs() < LARGEST_TERM);
            }
            for (word, &pieces) in words.iter_mut().zip(terms.as_chunks().0) {
                *word = to_limb(pieces);
            }
        }
        is_sound
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::natural::from_words;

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
                let product = multiply(a, (a != b).then_some(b)).unwrap();
                assert_eq!(from_words(&product), from_words(a) * from_words(b));
            }
        }
    }
}
