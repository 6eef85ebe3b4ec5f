//! Products of very large numbers, as a convolution of their 16-bit pieces.
//!
//! The low half of the pieces are real parts and the high half imaginary ones, each turned by a share
//! of a right angle; so one complex transform of half the length serves, and serves as its own
//! inverse through conjugation.
//!
//! The transform is in floating point. Pieces are centred on zero, which keeps its error far below
//! one half for all but contrived operands; and since that is no proof, every product is checked.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

const PIECES_PER_WORD: usize = 4;
/// Adding this to a float leaves the nearest integer in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Floats past this are too coarse to show a rounding error.
const LARGEST_TERM: f64 = (1u64 << 49) as f64;

/// Turns are worked out in runs of this many, as a product of two short tables.
const RUN: usize = 64;

struct Transform {
    fft: Arc<dyn Fft<f64>>,
    /// The turn at the start of each run, and the turns within a run.
    coarse: Vec<Complex64>,
    fine: [Complex64; RUN],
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
    WORKSPACE.with_borrow_mut(|workspace| workspace.multiply(out, a, b))
        && checksum(out) == checksum(a) * checksum(b) % u128::from(u64::MAX)
}

/// The number modulo 2^64 - 1.
fn checksum(words: &[u64]) -> u128 {
    words.iter().copied().map(u128::from).sum::<u128>() % u128::from(u64::MAX)
}

/// Few lengths are used, so that few are planned. Each is a whole number of runs.
fn transform_length(points: usize) -> usize {
    let power = points.next_power_of_two().max(4 * RUN);
    if points <= power / 4 * 3 { power / 4 * 3 } else { power }
}

fn sized(buffer: &mut Vec<Complex64>, length: usize) -> &mut [Complex64] {
    if buffer.len() < length {
        buffer.resize(length, Complex64::ZERO);
    }
    &mut buffer[..length]
}

/// Each piece is taken as signed, and lends the next what it borrowed: its top bit.
fn spread(value: &[u64], points: &mut [Complex64]) {
    let mut words = value.iter().copied();
    let mut lent = 0;
    let mut pieces = |word: u64| -> [f64; PIECES_PER_WORD] {
        std::array::from_fn(|index| {
            let piece = i32::from((word >> (16 * index)) as i16);
            f64::from(piece + std::mem::replace(&mut lent, i32::from(piece < 0)))
        })
    };
    let groups = points.as_chunks_mut::<PIECES_PER_WORD>().0;
    for group in groups.iter_mut() {
        *group = pieces(words.next().unwrap_or(0)).map(Complex64::from);
    }
    for (group, word) in groups.iter_mut().zip(words.chain([0])) {
        group.iter_mut().zip(pieces(word)).for_each(|(point, piece)| point.im = piece);
    }
}

/// Rounds the terms and carries them into `out`. Returns whether each was near a whole number.
fn gather(points: &[Complex64], out: &mut [u64]) -> bool {
    let mut carry = 0i128;
    let mut sound = true;
    let mut put = |terms: [f64; PIECES_PER_WORD], word: &mut u64| {
        for (index, term) in terms.into_iter().enumerate() {
            let shifted = term + ROUNDER;
            sound &= ((term - (shifted - ROUNDER)).abs() < 0.25) & (term.abs() < LARGEST_TERM);
            carry += i128::from(shifted.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64)
                << (16 * index);
        }
        *word = carry as u64;
        carry >>= 64;
    };
    let groups = points.as_chunks::<PIECES_PER_WORD>().0;
    let (low, high) = out.split_at_mut(groups.len().min(out.len()));
    groups.iter().zip(low).for_each(|(group, word)| put(group.map(|point| point.re), word));
    groups.iter().zip(high).for_each(|(group, word)| put(group.map(|point| -point.im), word));
    sound
}

impl Transform {
    fn new(planner: &mut FftPlanner<f64>, length: usize) -> Self {
        let turn = |index: usize| {
            Complex64::cis(std::f64::consts::FRAC_PI_2 * index as f64 / length as f64)
        };
        Self {
            fft: planner.plan_fft_forward(length),
            coarse: (0..length).step_by(RUN).map(turn).collect(),
            fine: std::array::from_fn(turn),
        }
    }

    fn turn(&self, points: &mut [Complex64], scale: f64) {
        for (run, coarse) in points.as_chunks_mut::<RUN>().0.iter_mut().zip(&self.coarse) {
            let coarse = coarse * scale;
            run.iter_mut().zip(&self.fine).for_each(|(point, fine)| *point *= coarse * fine);
        }
    }

    fn spectrum(&self, value: &[u64], points: &mut [Complex64], scratch: &mut [Complex64]) {
        spread(value, points);
        self.turn(points, 1.0);
        self.fft.process_with_scratch(points, scratch);
    }
}

impl Workspace {
    fn multiply(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        // One word more, for what the top pieces lend.
        let length = transform_length((out.len() + 1) * PIECES_PER_WORD / 2);
        let plan =
            self.plans.entry(length).or_insert_with(|| Transform::new(&mut self.planner, length));
        let [first, second, scratch] = &mut self.buffers;
        let first = sized(first, length);
        let scratch = sized(scratch, plan.fft.get_inplace_scratch_len());
        plan.spectrum(a, first, scratch);
        if std::ptr::eq(a, b) {
            first.iter_mut().for_each(|point| *point = (*point * *point).conj());
        } else {
            let second = sized(second, length);
            plan.spectrum(b, second, scratch);
            first
                .iter_mut()
                .zip(second)
                .for_each(|(point, other)| *point = (*point * *other).conj());
        }
        plan.fft.process_with_scratch(first, scratch);
        plan.turn(first, 1.0 / length as f64);
        gather(first, out)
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
