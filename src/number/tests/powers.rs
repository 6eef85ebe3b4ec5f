//! Exact and modular powers.

use super::*;

#[test]
fn powers_match_repeated_products() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..4000 {
        let base = operand(rng);
        let exponent = rng.u32(1..9);
        let precision = scale(rng);
        let exact = Plain(base.0.pow(exponent), base.1 * exponent);
        let power = |exponent: i64| base.number().power(&exponent.into(), precision, FREE);
        assert_is(&power(exponent.into()).unwrap(), &exact.cut(exact.1.min(precision.max(base.1))));
        if !base.0.is_zero() {
            assert_is(
                &power(-i64::from(exponent)).unwrap(),
                &Plain(1.into(), 0).over(&exact, precision),
            );
        }
        let square = base.times(&base, precision);
        let fifth = base.times(&square.times(&square, precision), precision);
        assert_is(&base.number().stepwise_power(&5.into(), precision, FREE).unwrap(), &fifth);
    }
}

#[test]
fn powers_of_a_word_match_num_bigint() {
    for base in [-1, 2, 3, -3, 5, 7, 10, 15, 239, 255, (1 << 32) - 1, i64::MAX, i64::MIN] {
        for exponent in (1..140).chain([1000, 4097]) {
            let power = Number::int(base).power(&i64::from(exponent).into(), 5, FREE).unwrap();
            assert_is(&power, &Plain(BigInt::from(base).pow(exponent), 0));
        }
    }
}

#[test]
fn powers_of_ten_match_plain_integers() {
    let bases =
        [(1, 0), (10, 0), (-10, 0), (1000, 0), (1, 1), (-1, 2), (100, 1), (100, 2), (20, 0)];
    for base in bases.map(|(digits, scale)| Plain(digits.into(), scale)) {
        for count in [1, 2, 3, 18, 19, 38, 39, 40, 411, 1233, 1234, 39_999, 40_001] {
            let exact = Plain(base.0.pow(count), base.1 * count);
            for precision in [0, 1, count - 1, count, count + 1, count + 50] {
                let power =
                    |count: i64| base.number().power(&count.into(), precision, FREE).unwrap();
                assert_is(&power(count.into()), &exact.cut(exact.1.min(precision.max(base.1))));
                assert_is(&power(-i64::from(count)), &Plain(1.into(), 0).over(&exact, precision));
            }
        }
    }
}

#[test]
fn modular_powers_match_num_bigint() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..500 {
        let [base, exponent, modulus] = [(); 3].map(|()| operand(rng).0.magnitude() + 1u8);
        let exponent = &exponent
            >> exponent.bits().saturating_sub(if modulus.bits() > 1000 { 12 } else { 1000 });
        let [a, b, c] =
            [&base, &exponent, &modulus].map(|size| Number::from_parts(false, size.clone(), 0));
        assert_is(
            &a.modular_power(&b, &c, 0, FREE).unwrap(),
            &Plain(base.modpow(&exponent, &modulus).into(), 0),
        );
        assert_eq!(
            natural::modular_power(&base, &exponent, &modulus),
            base.modpow(&exponent, &modulus)
        );
    }
}

#[test]
fn modular_powers_of_every_length_match_num_bigint() {
    let rng = &mut Rng::with_seed(28);
    for words in (2..56).chain([199, 200, 201]).flat_map(|words| [words; 12]) {
        let [base, modulus] = [(); 2].map(|()| natural_of(rng, 64 * words) + rng.u8(1..4));
        let base = if rng.u8(..4) == 0 { rng.u64(..).into() } else { base };
        let modulus = modulus << rng.choice([0, 0, 0, 1, 70]).unwrap();
        let exponent = natural_of(rng, 40) + 16u8;
        assert_eq!(
            natural::modular_power(&base, &exponent, &modulus),
            base.modpow(&exponent, &modulus)
        );
    }
}
