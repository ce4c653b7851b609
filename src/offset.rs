//! The part of a dual vector that pure play never changes: mixed starts and `dual_init`.
//!
//! Pure play adds whole levels, so the order of these fractional parts is fixed for the whole run.
//! That order, with the tiebreak, is an action's rank.

use crate::error::{Result, invalid};
use crate::game::Game;
use crate::numbers::fraction::Fractions;
use crate::numbers::lattice::Lattice;
use crate::numbers::weights::Weights;
use crate::numbers::{Mixed, nearest, to_float, two_to};
use crate::rules::Tiebreak;
use crate::simd::Level;

const DUAL_INIT_BITS: u32 = 40;

/// Which fixed terms to add up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Terms {
    /// Rounds of feedback from the opponent's start.
    pub starts: u64,
    pub dual_init: bool,
}

/// One side's fixed terms, in levels over one denominator. An empty vector is all zeros.
#[derive(Debug)]
pub struct Fixed {
    pub denominator: i128,
    /// Half a level in a rounded game, whose results keep only the nearest whole level.
    bias: i128,
    start: Vec<Mixed>,
    /// α times `start`, which the first best response looks ahead by.
    start_bonus: Vec<Mixed>,
    dual_init: Vec<Mixed>,
}

impl Fixed {
    pub fn new(
        game: &Game,
        side: usize,
        opponent: Option<&Weights>,
        dual_init: Option<&[f64]>,
        level: Level,
    ) -> Result<Self> {
        let start_denominator = opponent.map_or(1, |mix| mix.total.into());
        let mut start = opponent.map_or(Vec::new(), |mix| game.mixed_gains(side, mix, level));
        let optimism = game.rules.optimism;
        let bonus = |&gain: &Mixed| optimism.times_mixed(gain, start_denominator);
        let mut start_bonus = Vec::new();
        if !optimism.is_zero() {
            start_bonus.extend(start.iter().map(bonus));
        }
        let (mut dual_init, dual_denominator) =
            dual_init.map_or(Ok((Vec::new(), 1)), |dual| in_levels(dual, &game.lattice))?;
        for value in start.iter_mut().chain(&mut start_bonus) {
            value.remainder *= dual_denominator;
        }
        for value in &mut dual_init {
            value.remainder *= start_denominator;
        }
        let denominator = start_denominator * dual_denominator;
        Ok(Self {
            bias: if game.lattice.is_exact() {
                0
            } else {
                denominator / 2
            },
            denominator,
            start,
            start_bonus,
            dual_init,
        })
    }

    pub fn has_dual_init(&self) -> bool {
        !self.dual_init.is_empty()
    }

    #[inline]
    pub fn value(&self, action: usize, terms: Terms) -> Mixed {
        let mut value = Mixed {
            whole: 0,
            remainder: self.bias,
        };
        if let Some(&gain) = self.start.get(action) {
            for _ in 0..terms.starts {
                value = value.plus(gain, self.denominator);
            }
        }
        match self.dual_init.get(action) {
            Some(&dual) if terms.dual_init => value.plus(dual, self.denominator),
            _ => value,
        }
    }

    /// The score that the first best response maximises.
    pub fn first_score(&self, action: usize) -> Mixed {
        let terms = Terms {
            starts: 1,
            dual_init: true,
        };
        let bonus = self.start_bonus.get(action).copied().unwrap_or_default();
        self.value(action, terms).plus(bonus, self.denominator)
    }
}

/// `dual` in levels, and its denominator.
fn in_levels(dual: &[f64], lattice: &Lattice) -> Result<(Vec<Mixed>, i128)> {
    let unit = lattice.unit / lattice.divisor;
    if !dual.iter().all(|value| (value / unit).abs() < two_to(120)) {
        return invalid("dual_init must be finite and within 1e20 times the payoffs' range");
    }
    let exact = Fractions::of_multiples(dual, unit);
    if let Some(exact) = exact.filter(|found| found.denominator <= 1 << DUAL_INIT_BITS) {
        let convert = |&value: &f64| Mixed::new(exact.numerator(value), exact.denominator);
        return Ok((dual.iter().map(convert).collect(), exact.denominator));
    }
    let convert = |value: &f64| {
        let levels = value / unit;
        let fraction = nearest(levels.fract() * two_to(DUAL_INIT_BITS));
        Mixed::new(fraction, 1 << DUAL_INIT_BITS).plus_whole(levels as i128)
    };
    Ok((dual.iter().map(convert).collect(), 1 << DUAL_INIT_BITS))
}

