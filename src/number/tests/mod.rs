//! Every operation against the plain `BigInt` computation, on seeded operands at the edges: of a
//! word, of the inline forms, and of each algorithm's range.

mod powers;
mod radix;
mod scaling;

use std::borrow::Cow;

use fastrand::Rng;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Signed, Zero};

use super::budget::{Budget, Error};
use super::form::Number;
use super::{memory, natural};

const FREE: &Budget = &Budget::UNLIMITED;

#[derive(Clone, Debug)]
struct Plain(BigInt, u32);

fn ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

impl Plain {
    fn at(&self, scale: u32) -> BigInt {
        &self.0 * ten(scale.saturating_sub(self.1)) / ten(self.1.saturating_sub(scale))
    }

    fn cut(&self, scale: u32) -> Self {
        Self(self.at(scale), scale)
    }

    fn times(&self, other: &Self, precision: u32) -> Self {
        Self(&self.0 * &other.0, self.1 + other.1)
            .cut((self.1 + other.1).min(precision.max(self.1).max(other.1)))
    }

    fn over(&self, other: &Self, precision: u32) -> Self {
        Self(&self.0 * ten(precision + other.1) / (&other.0 * ten(self.1)), precision)
    }

    fn modulo(&self, other: &Self, precision: u32) -> Self {
        let scale = self.1.max(precision + other.1);
        Self(
            self.at(scale)
                - Self(self.over(other, precision).0 * &other.0, precision + other.1).at(scale),
            scale,
        )
    }

    fn number(&self) -> Number {
        Number::from_parts(self.0.is_negative(), self.0.magnitude().clone(), self.1)
    }
}

#[track_caller]
fn assert_is(number: &Number, expected: &Plain) {
    let sign = if number.is_negative() { Sign::Minus } else { Sign::Plus };
    assert_eq!(
        (BigInt::from_biguint(sign, number.magnitude().into_owned()), number.scale()),
        (expected.0.clone(), expected.1)
    );
    assert_eq!(
        std::mem::discriminant(&number.0),
        std::mem::discriminant(&expected.number().0),
        "not in its smallest form"
    );
}

fn natural_of(rng: &mut Rng, bits: u64) -> BigUint {
    let edge = BigUint::one() << bits;
    let bytes =
        |byte: &mut dyn FnMut() -> u8| (0..bits.div_ceil(8)).map(|_| byte()).collect::<Vec<u8>>();
    match rng.u8(..9) {
        0 => edge + rng.u8(..2),
        1 => edge - 1u8,
        2 => BigUint::from(10u8).pow((bits * 3 / 10) as u32) - rng.u8(..2),
        // Runs of zeros and ones make long carries and misleading estimates.
        3 => {
            BigUint::from_bytes_le(&bytes(&mut || {
                if rng.u8(..40) == 0 { rng.u8(..) } else { 0xff }
            })) % edge
        }
        5 => {
            let words = (0..bits.div_ceil(64))
                .map(|_| rng.choice([0, 1, 1 << 63, u64::MAX - 1, u64::MAX]).unwrap());
            natural::from_words(&words.collect::<Vec<_>>()) % edge
        }
        4 => {
            BigUint::from_bytes_le(&bytes(&mut || if rng.u8(..40) == 0 { rng.u8(..) } else { 0 }))
                + edge
        }
        _ => BigUint::from_bytes_le(&bytes(&mut || rng.u8(..))) % edge,
    }
}

fn operand(rng: &mut Rng) -> Plain {
    let bits = rng
        .choice([0, 1, 3, 10, 31, 32, 62, 63, 64, 65, 100, 126, 127, 128, 129, 200, 256, 900])
        .unwrap();

    let bits = match rng.u16(..600) {
        0 => rng.choice([111, 112, 128, 129, 1050]).unwrap() * 64 + rng.u64(..2),
        1..100 => rng.u64(..70 * 64),
        _ => bits,
    };
    let sign = if rng.bool() { Sign::Minus } else { Sign::Plus };
    Plain(BigInt::from_biguint(sign, natural_of(rng, bits)), scale(rng))
}

