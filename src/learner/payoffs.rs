//! One round's payoffs, as the numbers that they stand for.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::{Result, memory};
use crate::numbers::{Fractions, all_at_once, lowest_bit, magnitude, nearest_small, two_to};

/// Bounds a reader's memory, to about 400 kB.
const MOST_REMEMBERED: usize = 1 << 14;
/// What remembering a vector takes beside its values, in values.
const OVERHEAD: usize = 8;
/// A full reader starts afresh after this many vectors that it did not know.
const PATIENCE: u32 = 1 << 14;

pub(super) struct Payoffs {
    pub values: Vec<f64>,
    pub form: Form,
}

pub(super) enum Form {
    /// Integers under 2^51.
    Whole,
    /// The floats' own values, which are multiples of 2^-`places`.
    Binary { places: u64 },
    Fractions {
        numerators: Vec<i128>,
        denominator: i128,
        /// The largest magnitude of a numerator.
        largest: i128,
    },
}

impl Payoffs {
    fn read(values: Vec<f64>) -> Result<Self> {
        let Some(fractions) = Fractions::of(&values) else {
            return Ok(Self::binary(values));
        };
        let mut numerators = memory::with_capacity(values.len())?;
        numerators.extend(values.iter().map(|&value| fractions.numerator(value)));
        let form = Form::Fractions {
            largest: crate::numbers::largest(numerators.iter().map(|p| p.abs())),
            denominator: fractions.denominator,
            numerators,
        };
        Ok(Self { values, form })
    }

    fn binary(values: Vec<f64>) -> Self {
        let lowest = values.iter().map(|&x| lowest_bit(x)).fold(0, i32::min);
        let places = lowest.unsigned_abs().into();
        let form = Form::Binary { places };
        Self { values, form }
    }

    /// The same floats, taken at their own values.
    pub fn as_binary(&self) -> Result<Self> {
        let mut values = memory::with_capacity(self.values.len())?;
        values.extend(&self.values);
        Ok(Self::binary(values))
    }

    pub fn magnitude(&self) -> f64 {
        magnitude(&self.values)
    }
}

/// The least exponent that [`split`] gives.
pub(super) const LEAST_EXPONENT: i64 = -1074;

/// `value` as `digits * 2^exponent`, with at most 53 bits of digits.
#[inline(always)]
pub(super) fn split(value: f64) -> (i64, i64) {
    let bits = value.to_bits() as i64;
    let (sign, biased) = (bits >> 63, bits >> 52 & 0x7FF);
    let digits = bits & ((1 << 52) - 1) | i64::from(biased != 0) << 52;
    ((digits ^ sign) - sign, biased.max(1) - 1 + LEAST_EXPONENT)
}

/// Remembers readings, since finding fractions is slow and a matrix's columns recur.
#[derive(Default)]
pub(super) struct Reader {
    /// By a hash of the values.
    known: FxHashMap<u64, Arc<Payoffs>>,
    misses: u32,
}

impl Reader {
    pub fn read(&mut self, values: Vec<f64>) -> Result<Arc<Payoffs>> {
        let is_whole = |x: f64| (x.abs() < two_to(51)) & (nearest_small(x).0 == x);
        if all_at_once(&values, is_whole) {
            let form = Form::Whole;
            return Ok(Arc::new(Payoffs { values, form }));
        }
        let bytes: &[u8] = bytemuck::must_cast_slice(&values);
        let hash = FxBuildHasher.hash_one(bytes);
        if let Some(known) = self.known.get(&hash)
            && bytes == bytemuck::must_cast_slice::<f64, u8>(&known.values)
        {
            return Ok(known.clone());
        }
        let has_room = (self.known.len() + 1) * (values.len() + OVERHEAD) <= MOST_REMEMBERED;
        let payoffs = Arc::new(Payoffs::read(values)?);
        if has_room {
            self.known.insert(hash, payoffs.clone());
        } else if self.misses < PATIENCE {
            self.misses += 1;
        } else {
            *self = Self::default();
        }
        Ok(payoffs)
    }
}
