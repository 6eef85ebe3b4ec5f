use super::{Division, Slips, Stored};
use crate::number::{Budget, Number};

fn random_number(random: &mut fastrand::Rng) -> Number {
    let digits = (0..random.usize(1..40)).map(|_| random.u8(..10)).collect();
    let mut number = Number::from_digits(digits, &Number::TEN, &Budget::UNLIMITED).unwrap();
    number.place_point(random.u32(..12));
    if random.bool() {
        number.negate();
    }
    number
}

/// Long division that keeps its carry and guesses high makes no slip either.
#[test]
fn with_no_slips_the_arithmetic_is_right() {
    let budget = &Budget::UNLIMITED;
    let sound = Division::default();
    let mut random = fastrand::Rng::with_seed(1979);
    for round in 0..2000 {
        let slips = Slips { division: (round % 2 == 0).then_some(sound), ..Slips::default() };
        let a = random_number(&mut random);
        let b = random_number(&mut random);
        let exponent = Number::int(random.i64(-4..5));
        let precision = random.u32(..15);
        if a.is_zero() || b.is_zero() {
            continue;
        }
        let [x, y, count] = [&a, &b, &exponent].map(|number| Stored::of(number, slips));
        let check = |stored: Stored, right: &dyn Fn(&mut Number) -> crate::number::Result| {
            let mut expected = a.clone();
            right(&mut expected).unwrap();
            assert_eq!(stored.into_number(slips), expected, "{precision}k {a} {b} {exponent}");
        };
        let [quotient, remainder] = x.divided(&y, precision, slips).unwrap();
        check(x.sum(&y), &|a| a.add(&b, budget));
        check(x.product(&y, precision, slips), &|a| a.multiply(&b, precision, budget));
        check(quotient, &|a| a.divide(&b, precision, budget));
        check(remainder, &|a| a.remainder(&b, precision, budget));
        check(x.power(&count, precision, slips).unwrap(), &|a| {
            a.power(&exponent, precision, budget).map(|power| *a = power)
        });
        check(x.square_root(precision + 12, slips), &|a| a.square_root(precision + 12, budget));
    }
}