fn scale(rng: &mut Rng) -> u32 {
    rng.choice([0, 0, 0, 0, 1, 2, 9, 18, 19, 20, 37, 38, 39, 40, 120]).unwrap()
}

/// Word counts on both sides of each change of algorithm.
fn long_natural(rng: &mut Rng) -> BigUint {
    let words = rng
        .choice([
            1, 2, 4, 5, 8, 9, 16, 17, 23, 24, 31, 32, 39, 40, 47, 48, 55, 56, 95, 96, 111, 112,
            128, 129, 179, 180, 191, 192, 200, 201, 207, 208, 209, 299, 301, 417, 599, 600, 899,
            901, 1900,
        ])
        .unwrap();
    let bits = words * 64 - rng.choice([0, 0, 1, 33, 63]).unwrap();
    natural_of(rng, bits)
}

#[test]
fn arithmetic_matches_plain_integers() {
    let rng = &mut Rng::with_seed(1);

    for _ in 0..20_000 {
        let a = operand(rng);
        let b = operand(rng);
        let precision = scale(rng);
        let other = b.number();
        let is_shared = rng.bool();
        let check = |operation: &dyn Fn(&mut Number) -> super::Result, expected: Plain| {
            let mut number = a.number();
            let sharer = is_shared.then(|| number.clone());
            operation(&mut number).unwrap();
            assert_is(&number, &expected);
            sharer.inspect(|sharer| assert_is(sharer, &a));
        };
        let wider = a.1.max(b.1);
        check(&|a| a.add(&other, FREE), Plain(a.at(wider) + b.at(wider), wider));
        check(&|a| a.subtract(&other, FREE), Plain(a.at(wider) - b.at(wider), wider));
        check(&|a| a.multiply(&other, precision, FREE), a.times(&b, precision));
        check(&|a| a.multiply(&a.clone(), precision, FREE), a.times(&a, precision));
        let kept = precision.min(a.1);
        check(
            &|a| {
                a.truncate(kept);
                Ok(())
            },
            a.cut(kept),
        );
        check(
            &|a| a.square_root(precision, FREE),
            Plain(a.at(2 * precision).abs().sqrt(), precision),
        );
        if b.0.is_zero() {
            assert_eq!(a.number().divide(&other, precision, FREE), Err(Error::DivideByZero));
        } else {
            check(&|a| a.divide(&other, precision, FREE), a.over(&b, precision));
            check(&|a| a.remainder(&other, precision, FREE), a.modulo(&b, precision));
            let [mut quotient, mut left] = [a.number(), b.number()];
            if quotient.divide_integers(&mut left, FREE).is_some() {
                assert_is(&quotient, &a.over(&b, 0));
                assert_is(&left, &a.modulo(&b, 0));
            }
            // One short of a multiple is where an estimated word of the quotient is too large.
            let near = Plain(&a.0 * &b.0 - 1, b.1);
            let [mut quotient, mut left] = [(); 2].map(|()| near.number());
            quotient.divide(&other, 0, FREE).and(left.remainder(&other, 0, FREE)).unwrap();
            assert_is(&quotient, &near.over(&b, 0));
            assert_is(&left, &near.modulo(&b, 0));
        }
        assert_eq!(a.number().compare(&other), a.at(wider).cmp(&b.at(wider)));
        for step in -1..=1 {
            let near = Plain(a.at(wider) + step, wider);
            assert_eq!(near.number().compare(&a.number()), step.cmp(&0));
        }
        assert_eq!(a.number().digit_count(), a.0.magnitude().to_string().len() as u64);
    }
}

