//! Operations that change a scale.

use super::*;
use crate::number::{Result, bits_of_digits};

#[test]
fn cut_products_and_quotients_of_two_words_match_plain_integers() {
    let rng = &mut Rng::with_seed(24);
    for places in (0..=38).flat_map(|places| [places; 500]) {
        let [a, b] = [(); 2].map(|()| {
            let bits = rng.u64(..127);
            Plain(BigInt::from(natural_of(rng, bits) + 1u8), places)
        });
        let [mut product, mut quotient] = [(); 2].map(|()| a.number());
        product.multiply(&b.number(), places, FREE).unwrap();
        quotient.divide(&b.number(), places, FREE).unwrap();
        assert_is(&product, &a.times(&b, places));
        assert_is(&quotient, &a.over(&b, places));
    }
}

#[test]
fn long_changes_of_scale_match_plain_integers() {
    let rng = &mut Rng::with_seed(13);
    for places in (1..1240).chain([3000]) {
        let bits = rng.u64(..u64::from(places) * 4);
        let whole = BigInt::from(natural_of(rng, bits));
        // At a multiple, and one short of it, an estimated quotient is in doubt.
        let parts = [BigInt::ZERO, 1.into(), ten(places) / 3, ten(places) - 1];
        // The second time round, the power has a reciprocal.
        for part in parts.iter().chain(&parts) {
            let exact = Plain(&whole * ten(places) + part, places);
            let mut number = exact.number();
            number.divide(&Number::ONE, 0, FREE).unwrap();
            assert_is(&number, &Plain(whole.clone(), 0));
        }
    }
}

#[test]
fn operands_whose_scales_are_far_apart_match_plain_integers() {
    let rng = &mut Rng::with_seed(29);
    for _ in 0..100 {
        let places =
            rng.choice([1232, 1233, 1234, 1235, 1300, 2000, 9000, 39_000, 40_001]).unwrap();
        let whole_words = rng.choice([0, 1, 62, 63, 64, 65, 66]).unwrap();
        let bits = bits_of_digits(places.into()) + 64 * whole_words;
        let long = Plain((natural_of(rng, bits) + 1u8).into(), places);
        let short = Plain(BigInt::from(rng.i64(..) | 1), rng.u32(..2));
        for (a, b) in [(&long, &short), (&short, &long)] {
            let precision = rng.choice([0, places]).unwrap();
            let check = |operation: &dyn Fn(&mut Number, &Number) -> Result, expected: Plain| {
                let mut number = a.number();
                operation(&mut number, &b.number()).unwrap();
                assert_is(&number, &expected);
            };
            check(&|a, b| a.subtract(b, FREE), Plain(a.at(places) - b.at(places), places));
            check(&|a, _| a.multiply(&a.clone(), precision, FREE), a.times(a, precision));
            check(&|a, b| a.divide(b, precision, FREE), a.over(b, precision));
            check(&|a, b| a.remainder(b, precision, FREE), a.modulo(b, precision));
        }
    }
}
