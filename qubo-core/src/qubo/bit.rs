//! The index of a bit. Those of one number are consecutive, so an index can be offset.

use std::ops::{Add, Sub};

use crate::index::index_type;

index_type! {
    /// The index of a bit in its table.
    Bit
}

impl Bit {
    pub(crate) const FIRST: Self = Self(0);

    /// This bit and all that follow it, to zip with a list.
    #[inline]
    pub(crate) fn onward(self) -> impl Iterator<Item = Self> + Clone {
        (self.0..).map(Self)
    }

    #[inline]
    pub(crate) fn shifted(self, shift: i32) -> Self {
        Self(self.0.wrapping_add_signed(shift))
    }
}

impl Add<usize> for Bit {
    type Output = Self;

    #[inline]
    fn add(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

impl Sub<usize> for Bit {
    type Output = Self;

    #[inline]
    fn sub(self, offset: usize) -> Self {
        Self(self.0 - offset as u32)
    }
}