/// All the operations on two integers, in the left one's storage and with that shared.
#[track_caller]
fn assert_operations_match(a: &Plain, b: &Plain) {
    let check = |operation: &dyn Fn(&mut Number, &Number) -> super::Result, expected: BigInt| {
        let (expected, sharer) = (Plain(expected, 0), a.number());
        for mut number in [a.number(), sharer.clone()] {
            operation(&mut number, &b.number()).unwrap();
            assert_is(&number, &expected);
        }
        assert_is(&sharer, a);
    };
    check(&|a, b| a.add(b, FREE), &a.0 + &b.0);
    check(&|a, b| a.subtract(b, FREE), &a.0 - &b.0);
    check(&|a, b| a.multiply(b, 0, FREE), &a.0 * &b.0);
    if a.0.is_zero() || b.0.is_zero() {
        return;
    }
    check(&|a, b| a.divide(b, 0, FREE), &a.0 / &b.0);
    check(&|a, b| a.remainder(b, 0, FREE), &a.0 % &b.0);
    let [mut quotient, mut left] = [a.number(), b.number()];
    quotient.divide_integers(&mut left, FREE).unwrap();
    assert_is(&quotient, &Plain(&a.0 / &b.0, 0));
    assert_is(&left, &Plain(&a.0 % &b.0, 0));
}

#[test]
fn operations_on_every_pair_of_short_lengths_match_plain_integers() {
    let rng = &mut Rng::with_seed(18);
    for (own, others) in (0..=34).flat_map(|own| (0..=34).map(move |others| (own, others))) {
        for _ in 0..if others <= 5 { 120 } else { 12 } {
            let [a, b] = [own, others].map(|words: u64| {
                let bits = (64 * words).saturating_sub(rng.choice([0, 0, 1, 31, 63]).unwrap());
                let sign = if rng.bool() { Sign::Minus } else { Sign::Plus };
                Plain(BigInt::from_biguint(sign, natural_of(rng, bits)), 0)
            });
            assert_operations_match(&a, &b);
            assert_operations_match(&a, &a);
            if b.0.is_zero() {
                continue;
            }
            // At a multiple, and one short of it, an estimated word of the quotient is in doubt.
            let multiple = &a.0 - &a.0 % &b.0;
            for value in [a.0, &multiple - 1, multiple] {
                assert_operations_match(&Plain(value, 0), &b);
            }
        }
    }
}

#[test]
fn quotients_of_a_few_bits_match_plain_integers() {
    let rng = &mut Rng::with_seed(26);
    for bits in (65..700).flat_map(|bits| [bits; 12]) {
        let divisor = Plain(BigInt::from(natural_of(rng, bits) + 1u8), 0);
        let size = rng.u64(..34);
        let whole = BigInt::from(natural_of(rng, size));
        for left in [BigInt::ZERO, &divisor.0 / 3, &divisor.0 - 1] {
            assert_operations_match(&Plain(-(&whole * &divisor.0 + &left), 0), &divisor);
        }
    }
}

#[test]
fn long_sums_carry_through_every_place() {
    let rng = &mut Rng::with_seed(27);
    for words in (28..140).flat_map(|words| [words; 40]) {
        let [a, b] = [(); 2].map(|()| Plain(natural_of(rng, 64 * words).into(), 0));
        assert_operations_match(&a, &b);
    }
}

#[test]
fn a_number_keeps_nothing_of_its_last_value() {
    let mut padded = Number::padded_zero(3, 0);
    padded.add(&Number::ONE, FREE).unwrap();
    assert_eq!([padded, Number::negative_zero(0)].map(|number| number.zero_pairs()), [0, 0]);
}

#[test]
fn numbers_give_their_memory_back() {
    memory::admit(1, 0).unwrap_err();
    let before = memory::held();
    let long = || Number::int(7).power(&40_000.into(), 0, FREE).unwrap();
    let numbers: Vec<_> = (0..20).map(|_| long()).collect();
    assert!(memory::held() > before + 20 * 14_000);
    drop(numbers);

    assert_eq!(memory::admit(1000, before + 1000), Ok(()));
    assert_eq!(memory::held(), before);
}

