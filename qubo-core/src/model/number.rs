//! The plain numbers that mix with expressions.

mod sealed {
    pub trait Sealed {}
}

/// Every primitive number, and references to them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    label = "expected a number here"
)]
pub trait Number: Copy + sealed::Sealed {
    /// Whether the type holds only whole numbers.
    const IS_INTEGER: bool;

    /// The nearest `f64`.
    fn to_f64(self) -> f64;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl sealed::Sealed for $number {}
        impl Number for $number {
            const IS_INTEGER: bool = 0.5 as $number == 0 as $number;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}
numbers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64);

impl<T: Number> sealed::Sealed for &T {}
impl<T: Number> Number for &T {
    const IS_INTEGER: bool = T::IS_INTEGER;

    #[inline]
    fn to_f64(self) -> f64 {
        (*self).to_f64()
    }
}
