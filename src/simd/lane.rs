//! The integer widths that a kernel can play in.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Range, Shl, Shr, Sub};

use super::portable::Portable;
use super::{InstructionSet, Isa, Routine};

pub trait Lane:
    Copy
    + Debug
    + Default
    + Ord
    + Send
    + Sync
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + 'static
{
    /// The values that keys may take.
    const KEYS: Range<i128>;
    /// Lanes from one result of [`super::Vector::store_maxima`] to the next.
    const SLOT: usize = 8usize.div_ceil(size_of::<Self>());

    /// Truncates.
    fn narrow(value: i128) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_mul(self, other: Self) -> Self;
    fn to_single(self) -> f32;
    fn to_double(self) -> f64;
    fn dispatch<R: Routine<Self>>(simd: InstructionSet, routine: R) -> R::Output;

    #[inline(always)]
    fn wide(self) -> i128 {
        self.into()
    }

    /// The tie rank in a key's low bits.
    #[inline(always)]
    fn rank(self, shift: u32) -> usize {
        self.wide() as usize & ((1 << shift) - 1)
    }
}

macro_rules! lane {
    ($lane:ty, $keys:expr, |$simd:ident, $routine:ident| $dispatch:expr) => {
        impl Lane for $lane {
            const KEYS: Range<i128> = $keys;

            #[inline(always)]
            fn narrow(value: i128) -> Self {
                value as Self
            }

            #[inline(always)]
            fn wrapping_add(self, other: Self) -> Self {
                <$lane>::wrapping_add(self, other)
            }

            #[inline(always)]
            fn wrapping_mul(self, other: Self) -> Self {
                <$lane>::wrapping_mul(self, other)
            }

            #[inline(always)]
            fn to_single(self) -> f32 {
                self as f32
            }

            #[inline(always)]
            fn to_double(self) -> f64 {
                self as f64
            }

            fn dispatch<R: Routine<Self>>($simd: InstructionSet, $routine: R) -> R::Output {
                $dispatch
            }
        }
    };
    ($lane:ty, $keys:expr, $baseline_lanes:literal) => {
        lane!($lane, $keys, |simd, routine| match simd.0 {
            Isa::Scalar => routine.run::<Portable<Self, 1>>(),
            // SAFETY: an `InstructionSet` is only ever made for one that was detected.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { super::x86::with_avx2(routine) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { super::x86::with_avx512(routine) },
            _ => routine.run::<Portable<Self, $baseline_lanes>>(),
        });
    };
}

lane!(i16, -(1 << 15)..1 << 15, 8);
lane!(i32, -(1 << 31)..1 << 31, 4);
// These are the bit patterns of positive normal doubles, which order the same as integers and as
// floats. The float maximum has twice the throughput on AVX-512, and AVX2 has no other.
lane!(i64, 1 << 52..0x7FF << 52, 2);
lane!(i128, 0..1 << 126, |_simd, routine| routine
    .run::<Portable<Self, 1>>());
