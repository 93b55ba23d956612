//! Typed indices, so that the number of a node cannot be used as that of a variable or a bit.

/// Declares a 32-bit index. The limits on a model's size keep every index within that width.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
        pub(crate) struct $name(u32);

        impl $name {
            /// No index at all: it is above every other.
            pub(crate) const NONE: Self = Self(u32::MAX);

            #[inline(always)]
            pub(crate) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            pub(crate) const fn index(self) -> usize {
                self.0 as usize
            }

            /// The indices in `range`, in order.
            #[inline]
            pub(crate) fn range(
                range: std::ops::Range<usize>,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                range.map(Self::new)
            }

            /// Every index, in order, to zip with a list.
            #[inline]
            pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
                (0..).map(Self)
            }
        }
    };
}
pub(crate) use index_type;
