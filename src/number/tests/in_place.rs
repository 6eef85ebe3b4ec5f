//! The operations that write over a number.

use super::*;

/// As an operation leaves it: with its words and no other form.
fn worked_out(plain: &Plain) -> Number {
    let mut number =
        Number::from_words(plain.0.is_negative(), &plain.0.magnitude().to_u64_digits());
    number.place_point(plain.1);
    number
}

fn integer_of(rng: &mut Rng, words: u64) -> BigInt {
    let bits = (64 * words).saturating_sub(rng.choice([0, 0, 1, 31, 62, 63]).unwrap());
    BigInt::from_biguint(if rng.bool() { Sign::Minus } else { Sign::Plus }, natural_of(rng, bits))
}

#[test]
fn sums_of_every_pair_of_lengths_are_right_or_change_nothing() {
    let rng = &mut Rng::with_seed(22);
    let (mut added, mut written) = (0, 0);
    for (own, others) in (2..=36).flat_map(|own| (0..=36).map(move |others| (own, others))) {
        for _ in 0..if own == others { 200 } else { 20 } {
            let scale = rng.choice([0, 0, 5]).unwrap();
            let a = Plain(integer_of(rng, own), scale);
            // Terms that nearly cancel leave a result that is too short for the heap.
            let b = match rng.u8(..4) {
                0 if own == others => &a.0 + integer_of(rng, own % 4),
                _ => integer_of(rng, others),
            };
            let b = Plain(b, if rng.u8(..10) == 0 { 1 } else { scale });
            let subtracts = rng.bool();
            let expected = Plain(if subtracts { &a.0 - &b.0 } else { &a.0 + &b.0 }, scale);
            let (left, right) = (worked_out(&a), worked_out(&b));

            let mut sum = worked_out(&a);
            let is_done = sum.add_in_place(&right, subtracts, FREE).is_some();
            assert_is(&sum, if is_done { &expected } else { &a });
            added += usize::from(is_done);

            let old = Plain(integer_of(rng, own.max(others) + 1), 2);
            let mut sum = worked_out(&old);
            let is_done = sum.become_sum([&left, &right], subtracts, FREE).is_some();
            assert_is(&sum, if is_done { &expected } else { &old });
            written += usize::from(is_done);
        }
    }
    assert!(added > 10_000 && written > 18_000, "{added} {written}");
}

#[test]
fn a_shared_number_is_not_written_over() {
    let plain = Plain(ten(70), 0);
    let (mut number, other) = (worked_out(&plain), worked_out(&plain));
    let sharer = number.clone();
    assert_eq!(number.add_in_place(&other, false, FREE), None);
    assert_eq!(number.become_sum([&other, &other], false, FREE), None);
    assert_eq!(number.divide_in_place(7), None);
    assert_is(&sharer, &plain);
}

#[test]
fn a_sum_in_place_keeps_within_the_budget() {
    let budget = Budget::new(77, usize::MAX);
    let [mut number, other] = [(); 2].map(|()| worked_out(&Plain(ten(77) - 1, 0)));
    assert_eq!(number.add_in_place(&other, false, &budget), None);
    assert_eq!(number.become_sum([&other, &other], false, &budget), None);
}

#[test]
fn division_by_a_word_is_right_at_every_length() {
    let rng = &mut Rng::with_seed(23);
    for words in (3..=40).flat_map(|words| [words; 200]) {
        let value = Plain(integer_of(rng, words) * 2 + (BigInt::one() << 200), 0);
        let divisor = match rng.u8(..3) {
            0 => 1 << rng.u32(..63),
            1 => rng.i64(1..100) << rng.u32(..50),
            _ => (rng.i64(1..) >> rng.u32(..63)).max(1),
        };
        let left = i64::try_from(&value.0 % divisor).ok();
        let mut number = worked_out(&value);
        assert_eq!([divisor, -divisor].map(|word| number.remainder_by_word(word)), [left; 2]);
        assert_eq!(number.divide_in_place(divisor), left);
        assert_is(&number, &Plain(&value.0 / divisor, 0));
    }
}