#[test]
fn products_and_quotients_of_every_shape_match_num_bigint() {
    let rng = &mut Rng::with_seed(12);
    for (few, many) in (1..=100).flat_map(|few| (few..=110).map(move |many| (few, many))) {
        let [a, b] = [few, many].map(|words| natural_of(rng, 64 * words - 1).max(1u8.into()));
        assert_eq!(natural::multiply(&a, &b), &a * &b);
        assert_eq!(natural::multiply(&a, &a), &a * &a);
        for (quotient, divisor) in [(&a, &b), (&b, &a)] {
            let left = divisor - 1u8;
            let value = quotient * divisor + &left;
            assert_eq!(natural::div_rem(Cow::Borrowed(&value), divisor), (quotient.clone(), left));
            for left in [BigUint::ZERO, divisor >> 66, divisor >> 1, divisor - 1u8] {
                assert_eq!(
                    natural::quotient(Cow::Owned(quotient * divisor + left), divisor),
                    *quotient
                );
            }
        }
    }
}

#[test]
fn quotients_and_remainders_by_one_divisor_stay_right() {
    let rng = &mut Rng::with_seed(25);
    for size in (10..60).chain([100, 205, 206, 207]).flat_map(|size| [size; 6]) {
        let bits = 64 * size - rng.choice([0, 1, 33, 63]).unwrap();
        let divisor = Plain((natural_of(rng, bits) + 1u8).into(), 0);
        for _ in 0..12 {
            let bits = rng.u64(..64 * 2 * size + 500);
            let whole = BigInt::from(natural_of(rng, bits));
            // At a multiple, and to either side of it, an estimated quotient is in doubt.
            for left in [BigInt::ZERO, BigInt::one() % &divisor.0, &divisor.0 / 3, &divisor.0 - 1] {
                let value = Plain(&whole * &divisor.0 + &left, 0).number();
                let [mut quotient, mut remainder] = [(); 2].map(|()| value.clone());
                quotient.divide(&divisor.number(), 0, FREE).unwrap();
                remainder.remainder(&divisor.number(), 0, FREE).unwrap();
                assert_is(&quotient, &Plain(whole.clone(), 0));
                assert_is(&remainder, &Plain(left, 0));
            }
        }
    }
}

#[test]
fn long_products_quotients_and_roots_match_num_bigint() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..400 {
        let a = long_natural(rng);
        let b = long_natural(rng) + 1u8;
        let product = &a * &b;
        assert_eq!(natural::multiply(&a, &b), product);
        assert_eq!(natural::multiply(&a, &a), &a * &a);
        let twos = b.trailing_zeros().unwrap();
        let remembered = natural::Divisor::from_odd_part(&b >> twos, twos);
        // A remainder at either end is where an estimated quotient goes wrong.
        for left in [BigUint::ZERO, &b - 1u8, &b >> 1] {
            let value = &product + &left;
            assert_eq!(natural::div_rem(Cow::Borrowed(&value), &b), (a.clone(), left.clone()));
            assert_eq!(natural::remainder(Cow::Borrowed(&value), &b), left);
            assert_eq!(natural::quotient(Cow::Borrowed(&value), &b), a);
            assert_eq!(remembered.quotient(Cow::Borrowed(&value)), a);
        }
        let square = &b * &b;
        assert_eq!(
            [&square - 1u8, square.clone(), square + &b + &b]
                .map(|value| natural::square_root(&value)),
            [&b - 1u8, b.clone(), b]
        );
    }
}

#[test]
fn roots_of_every_length_change_at_a_square() {
    let rng = &mut Rng::with_seed(17);
    for bits in (0..30).flat_map(|_| 1..700) {
        let root = natural_of(rng, bits) + 1u8;
        let square = &root * &root;
        assert_eq!(natural::square_root(&(&square - 1u8)), &root - 1u8);
        assert_eq!(natural::square_root(&(&square + &root + &root)), root);
        assert_eq!(natural::square_root(&square), root);
        assert_eq!(natural::square_root(&root), root.sqrt());
    }
}

