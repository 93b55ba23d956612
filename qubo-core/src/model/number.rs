//! The plain numbers that mix with expressions.

/// An `f64` holds every integer up to this size, so sums and products of them are exact below it.
pub(crate) const EXACT: f64 = (1u64 << 53) as f64;

mod sealed {
    pub trait Sealed {
        /// The number, if it is an integer that an `f64` or an `i64` cannot hold.
        fn misfit(&self) -> Option<String> {
            None
        }
    }
}

/// Every primitive number, and references to them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    label = "expected a number here"
)]
pub trait Number: Copy + sealed::Sealed {
    /// Whether the type holds only whole numbers.
    const IS_INTEGER: bool;

    /// The nearest `f64`. An `f32` counts as the decimal that it was written as, if that has at
    /// most seven digits, so `0.1f32` is 0.1.
    fn to_f64(self) -> f64;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl sealed::Sealed for $number {
            fn misfit(&self) -> Option<String> {
                let real = *self as f64;
                let fits = real.abs() < 2f64.powi(63) && real as $number == *self;
                (!fits).then(|| self.to_string())
            }
        }
        impl Number for $number {
            const IS_INTEGER: bool = true;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}
numbers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl sealed::Sealed for f64 {}
impl Number for f64 {
    const IS_INTEGER: bool = false;

    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl sealed::Sealed for f32 {}
impl Number for f32 {
    const IS_INTEGER: bool = false;

    fn to_f64(self) -> f64 {
        let exact = f64::from(self);
        if is_integer(exact) || !exact.is_finite() {
            return exact;
        }
        let leading = exact.abs().log10().floor() as i32;
        let mut decimals = [6, 7].into_iter().map(|digits| {
            let scale = 10f64.powi(digits - 1 - leading);
            (exact * scale).round() / scale
        });
        decimals
            .find(|&decimal| decimal as f32 == self)
            .unwrap_or(exact)
    }
}

impl<T: Number> sealed::Sealed for &T {
    fn misfit(&self) -> Option<String> {
        T::misfit(self)
    }
}
impl<T: Number> Number for &T {
    const IS_INTEGER: bool = T::IS_INTEGER;

    #[inline]
    fn to_f64(self) -> f64 {
        (*self).to_f64()
    }
}

/// Whether `value` has no fraction. Unlike `fract`, this needs no call into the maths library.
#[inline]
pub(crate) fn is_integer(value: f64) -> bool {
    value as i64 as f64 == value || value.abs() >= i64::MAX as f64
}

/// The largest power of two that divides `value`; infinite for 0.
#[inline]
pub(crate) fn lowest_bit(value: f64) -> f64 {
    let (size, bits) = (value.abs(), value.abs().to_bits());
    match bits << 12 {
        _ if size == 0.0 => f64::INFINITY,
        0 => size,
        _ => size - f64::from_bits(bits & (bits - 1)),
    }
}
