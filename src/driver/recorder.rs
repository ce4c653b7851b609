//! Tells an engine which of the rounds that it plays are recorded, and where they go.

use bytemuck::Pod;

use super::arrays::Trace;
use super::traces::Traces;

/// What an engine must do beside playing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Nothing,
    /// Keep up the peak and each player's payoff, which depend on rounds that are not recorded.
    Cumulative,
    /// That, and write the rounds that are due.
    Rounds,
}

pub struct Recorder<'a, 't> {
    pub out: &'a mut Traces<'t>,
    pub detail: Detail,
    /// The row of `out` that belongs to the first run.
    pub(super) first_row: usize,
    /// The round of each column of `out`.
    pub(super) times: &'a [u64],
}

impl<'a, 't> Recorder<'a, 't> {
    /// The recorder for the runs from `first` on.
    pub fn skipping(&mut self, first: usize) -> Recorder<'_, 't> {
        Recorder {
            out: self.out,
            first_row: self.first_row + first,
            ..*self
        }
    }

    /// What the first run must write of the `count` rounds from `first_round` on.
    #[inline]
    pub fn due(&self, first_round: u64, count: usize) -> Due<'a> {
        // Where every round is recorded, its column can be worked out.
        let guess = first_round.wrapping_sub(self.times.first().copied().unwrap_or(0)) as usize;
        let first_column = match self.times.get(guess) == Some(&first_round) {
            true => guess,
            false => self.times.partition_point(|&time| time < first_round),
        };
        let (ahead, end) = (&self.times[first_column..], first_round + count as u64);
        let due = match self.detail {
            Detail::Nothing | Detail::Cumulative => 0,
            Detail::Rounds if ahead.get(count - 1) == Some(&(end - 1)) => count,
            Detail::Rounds => ahead[..ahead.len().min(count)].partition_point(|&time| time < end),
        };
        Due {
            row: self.first_row,
            times: &ahead[..due],
            first_column,
            first_round,
        }
    }
}

/// The recorded rounds among some consecutive ones.
#[derive(Clone, Copy)]
pub struct Due<'a> {
    pub row: usize,
    pub times: &'a [u64],
    first_column: usize,
    first_round: u64,
}

impl Due<'_> {
    /// Each column, with its round.
    pub fn columns(&self) -> impl Iterator<Item = (usize, u64)> {
        (self.first_column..).zip(self.times.iter().copied())
    }

    #[inline(always)]
    pub fn cells<'c, T: Pod>(&self, trace: &'c mut Trace<T>) -> Option<&'c mut [T]> {
        Some(&mut trace.row(self.row)?[self.first_column..][..self.times.len()])
    }

    /// Picks from `values`, which has one for every round.
    #[inline(always)]
    pub fn write<T: Pod>(&self, trace: &mut Trace<T>, values: &[T]) {
        match self.cells(trace) {
            Some(cells) if cells.len() == values.len() => cells.copy_from_slice(values),
            Some(cells) => {
                for (cell, time) in cells.iter_mut().zip(self.times) {
                    *cell = values[(time - self.first_round) as usize];
                }
            }
            None => {}
        }
    }
}
