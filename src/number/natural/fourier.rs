//! Products of very large numbers, as a convolution of their 16-bit pieces.
//!
//! The transform is in floating point. Pieces are centred on zero, which keeps its error far below
//! one half for all but contrived operands; and since that is no proof, every product is checked.

use std::cell::RefCell;

use num_bigint::BigUint;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use super::word_count;

const PIECES_PER_WORD: usize = 4;
/// Adding this to a float leaves the nearest integer in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Floats past this are too coarse to show a rounding error.
const LARGEST_TERM: f64 = (1u64 << 49) as f64;

/// Kept between products: planning costs more than a transform, and fresh pages nearly as much.
#[derive(Default)]
struct Workspace {
    planner: RealFftPlanner<f64>,
    pieces: Vec<f64>,
    spectra: [Vec<Complex<f64>>; 2],
    scratch: Vec<Complex<f64>>,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

/// `None` if the result cannot be trusted.
pub fn product(a: &BigUint, b: &BigUint) -> Option<BigUint> {
    let product = WORKSPACE.with_borrow_mut(|workspace| workspace.product(a, b))?;
    let expected = u128::from(checksum(a)) * u128::from(checksum(b)) % u128::from(u64::MAX);
    (u128::from(checksum(&product)) == expected).then_some(product)
}

/// The number modulo 2^64 - 1.
fn checksum(value: &BigUint) -> u64 {
    (value.iter_u64_digits().map(u128::from).sum::<u128>() % u128::from(u64::MAX)) as u64
}

/// Few lengths are used, so that few are planned.
fn transform_length(pieces: usize) -> usize {
    let power = pieces.next_power_of_two();
    if pieces <= power / 4 * 3 { power / 4 * 3 } else { power }
}

fn sized<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

/// Each piece is taken as signed, and lends the next what it borrowed: its top bit.
fn spread(value: &BigUint, pieces: &mut [f64]) {
    let (own, rest) = pieces.split_at_mut(word_count(value) * PIECES_PER_WORD);
    let mut lent = 0;
    for (word, places) in value.iter_u64_digits().zip(own.as_chunks_mut::<PIECES_PER_WORD>().0) {
        for (index, place) in places.iter_mut().enumerate() {
            let piece = i32::from((word >> (16 * index)) as i16);
            *place = f64::from(piece + lent);
            lent = i32::from(piece < 0);
        }
    }
    rest.fill(0.0);
    rest[0] = lent.into();
}

fn gather(terms: &[f64], scale: f64) -> Option<BigUint> {
    let mut halves = vec![0u32; terms.len() / 2];
    let (mut carry, mut sound) = (0i128, true);
    for (terms, halves) in
        terms.as_chunks::<PIECES_PER_WORD>().0.iter().zip(halves.as_chunks_mut::<2>().0)
    {
        for (index, term) in terms.iter().map(|term| term * scale).enumerate() {
            let shifted = term + ROUNDER;
            sound &= ((term - (shifted - ROUNDER)).abs() < 0.25) & (term.abs() < LARGEST_TERM);
            carry += i128::from(shifted.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64)
                << (16 * index);
        }
        *halves = [carry as u32, (carry >> 32) as u32];
        carry >>= 64;
    }
    (sound && carry == 0).then(|| BigUint::new(halves))
}

impl Workspace {
    fn product(&mut self, a: &BigUint, b: &BigUint) -> Option<BigUint> {
        // One word more, for what the top pieces lend.
        let terms = (word_count(a) + word_count(b) + 1) * PIECES_PER_WORD;
        let length = transform_length(terms);
        let (forward, inverse) =
            (self.planner.plan_fft_forward(length), self.planner.plan_fft_inverse(length));
        let pieces = sized(&mut self.pieces, length);
        let scratch =
            sized(&mut self.scratch, forward.get_scratch_len().max(inverse.get_scratch_len()));
        let [first, second] = &mut self.spectra;
        let first = sized(first, length / 2 + 1);
        spread(a, pieces);
        forward.process_with_scratch(pieces, first, scratch).ok()?;
        if std::ptr::eq(a, b) {
            first.iter_mut().for_each(|term| *term *= *term);
        } else {
            let second = sized(second, length / 2 + 1);
            spread(b, pieces);
            forward.process_with_scratch(pieces, second, scratch).ok()?;
            first.iter_mut().zip(second).for_each(|(term, other)| *term *= *other);
        }
        inverse.process_with_scratch(first, pieces, scratch).ok()?;
        gather(&pieces[..terms], 1.0 / length as f64)
    }
}
