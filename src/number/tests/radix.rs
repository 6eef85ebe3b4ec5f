//! Reading and printing, and the digits that a long typed number keeps.

use super::*;
use crate::number::FractionLength;
use crate::number::natural::DigitGroup;

#[test]
fn digits_in_a_large_base_are_its_remainders() {
    let rng = &mut Rng::with_seed(14);
    for base in [131, 17_000, 17_001, 1 << 28, (1 << 56) + 1, 1 << 63, u64::MAX] {
        for words in [1, 3, 4, 128, 129, 300] {
            let mut rest = natural_of(rng, 64 * words) + 1u8;
            let number = Number::from_parts(false, rest.clone(), 0);
            let digits =
                number.digits(&Number::from_u64(base), FractionLength::Enough, FREE).unwrap();
            for field in digits.whole.rchunks(digits.width) {
                assert_eq!(BigUint::parse_bytes(field, 10), Some(&rest % base));
                rest /= base;
            }
            assert!(rest.is_zero());
        }
    }
}

#[test]
fn short_digits_are_the_general_ones() {
    let rng = &mut Rng::with_seed(11);
    let mut short = 0;
    for _ in 0..20_000 {
        let number = operand(rng).number();
        let base = if rng.bool() { 10 } else { rng.i64(-1..19) };
        if let Some(text) = number.short_digits(base, &mut [0; _]) {
            let digits = number.digits(&base.into(), FractionLength::Enough, FREE).unwrap();
            let point = &b"."[..digits.fraction.len().min(1)];
            assert_eq!(text, [&digits.whole, point, &digits.fraction].concat());
            short += 1;
        }
    }
    assert!(short > 5000);
}

#[test]
fn digits_of_a_few_words_match_num_bigint() {
    let rng = &mut Rng::with_seed(19);

    for bits in (1..=13 * 64).flat_map(|bits| [bits; 16]) {
        let value = natural_of(rng, bits) + 1u8;
        let base = if rng.bool() { 10 } else { rng.u32(2..=16) };
        let scale = if base == 10 { rng.choice([0, 1, 16, 100, 320, 321]).unwrap() } else { 0 };
        let number = Number::from_parts(false, value.clone(), scale as u32);
        let digits = number.digits(&i64::from(base).into(), FractionLength::Enough, FREE).unwrap();
        let text = format!("{:0>scale$}", value.to_str_radix(base).to_uppercase());
        assert_eq!(
            (&digits.whole[..], &digits.fraction[..]),
            text.as_bytes().split_at(text.len() - scale)
        );
    }
}

#[test]
fn decimal_text_of_every_short_length_is_read() {
    let rng = &mut Rng::with_seed(20);
    for length in (1..=540).flat_map(|length| [length; 20]) {
        let digit = rng.choice([None, None, Some('0'), Some('9')]).unwrap();
        let digits: String = (0..length)
            .map(|_| digit.filter(|_| rng.u8(..30) > 0).unwrap_or(rng.digit(10)))
            .collect();
        let scale = rng.usize(..=length);
        let (whole, fraction) = digits.split_at(length - scale);
        for (text, scale) in [(digits.clone(), 0), (format!("{whole}.{fraction}"), scale)] {
            let number = Number::parse(text.as_bytes(), &Number::TEN, FREE).unwrap();
            assert_is(&number, &Plain(digits.parse().unwrap(), scale as u32));
        }
    }
}

#[test]
fn digits_go_out_and_come_back_in_any_base() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..500 {
        let value = long_natural(rng);
        let base = rng.choice([2, 3, 4, 7, 8, 10, 10, 15, 16, 17, 100, 256]).unwrap();
        let number = Number::from_parts(false, value.clone(), 0);
        let radix = Number::int(base.into());
        let digits = number.digits(&radix, FractionLength::Enough, FREE).unwrap();
        let spelled = |digit: &u8| {
            if base <= 16 || value.is_zero() {
                format!("{digit:X}")
            } else {
                format!("{digit:00$}", digits.width)
            }
        };
        assert_eq!(
            String::from_utf8_lossy(&digits.whole),
            value.to_radix_be(base).iter().map(spelled).collect::<String>()
        );
        assert_eq!(Number::from_digits(value.to_radix_be(base), &radix, FREE), Ok(number.clone()));
        assert_eq!(number.digit_count(), value.to_string().len() as u64);
    }
}