#[test]
fn bounded_powers_have_the_exact_digits() {
    let rng = &mut Rng::with_seed(10);
    for _ in 0..1500 {
        let (scale, count, precision) =
            (rng.choice([1, 2, 7, 45]).unwrap(), rng.u32(50..900), scale(rng));
        // A half or a fifth gives a reciprocal that is exact, so that its last digit is in doubt.
        let base = match rng.u8(..6) {
            0 => ten(scale) / rng.choice([1, 2, 5, 10]).unwrap(),
            1 => ten(scale) + rng.i32(-9..9),
            _ => ten(scale) + ten(scale) * rng.i32(-900..900) / 10_000 + rng.u8(..2),
        };
        let base = Plain(if rng.bool() { -base } else { base }, scale);
        let exact = Plain(base.0.pow(count), scale * count);
        let power = |exponent: i64| base.number().power(&exponent.into(), precision, FREE).unwrap();
        assert_is(&power(count.into()), &exact.cut(exact.1.min(precision.max(scale))));
        assert_is(&power(-i64::from(count)), &Plain(1.into(), 0).over(&exact, precision));
    }
    let brief = Budget::new(200, usize::MAX);
    let near_e = Plain(10_000_001.into(), 7).number().power(&10_000_000.into(), 20, &brief);
    assert_eq!(near_e.unwrap().to_string(), "2.71828169254496627119");
}

#[test]
fn division_by_a_word_matches_num_bigint() {
    let rng = &mut Rng::with_seed(9);
    for _ in 0..6000 {
        let bits = rng.choice([1, 8, 9, 15, 16, 17, 63, 64, 65, 66, 67, 300]).unwrap() * 64
            - rng.u64(..2) * 63;
        let value = natural_of(rng, bits);
        let size = rng.choice([0, 1, 2, 7, 32, 60, 61, 62, 63]).unwrap();
        let divisor = natural_of(rng, size).max(BigUint::one()) << rng.u64(..64 - size).min(5);
        let value = || Cow::Borrowed(&value);
        assert_eq!(natural::quotient(value(), &divisor), &*value() / &divisor);
        assert_eq!(
            natural::div_rem(value(), &divisor),
            (&*value() / &divisor, &*value() % &divisor)
        );
        assert_eq!(natural::remainder(value(), &divisor), &*value() % &divisor);
    }
}

#[test]
fn a_product_that_strains_the_transform_is_still_exact() {
    // Every piece is as far from zero as a piece can be, so the terms outgrow a float's precision.
    let value = BigUint::new(vec![0x7fff_7fff; 600_000]);
    assert_eq!(natural::multiply(&value, &value), &value * &value);
}

#[test]
fn a_deferred_product_is_the_same_whenever_it_is_looked_at() {
    let rng = &mut Rng::with_seed(5);
    let mut number = Number::ONE;
    let mut expected = Plain(1.into(), 0);
    for round in 0..6000 {
        let factor = rng.choice([1, -1, 2, 7, 30_000, i64::MAX, i64::MIN, -(1 << 32)]).unwrap();
        number.multiply(&factor.into(), 0, FREE).unwrap();
        expected.0 *= factor;
        match round % 397 {
            0..100 | 200 => assert_is(&number.clone(), &expected),
            300 => {
                number.add(&Number::ONE, FREE).unwrap();
                expected.0 += 1;
            }
            _ => {}
        }
    }
    assert_is(&number, &expected);
}

#[test]
fn work_past_the_budget_is_refused_and_changes_nothing() {
    let budget = Budget::new(100, usize::MAX);
    let mut number = Number::int(2);
    assert_eq!(number.divide(&3.into(), 200, &budget), Err(Error::TooManyDigits));
    assert_eq!(number.square_root(200, &budget), Err(Error::TooManyDigits));
    assert_eq!(number.power(&400.into(), 0, &budget), Err(Error::TooManyDigits));
    assert_eq!(number.power(&300.into(), 0, &Budget::new(100, 0)), Err(Error::OutOfMemory));
    assert_eq!(number.power(&i64::MIN.into(), 5, &budget).map(|zero| zero.is_zero()), Ok(true));
    assert_eq!(number, Number::int(2));
    let long = Plain(ten(102), 0);
    let mut sum = long.number();
    assert_eq!(sum.add(&long.number(), &budget), Err(Error::TooManyDigits));
    assert_is(&sum, &long);
}
