//! The caller's output arrays: a row per run, and a column (or a vector's worth) per round.

use ndarray::{ArrayViewMut2, Axis};

/// An array that may not have been asked for.
#[derive(Debug)]
pub struct Trace<'a, T>(Option<ArrayViewMut2<'a, T>>);

impl<T> Default for Trace<'_, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'a, T> From<Option<ArrayViewMut2<'a, T>>> for Trace<'a, T> {
    fn from(array: Option<ArrayViewMut2<'a, T>>) -> Self {
        Self(array)
    }
}

impl<T> Trace<'_, T> {
    pub fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    /// Rows must be contiguous, which [`Traces::fits`] checks.
    #[inline]
    pub fn row(&mut self, run: usize) -> Option<&mut [T]> {
        self.0.as_mut()?.row_mut(run).into_slice()
    }

    /// The `width` values of one recorded round.
    pub fn cells(&mut self, run: usize, column: usize, width: usize) -> Option<&mut [T]> {
        Some(&mut self.row(run)?[column * width..][..width])
    }

    /// Writes `value(k)` to each of the `width` cells of one recorded round.
    pub fn fill(&mut self, run: usize, column: usize, width: usize, value: impl Fn(usize) -> T) {
        for (k, cell) in self
            .cells(run, column, width)
            .into_iter()
            .flatten()
            .enumerate()
        {
            *cell = value(k);
        }
    }

    #[inline]
    pub fn set(&mut self, run: usize, column: usize, value: impl FnOnce() -> T) {
        if let Some(array) = &mut self.0 {
            array[[run, column]] = value();
        }
    }

    fn take(&mut self, runs: usize) -> Self {
        let (head, tail) = self.0.take().map(|a| a.split_at(Axis(0), runs)).unzip();
        self.0 = tail;
        Self(head)
    }

    fn fits(&self, runs: usize, width: usize) -> bool {
        self.0.as_ref().is_none_or(|array| {
            array.dim() == (runs, width) && (width <= 1 || array.strides()[1] == 1)
        })
    }
}

/// Everything that can be observed about a run after a round. Pairs are by side.
#[derive(Debug, Default)]
pub struct Traces<'a> {
    pub regret: Trace<'a, f64>,
    pub energy: Trace<'a, f64>,
    pub peak: Trace<'a, f64>,
    pub actions: [Trace<'a, i64>; 2],
    pub player_regret: [Trace<'a, f64>; 2],
    pub duals: [Trace<'a, f64>; 2],
    pub averages: [Trace<'a, f64>; 2],
    /// Two values a round: the interval that the averages prove for the game's value.
    pub value_bounds: Trace<'a, f64>,
    /// How often each action has been a pure play. With `actions`, it is enough to resume.
    pub counts: [Trace<'a, i64>; 2],
    /// Two values a round: the high and low half of the row player's levels from pure play.
    pub earned: Trace<'a, i64>,
    /// What `earned` leaves out: the round with a mixed start.
    pub opening_payoff: Trace<'a, f64>,
    /// All that a regularised run needs to resume.
    pub regularized: Trace<'a, f64>,
}

impl Traces<'_> {
    /// Splits off the first `runs` rows.
    pub fn take(&mut self, runs: usize) -> Self {
        Self {
            regret: self.regret.take(runs),
            energy: self.energy.take(runs),
            peak: self.peak.take(runs),
            actions: self.actions.each_mut().map(|trace| trace.take(runs)),
            player_regret: self.player_regret.each_mut().map(|trace| trace.take(runs)),
            duals: self.duals.each_mut().map(|trace| trace.take(runs)),
            averages: self.averages.each_mut().map(|trace| trace.take(runs)),
            value_bounds: self.value_bounds.take(runs),
            counts: self.counts.each_mut().map(|trace| trace.take(runs)),
            earned: self.earned.take(runs),
            opening_payoff: self.opening_payoff.take(runs),
            regularized: self.regularized.take(runs),
        }
    }

    pub fn fits(&self, runs: usize, columns: usize, shape: [usize; 2]) -> bool {
        let side_fits = |side: usize| {
            let width = columns * shape[side];
            self.actions[side].fits(runs, columns)
                && self.player_regret[side].fits(runs, columns)
                && self.duals[side].fits(runs, width)
                && self.averages[side].fits(runs, width)
                && self.counts[side].fits(runs, width)
        };
        [&self.regret, &self.energy, &self.peak, &self.opening_payoff]
            .iter()
            .all(|trace| trace.fits(runs, columns))
            && self.value_bounds.fits(runs, 2 * columns)
            && self.earned.fits(runs, 2 * columns)
            && self
                .regularized
                .fits(runs, columns * crate::ftrl::state_size(shape))
            && side_fits(0)
            && side_fits(1)
    }

    pub(crate) fn keeps_vectors(&self) -> bool {
        self.duals.iter().chain(&self.averages).any(Trace::is_kept)
    }

    /// Whether anything is kept that a kernel's log does not tell.
    pub(crate) fn needs_state(&self) -> bool {
        self.counts.iter().any(Trace::is_kept)
            || self.value_bounds.is_kept()
            || self.earned.is_kept()
            || self.opening_payoff.is_kept()
            || self.regularized.is_kept()
    }

    /// Whether anything is kept that depends on who played what.
    pub(crate) fn keeps_plays(&self) -> bool {
        self.actions.iter().any(Trace::is_kept)
            || self.player_regret.iter().any(Trace::is_kept)
            || self.keeps_vectors()
    }
}