#[test]
fn fractions_are_spelled_as_by_repeated_multiplication() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..2000 {
        let value = operand(rng);
        let base = rng.u32(2..=16);
        let unit = ten(value.1);
        let mut expected = String::new();
        let mut fraction = value.0.abs() % &unit;
        let mut fineness = BigInt::one();
        while fineness < unit && !value.0.is_zero() {
            fraction *= base;
            expected += &format!("{:X}", &fraction / &unit);
            fraction %= &unit;
            fineness *= base;
        }
        assert_eq!(
            String::from_utf8_lossy(
                &value
                    .number()
                    .digits(&i64::from(base).into(), FractionLength::Enough, FREE)
                    .unwrap()
                    .fraction
            ),
            expected
        );
    }
}

#[test]
fn typed_digits_keep_their_worth_in_any_base() {
    let rng = &mut Rng::with_seed(8);
    for _ in 0..3000 {
        let base = rng.choice([-10, -2, 1, 2, 10, 10, 16, 1 << 60]).unwrap();
        let largest = rng.choice([10, 16]).unwrap();
        let digits: String = (0..rng.choice([1, 17, 18, 19, 40, 300, 511, 512]).unwrap())
            .map(|_| rng.digit(largest).to_ascii_uppercase())
            .collect();
        let scale = if rng.bool() { 0 } else { rng.usize(..=digits.len()) };
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let integer = digits
            .chars()
            .fold(BigInt::ZERO, |value, digit| value * base + digit.to_digit(16).unwrap());
        let expected =
            Plain(integer * ten(scale as u32) / BigInt::from(base).pow(scale as u32), scale as u32);
        assert_is(
            &Number::parse(format!("{whole}.{fraction}").as_bytes(), &Number::int(base), FREE)
                .unwrap(),
            &expected,
        );
    }
}

#[test]
fn conversions_of_every_length_are_right() {
    let rng = &mut Rng::with_seed(15);
    // These have the commonest radix, the largest and the smallest.
    for base in [10, 17_000, 131] {
        let group = DigitGroup::new(base).unwrap();
        for words in (1..260).chain((260..1900).step_by(13)).chain([7000]) {
            let value = natural_of(rng, 64 * words);
            let groups = natural::to_groups(&value, group);
            assert!(groups.iter().all(|&limb| limb < group.radix()));
            let joined =
                groups.iter().rfold(BigUint::ZERO, |sum, &limb| sum * group.radix() + limb);
            assert_eq!(joined, value);
            assert_eq!(natural::from_groups(&groups, group), value);
        }
    }
}

#[test]
fn a_very_long_number_is_read_and_printed() {
    let nines = "9".repeat(600_000);
    let mut number = Number::parse(nines.as_bytes(), &Number::TEN, FREE).unwrap();
    assert_is(&number, &Plain(ten(600_000) - 1, 0));
    number = Plain(ten(600_000) - 1, 0).number();
    assert!(number.to_string() == nines);
}

impl Plain {
    fn text(&self) -> String {
        let digits = format!("{:0>1$}", self.0.magnitude().to_string(), self.1 as usize);
        let (whole, fraction) = digits.split_at(digits.len() - self.1 as usize);
        let sign = if self.0.is_negative() { "-" } else { "" };
        match fraction {
            _ if self.0.is_zero() => "0".to_owned(),
            "" => format!("{sign}{whole}"),
            _ => format!("{sign}{whole}.{fraction}"),
        }
    }

    fn typed(&self) -> Number {
        let text = self.text();
        let mut number =
            Number::parse(text.trim_start_matches('-').as_bytes(), &Number::TEN, FREE).unwrap();
        number.set_sign_and_scale(self.0.is_negative(), self.1);
        number
    }
}

