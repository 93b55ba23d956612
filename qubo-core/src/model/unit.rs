//! The largest unit of which some numbers are all whole multiples.

/// Multiples beyond this, once added up, would not be exact in an `f64`.
const LARGEST_SUM: f64 = (1u64 << 52) as f64;

/// Fractions need a common denominator up to this; any number is close to some finer fraction.
const LARGEST_DENOMINATOR: f64 = 1e6;

/// How far from whole a multiple may be, relative to its size, through rounding alone.
const ROUNDING: f64 = 2e-14;

/// The unit, if there is one, for numbers that are not 0.
pub(crate) fn unit(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let sizes = numbers.map(f64::abs);
    let total: f64 = sizes.clone().sum();
    let smallest = sizes.clone().fold(f64::INFINITY, f64::min);
    let with_scale = |scale: f64| {
        let whole = |size: f64| is_integer(size * scale).then_some((size * scale).round() as u64);
        let divisor = sizes
            .clone()
            .try_fold(0, |divisor, size| Some(gcd(divisor, whole(size)?)))?;
        Some(divisor as f64 / scale)
    };
    let decimal = (0..=9).map(|digits| 10f64.powi(digits));
    // Past 1e9 so many numbers pass for whole that only true integers count.
    let mut scales =
        decimal.filter(|&scale| total * scale <= if scale == 1.0 { 1e19 } else { 1e12 });
    let fraction =
        || with_scale(common_denominator(sizes.clone().map(|size| size / smallest))? / smallest);
    let unit = scales.find_map(with_scale).or_else(fraction)?;
    (total / unit <= LARGEST_SUM).then_some(unit)
}

fn is_integer(value: f64) -> bool {
    value < 1e19 && (value - value.round()).abs() <= (ROUNDING * value).min(1e-3)
}

fn common_denominator(mut ratios: impl Iterator<Item = f64>) -> Option<f64> {
    ratios.try_fold(1.0, |common, ratio| {
        Some(common * denominator(ratio * common)?).filter(|&common| common <= LARGEST_DENOMINATOR)
    })
}

/// The least whole number that makes `value` whole, by continued fractions.
fn denominator(value: f64) -> Option<f64> {
    let (mut before, mut denominator, mut rest) = (0.0, 1.0, value);
    while !is_integer(value * denominator) {
        rest = rest.fract().recip();
        (before, denominator) = (denominator, rest.floor() * denominator + before);
        if denominator.is_nan() || denominator > LARGEST_DENOMINATOR {
            return None;
        }
    }
    Some(denominator)
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while a > 1 && b > 0 {
        (a, b) = (b, a % b);
    }
    if a == 0 { b } else { a }
}

#[cfg(test)]
mod tests {
    use super::unit;

    #[test]
    fn finds_whole_decimal_and_fractional_units() {
        let of = |numbers: &[f64]| unit(numbers.iter().copied());
        assert_eq!(of(&[6.0, -10.0, 4.0]), Some(2.0));
        assert_eq!(of(&[0.1, 0.2, 0.35]), Some(0.05));
        assert_eq!(
            of(&[3e-40, 6e-40]).map(|unit| (unit * 1e40).round()),
            Some(3.0)
        );
        assert_eq!(
            of(&[1.0 / 3.0, 1.0 / 7.0]).map(|unit| unit.recip().round()),
            Some(21.0)
        );
        assert_eq!(of(&[1.0, std::f64::consts::PI]), None);
    }
}
