//! Regret and energy where each side has payoffs of its own, and so its own units.

use super::observe::Total;
use super::offset::Scale;
use crate::numbers::to_float;

/// Pairs are by side.
#[derive(Debug, Clone, Copy)]
pub struct GeneralSum {
    pub scales: [Scale; 2],
    /// What the round with a mixed start paid beyond the whole units in `State::earned`, in parts.
    pub opening_payoffs: [f64; 2],
}

impl GeneralSum {
    /// The numerator of a side's regret, from its best total less the units that it earned.
    #[inline(always)]
    pub fn shortfall(&self, side: usize, (whole, fraction): Total) -> f64 {
        self.scales[side].numerator(to_float(whole), fraction - self.opening_payoffs[side], 0.0)
    }

    /// The sum of both sides' numerators. With one divisor, it is rounded only once.
    #[inline(always)]
    pub fn sum(&self, [row, column]: [f64; 2]) -> f64 {
        match [self.scales[0].divisor, self.scales[1].divisor] {
            [first, second] if first == second => (row + column) / first,
            [first, second] => row / first + column / second,
        }
    }

    #[inline(always)]
    pub fn player_regret(&self, side: usize, shortfall: Total) -> f64 {
        self.shortfall(side, shortfall) / self.scales[side].divisor
    }

    pub fn regret(&self, best: [Total; 2], earned: [i128; 2]) -> f64 {
        let shortfall = |side: usize| (best[side].0 - earned[side], best[side].1);
        self.sum([0, 1].map(|side| self.shortfall(side, shortfall(side))))
    }

    /// For dual vectors that hold so many `rounds` of payoffs.
    #[inline(always)]
    pub fn energy(&self, leaders: [Total; 2], rounds: [u64; 2]) -> f64 {
        let of = |side: usize| self.scales[side].total_numerator(side, leaders[side], rounds[side]);
        self.sum([of(0), of(1)])
    }
}