/// A number's forms depend on all that has been done with it, so this follows a few through many steps.
#[test]
fn numbers_that_are_typed_and_printed_between_operations_stay_right() {
    let rng = &mut Rng::with_seed(16);
    let mut only_decimal = 0;
    let fresh = |rng: &mut Rng| {
        let bits = rng.choice([0, 3, 20, 53, 54, 64, 130, 900, 6640, 6650, 7000, 9000]).unwrap();
        let sign = if rng.u8(..4) == 0 { Sign::Minus } else { Sign::Plus };
        let plain = Plain(
            BigInt::from_biguint(sign, natural_of(rng, bits)),
            if rng.bool() { 0 } else { scale(rng) },
        );
        (if rng.bool() { plain.typed() } else { plain.number() }, plain)
    };
    let mut held: [(Number, Plain); 3] = std::array::from_fn(|_| fresh(rng));
    for _ in 0..60_000 {
        let (other, b) = if rng.u8(..3) == 0 { held[rng.usize(..3)].clone() } else { fresh(rng) };
        let (number, a) = &mut held[rng.usize(..3)];
        let sharer = rng.bool().then(|| (number.clone(), a.clone()));
        let (wider, precision) = (a.1.max(b.1), scale(rng));
        match rng.u8(..12) {
            _ if a.0.bits() > 20_000 => (*number, *a) = fresh(rng),
            0..3 => {
                *a = number
                    .add(&other, FREE)
                    .map(|()| Plain(a.at(wider) + b.at(wider), wider))
                    .unwrap()
            }
            3 | 4 => {
                *a = number
                    .subtract(&other, FREE)
                    .map(|()| Plain(a.at(wider) - b.at(wider), wider))
                    .unwrap()
            }
            5 | 6 => {
                *a = number
                    .multiply(&other, precision, FREE)
                    .map(|()| a.times(&b, precision))
                    .unwrap()
            }
            7 if !b.0.is_zero() => {
                *a = number.divide(&other, precision, FREE).map(|()| a.over(&b, precision)).unwrap()
            }
            11 if !b.0.is_zero() && rng.bool() => {
                let precision = a.1.saturating_sub(b.1);
                *a = number
                    .remainder(&other, precision, FREE)
                    .map(|()| a.modulo(&b, precision))
                    .unwrap()
            }
            8 => assert_eq!(number.compare(&other), a.at(wider).cmp(&b.at(wider))),
            9 => assert_is(number, a),
            10 => assert_eq!(number.to_string(), a.text()),
            _ => (*number, *a) = (other, b),
        }
        only_decimal += usize::from(number.only_typed().is_some());
        assert_eq!(number.digit_count(), a.0.magnitude().to_string().len() as u64);
        assert!(number.rough_bits() <= a.0.bits());
        if let Some((sharer, before)) = sharer.filter(|_| rng.u8(..8) == 0) {
            assert_is(&sharer, &before);
        }
    }
    assert!(only_decimal > 600, "{only_decimal}");
}

#[test]
fn a_long_typed_number_is_not_converted_for_a_short_factor_or_divisor() {
    let rng = &mut Rng::with_seed(21);
    for bits in (0..63).flat_map(|bits| [bits; 8]) {
        let short = Plain(BigInt::from(natural_of(rng, bits) + 1u8), 0);
        let long =
            -BigInt::from(natural_of(rng, 9 * bits + 7000) | BigUint::one() << (9 * bits + 7000));
        let (long, other) = (Plain(long, 0), short.number());
        let check = |operation: &dyn Fn(&mut Number) -> crate::number::Result, expected: Plain| {
            let mut number = long.typed();
            let operand = number.clone();
            operation(&mut number).unwrap();
            assert!(operand.only_typed().is_some());
            assert_is(&number, &expected);
        };
        check(&|a| a.multiply(&other, 0, FREE), long.times(&short, 0));
        check(&|a| a.divide(&other, 0, FREE), long.over(&short, 0));
        check(&|a| a.remainder(&other, 0, FREE), long.modulo(&short, 0));
        check(&|a| a.add(&other, FREE), Plain(&long.0 + &short.0, 0));
    }
}

#[test]
fn a_table_of_factorials_is_right_whichever_rows_are_printed() {
    for stride in [1, 3, 8, 9, 40] {
        let (mut number, mut expected) = (Number::ONE, BigInt::one());
        for factor in 1..1500 {
            number.multiply(&Number::int(factor), 0, FREE).unwrap();
            expected *= factor;
            if factor % stride == 0 {
                assert_eq!(number.to_string(), expected.to_string());
            }
        }
        assert_is(&number, &Plain(expected, 0));
    }
}
