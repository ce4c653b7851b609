//! A small vector trait, and the choice of instruction set at run time.
//!
//! A kernel is a [`Routine`]: written once, always inlined, and compiled for each [`InstructionSet`].

mod aligned;
mod lane;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use aligned::{Aligned, GROUP, line};
pub(crate) use lane::Lane;

use bytemuck::{Pod, must_cast_slice, must_cast_slice_mut};
use portable::Portable;

use crate::base::{Result, invalid};

/// The widest vector in bytes. Rows are aligned and padded to it.
const MAX_BYTES: usize = 64;

/// Ends the body of a loop over fixed-size groups. It keeps the compiler from vectorising across
/// groups, which would need gathers, and from moving work between them.
#[inline(always)]
pub(crate) fn end_of_group() {
    std::hint::black_box(());
}

pub(crate) trait Vector: Copy {
    type Lane: Lane;
    const LANES: usize;

    fn splat(value: Self::Lane) -> Self;
    /// # Safety
    /// `LANES` values must be readable at `source`.
    unsafe fn load(source: *const Self::Lane) -> Self;
    /// # Safety
    /// `LANES` values must be writable at `target`.
    unsafe fn store(self, target: *mut Self::Lane);
    fn add(self, other: Self) -> Self;
    /// Valid for values in [`Lane::KEYS`].
    fn max(self, other: Self) -> Self;
    /// `yes` in the lanes where `self > other`, and `no` elsewhere.
    fn select_greater(self, other: Self, yes: Self, no: Self) -> Self;
    /// `self * factor + addend`, rounded once, on 64-bit lanes that hold the bits of doubles.
    fn mul_add_doubles(self, factor: Self, addend: Self) -> Self;
    /// `self * factor + addend`, rounded twice, on 32-bit lanes that hold the bits of singles.
    fn mul_then_add_singles(self, factor: Self, addend: Self) -> Self;
    /// Transposes `LANES` vectors of 64-bit lanes.
    fn transpose_doubles(square: &mut [Self]);
    /// Writes the largest lane of vector `i`, of at most 8, to `target[i * Lane::SLOT]`.
    ///
    /// # Safety
    /// Eight slots must be writable at `target`.
    unsafe fn store_maxima(vectors: &[Self], target: *mut Self::Lane);

    /// A float travels as its bits, in the integer lanes of its own width.
    #[inline(always)]
    fn read<T: Pod>(source: &[T]) -> Self {
        let source: &[Self::Lane] = must_cast_slice(&source[..Self::LANES]);
        // SAFETY: the slice is cut to `LANES` values, or the indexing panics.
        unsafe { Self::load(source[..Self::LANES].as_ptr()) }
    }

    #[inline(always)]
    fn write<T: Pod>(self, target: &mut [T]) {
        let target: &mut [Self::Lane] = must_cast_slice_mut(&mut target[..Self::LANES]);
        // SAFETY: as in `read`.
        unsafe { self.store(target[..Self::LANES].as_mut_ptr()) }
    }
}

/// Code to compile once per instruction set. `run` must be `#[inline(always)]`.
pub(crate) trait Routine<T: Lane> {
    type Output;
    /// If not, `run` is the same code for every portable vector, and is compiled for just one.
    const USES_VECTORS: bool = true;
    fn run<V: Vector<Lane = T>>(self) -> Self::Output;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Isa {
    Scalar,
    /// The 128-bit vectors that every CPU of the target has.
    Baseline,
    Avx2,
    Avx512,
}

/// An instruction set that this CPU has. Holding one is the proof that dispatch relies on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InstructionSet(Isa);

impl InstructionSet {
    /// From the narrowest to the widest.
    pub fn available() -> Vec<Self> {
        let mut sets = vec![Self(Isa::Scalar)];
        if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            sets.push(Self(Isa::Baseline));
        }
        #[cfg(target_arch = "x86_64")]
        sets.extend(x86::detect().map(Self));
        sets
    }

    /// The widest available set that is no wider than the one named.
    pub fn capped(name: Option<&str>) -> Result<Self> {
        let cap = match name.unwrap_or("").trim().to_lowercase().as_str() {
            "scalar" => Isa::Scalar,
            "sse2" | "neon" => Isa::Baseline,
            "avx2" => Isa::Avx2,
            "avx512" | "avx-512" | "" => Isa::Avx512,
            other => {
                return invalid(format!(
                    "FICTPLAY_SIMD is {other:?}; unset it or use scalar, sse2, neon, avx2 or avx512"
                ));
            }
        };
        let widest = Self::available().into_iter().rfind(|set| set.0 <= cap);
        Ok(widest.unwrap_or(Self(Isa::Scalar)))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::Scalar => "scalar",
            Isa::Baseline if cfg!(target_arch = "aarch64") => "neon",
            Isa::Baseline => "sse2",
            Isa::Avx2 => "avx2",
            Isa::Avx512 => "avx512",
        }
    }

    /// Runs the copy of `routine` for this instruction set. No vector holds 128-bit lanes.
    #[inline(never)]
    pub(crate) fn run<T: Lane, R: Routine<T>>(self, routine: R) -> R::Output {
        match self.0 {
            _ if const { size_of::<T>() > 8 } => routine.run::<Portable<T, 1>>(),
            // SAFETY: an `InstructionSet` is only ever made for one that was detected.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { x86::with_avx2(routine) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { x86::with_avx512(routine) },
            Isa::Baseline if const { R::USES_VECTORS } => routine.run::<T::Baseline>(),
            _ => routine.run::<Portable<T, 1>>(),
        }
    }

    pub(crate) fn lanes<T: Lane>(self) -> usize {
        let bytes = [0, 16, 32, 64][self.0 as usize];
        (usize::from(size_of::<T>() <= 8) * bytes / size_of::<T>()).max(1)
    }
}

/// Compiles a block of plain loops for each instruction set, unless they are over 128-bit lanes.
macro_rules! vectorise {
    ($simd:expr, $lane:ty, $body:expr) => {
        $simd.run::<$lane, _>($crate::simd::Plain(
            #[inline(always)]
            || $body,
        ))
    };
}
pub(crate) use vectorise;

pub(crate) struct Plain<F>(pub F);

impl<T: Lane, R, F: FnOnce() -> R> Routine<T> for Plain<F> {
    type Output = R;
    const USES_VECTORS: bool = false;

    #[inline(always)]
    fn run<V: Vector<Lane = T>>(self) -> R {
        self.0()
    }
}