/// Turns levels back into payoffs, by the same operations whichever kernel played.
///
/// Where a run's numbers are simple fractions, every step but the last division is exact, so the
/// result is correctly rounded.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    /// Fractional parts are counted in this many parts to a level.
    parts: f64,
    unit: f64,
    pub divisor: f64,
    origin: f64,
    parts_per_remainder: [f64; 2],
}

impl Scale {
    pub fn new(lattice: &Lattice, fixed: &[Fixed; 2]) -> Self {
        let denominators = [0, 1].map(|side| to_float(fixed[side].denominator));
        let product = denominators[0] * denominators[1];
        let simple = lattice.is_rational() && product < two_to(26);
        let parts = if simple { product } else { 1.0 };
        Self {
            parts,
            unit: lattice.unit,
            divisor: lattice.divisor * parts,
            origin: lattice.origin * parts,
            parts_per_remainder: denominators.map(|denominator| match lattice.is_exact() {
                true => parts / denominator,
                false => 0.0,
            }),
        }
    }

    /// Whether any fractional part counts.
    pub fn has_fractions(&self) -> bool {
        self.parts_per_remainder
            .iter()
            .any(|&share| share != 0.0 && share != self.parts)
    }

    pub fn fraction(&self, side: usize, value: Mixed) -> f64 {
        to_float(value.remainder) * self.parts_per_remainder[side]
    }

    pub fn split(&self, side: usize, value: Mixed) -> (i128, f64) {
        (value.whole, self.fraction(side, value))
    }

    #[inline(always)]
    pub fn in_parts(&self, whole: f64, fraction: f64) -> f64 {
        whole * self.parts + fraction
    }

    /// A sum over both sides, in which the lattice's origin cancels but for `imbalance`.
    #[inline(always)]
    pub fn difference(&self, whole: f64, fraction: f64, imbalance: f64) -> f64 {
        self.numerator(whole, fraction, imbalance) / self.divisor
    }

    #[inline(always)]
    pub fn numerator(&self, whole: f64, fraction: f64, imbalance: f64) -> f64 {
        self.in_parts(whole, fraction) * self.unit + imbalance
    }

    /// The origin's share in an energy whose column side holds `extra_rounds` more than its row.
    pub fn imbalance(&self, extra_rounds: u64) -> f64 {
        0.0 - self.origin * extra_rounds as f64
    }

    /// A sum of `rounds` of `side`'s payoffs, divided by `count`.
    #[inline]
    pub fn total(
        &self,
        side: usize,
        (whole, fraction): (i128, f64),
        rounds: u64,
        count: u64,
    ) -> f64 {
        let levels = self.in_parts(to_float(whole), fraction);
        let origin = if side == 0 { self.origin } else { -self.origin };
        (levels * self.unit + origin * rounds as f64) / (self.divisor * count as f64)
    }
}

/// Fixed terms as the kernels use them: whole levels, and ranks for the fractional parts.
#[derive(Debug)]
pub struct Offset {
    /// By action.
    pub whole: Vec<i128>,
    /// By action. Of two actions with the same whole levels, the higher rank leads.
    pub rank: Vec<u32>,
    /// By rank.
    pub action: Vec<u32>,
    /// By rank, in the parts of [`Scale`], and padded to a power of two.
    pub fraction: Vec<f64>,
    /// By rank: how many of the ranks just below have the same fractional part. Empty where the
    /// ranks settle every tie.
    pub equals: Vec<u32>,
}

impl Offset {
    pub fn new(game: &Game, side: usize, fixed: &Fixed, terms: Terms, scale: &Scale) -> Self {
        let (count, tiebreak) = (game.shape[side], game.rules.tiebreak);
        let values: Vec<Mixed> = (0..count).map(|k| fixed.value(k, terms)).collect();
        let remainder = |action: &u32| values[*action as usize].remainder;
        let mut action: Vec<u32> = (0..count as u32).collect();
        if tiebreak != Tiebreak::Reverse {
            action.reverse();
        }
        action.sort_by_key(remainder);
        let mut rank = vec![0; count];
        for (place, &action) in action.iter().enumerate() {
            rank[action as usize] = place as u32;
        }
        let classes = action.chunk_by(|a, b| remainder(a) == remainder(b));
        let mut equals = Vec::new();
        if !tiebreak.is_an_order() && classes.clone().count() < count {
            equals.extend(classes.flat_map(|class| 0..class.len() as u32));
        }
        let mut fractions = vec![0.0; count.next_power_of_two()];
        for (cell, action) in fractions.iter_mut().zip(&action) {
            *cell = scale.fraction(side, values[*action as usize]);
        }
        Self {
            whole: values.iter().map(|value| value.whole).collect(),
            fraction: fractions,
            rank,
            action,
            equals,
        }
    }
}
