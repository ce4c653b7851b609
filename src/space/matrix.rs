//! What a matrix in integers offers, whether it is held densely or sparsely.

use super::bounds::{Bounds, MAX_ROUNDS};
use super::stretch::Stretch;
use crate::base::{Host, PerAction, Result, invalid};
use crate::numbers::{Grid, MixedNumber, Weights, to_float, two_to};

/// Gains are in the grid's units.
pub trait Matrix {
    fn shape(&self) -> [usize; 2];
    /// That of the row player's payoffs.
    fn grid(&self) -> &Grid;
    /// That of the column player's losses, if the game is general-sum.
    fn column_grid(&self) -> Option<&Grid> {
        None
    }
    fn bounds(&self) -> &Bounds;
    /// What `side`'s action `own` gains against `opposing`.
    fn gain(&self, side: usize, own: usize, opposing: usize) -> i128;
    /// Adds `times` rounds of the opponent's `action` to `side`'s totals.
    fn add_feedback(&self, side: usize, action: usize, times: i128, to: &mut [i128]);
    /// What `side`'s actions gain when the opponent plays each of its own `counts` times.
    fn gains(&self, side: usize, counts: &[u64], host: &mut dyn Host) -> Result<Vec<i128>>;
    /// What `side`'s actions gain against a mixed strategy, over the denominator `mix.total`.
    fn mixed_gains(
        &self,
        side: usize,
        mix: &Weights,
        host: &mut dyn Host,
    ) -> Result<PerAction<MixedNumber>>;
    /// Adds rounds of `plays` until `stretch` is proved to repeat, and says whether it was.
    fn closes(
        &self,
        stretch: &mut Stretch,
        plays: impl Iterator<Item = [usize; 2]>,
        host: &mut dyn Host,
    ) -> Result<bool>;

    #[inline(always)]
    fn grid_of(&self, side: usize) -> &Grid {
        (self.column_grid().filter(|_| side == 1)).unwrap_or(self.grid())
    }

    /// Whether the integers stand for the payoffs and α exactly, with nothing rounded.
    fn is_exact(&self) -> bool {
        (0..2).all(|side| {
            self.grid_of(side).is_exact() && self.grid_of(side).optimism[side].is_exact()
        })
    }

    /// Refuses a horizon at which totals could overflow.
    fn check_rounds(&self, rounds: u64) -> Result<()> {
        let integer_limit = two_to(124) / to_float(self.bounds().range);
        // A general-sum game's sums over both sides and over earnings do not cancel.
        let largest =
            self.grid().largest_payoff + self.column_grid().map_or(0.0, |grid| grid.largest_payoff);
        let float_limit = f64::MAX / 4.0 / largest;
        let limit = integer_limit.min(float_limit) - to_float(self.bounds().lookahead) - 2.0;
        if rounds > MAX_ROUNDS || rounds as f64 > limit {
            return invalid(format!(
                "rounds is {rounds}, but with payoffs this large or this widely spread the totals \
                 fit only {:.1e} rounds; play fewer, or soften the extreme entries",
                limit.clamp(0.0, MAX_ROUNDS as f64)
            ));
        }
        Ok(())
    }
}
