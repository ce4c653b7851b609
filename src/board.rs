//! The payoff levels as the kernels read them: a padded row of feedback per opposing action.

use crate::error::Result;
use crate::pool::{self, Host};
use crate::rules::Optimism;
use crate::simd::{Aligned, Lane};

/// Rows per task when a table is filled, and the side of a transposed tile.
const TILE: usize = 32;

/// Row `j` is what one side's actions each gain when the other side plays its `j`th.
#[derive(Debug)]
pub struct Table<T> {
    cells: Aligned<T>,
    stride: usize,
}

impl<T: Lane> Table<T> {
    fn zeroed(rows: usize, columns: usize) -> Self {
        let stride = Aligned::<T>::padded(columns);
        Self {
            cells: Aligned::zeroed(rows * stride),
            stride,
        }
    }

    /// Includes the padding, which is zero.
    #[inline(always)]
    pub fn row(&self, index: usize) -> &[T] {
        &self.cells[index * self.stride..][..self.stride]
    }

    /// Calls `fill` with the first row's number and the cells, for each band of rows.
    fn fill_bands(
        &mut self,
        threads: usize,
        host: &mut dyn Host,
        fill: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<()> {
        if self.cells.len() <= TILE * self.stride {
            fill(0, &mut self.cells);
            return Ok(());
        }
        let bands = self.cells.chunks_mut(TILE * self.stride).enumerate();
        pool::for_each(threads, host, bands, |(band, cells), _| {
            fill(band * TILE, cells);
            Ok(())
        })
    }

    fn select(&self, rows: &[u32], columns: &[u32]) -> Self {
        let mut table = Self::zeroed(rows.len(), columns.len());
        for (cells, &row) in table.cells.chunks_mut(table.stride).zip(rows) {
            let source = self.row(row as usize);
            for (cell, &column) in cells.iter_mut().zip(columns) {
                *cell = source[column as usize];
            }
        }
        table
    }
}

/// Both sides' tables, from a function that fills in the column player's feedback for one row.
fn tables<T: Lane>(
    [rows, columns]: [usize; 2],
    threads: usize,
    host: &mut dyn Host,
    fill_row: impl Fn(usize, &mut [T]) + Sync,
) -> Result<[Table<T>; 2]> {
    let mut losses = Table::<T>::zeroed(rows, columns);
    let stride = losses.stride;
    losses.fill_bands(threads, host, |first, band| {
        for (row, cells) in band.chunks_mut(stride).enumerate() {
            fill_row(first + row, &mut cells[..columns]);
        }
    })?;
    let mut gains = Table::<T>::zeroed(columns, rows);
    let stride = gains.stride;
    gains.fill_bands(threads, host, |first, band| {
        for top in (0..rows).step_by(TILE) {
            for (column, cells) in band.chunks_mut(stride).enumerate() {
                for row in top..rows.min(top + TILE) {
                    cells[row] = -losses.cells[row * losses.stride + first + column];
                }
            }
        }
    })?;
    Ok([gains, losses])
}

/// Every cell is a level shifted left, to leave room for a tie rank in the sums.
#[derive(Debug)]
pub struct Board<T> {
    /// The game's actions that are on this board, in increasing order.
    pub actions: [Vec<u32>; 2],
    pub feedback: [Table<T>; 2],
    /// α times the feedback, where that is neither nothing nor the feedback itself.
    scaled_feedback: Option<[Table<T>; 2]>,
    pub shift: u32,
}

impl<T: Lane> Board<T> {
    pub fn new(
        payoffs: &[f64],
        shape: [usize; 2],
        level: impl Fn(f64) -> i128 + Sync,
        (shift, optimism): (u32, Optimism),
        threads: usize,
        host: &mut dyn Host,
    ) -> Result<Self> {
        let feedback = tables(shape, threads, host, |row, cells: &mut [T]| {
            for (cell, &payoff) in cells.iter_mut().zip(&payoffs[row * shape[1]..]) {
                *cell = T::narrow(-level(payoff)) << shift;
            }
        })?;
        let scale_row = |row: usize, cells: &mut [T]| {
            for (cell, &loss) in cells.iter_mut().zip(feedback[1].row(row)) {
                *cell = T::narrow(optimism.times((loss >> shift).wide())) << shift;
            }
        };
        let scaled_feedback = (!optimism.is_zero() && !optimism.is_one())
            .then(|| tables(shape, threads, host, scale_row))
            .transpose()?;
        Ok(Self {
            actions: shape.map(|count| (0..count as u32).collect()),
            feedback,
            scaled_feedback,
            shift,
        })
    }

    /// What optimism adds to the scores. Meaningless when α is 0.
    pub fn bonus(&self) -> &[Table<T>; 2] {
        self.scaled_feedback.as_ref().unwrap_or(&self.feedback)
    }

    pub fn size(&self, side: usize) -> usize {
        self.actions[side].len()
    }

    fn select(&self, actions: [Vec<u32>; 2]) -> Self {
        let select = |tables: &[Table<T>; 2]| {
            [0, 1].map(|side| tables[side].select(&actions[1 - side], &actions[side]))
        };
        Self {
            feedback: select(&self.feedback),
            scaled_feedback: self.scaled_feedback.as_ref().map(select),
            shift: self.shift,
            actions,
        }
    }

    /// What each of `side`'s actions gains against `weights`, counting `part` of each level.
    pub fn gains(&self, side: usize, weights: &[u64], part: impl Fn(T) -> T) -> Vec<i128> {
        let shift = self.shift;
        // Signed, so that a product of two 64-bit numbers is one instruction.
        let term = |cell: T, weight: u64| part(cell >> shift).wide() * i128::from(weight as i64);
        let played = weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight > 0);
        if 2 * played.clone().count() > weights.len() {
            let losses = |action| self.feedback[1 - side].row(action).iter().zip(weights);
            let gain = |action| -losses(action).map(|(&c, &w)| term(c, w)).sum::<i128>();
            return (0..self.size(side)).map(gain).collect();
        }
        let mut totals = vec![0; self.size(side)];
        for (action, &weight) in played {
            for (total, &cell) in totals.iter_mut().zip(self.feedback[side].row(action)) {
                *total += term(cell, weight);
            }
        }
        totals
    }
}

/// A board in whichever lane width its game needs.
#[derive(Debug)]
pub enum AnyBoard {
    I16(Board<i16>),
    I32(Board<i32>),
    I64(Board<i64>),
    I128(Board<i128>),
}

/// Evaluates an expression on the [`Board`] inside an [`AnyBoard`].
macro_rules! with_board {
    ($any:expr, |$board:ident| $body:expr) => {
        match $any {
            $crate::board::AnyBoard::I16($board) => $body,
            $crate::board::AnyBoard::I32($board) => $body,
            $crate::board::AnyBoard::I64($board) => $body,
            $crate::board::AnyBoard::I128($board) => $body,
        }
    };
}
pub(crate) use with_board;

impl AnyBoard {
    pub fn actions(&self, side: usize) -> &[u32] {
        with_board!(self, |board| &board.actions[side])
    }

    /// Where an action that is on this board sits.
    pub fn place(&self, side: usize, action: usize) -> usize {
        self.actions(side)
            .partition_point(|&other| (other as usize) < action)
    }

    /// The part of a whole game's board that has only `actions`.
    pub fn select(&self, actions: [Vec<u32>; 2]) -> Self {
        match self {
            Self::I16(board) => Self::I16(board.select(actions)),
            Self::I32(board) => Self::I32(board.select(actions)),
            Self::I64(board) => Self::I64(board.select(actions)),
            Self::I128(board) => Self::I128(board.select(actions)),
        }
    }

    pub fn typed<T: Lane>(&self) -> Option<&Board<T>> {
        with_board!(self, |board| (board as &dyn std::any::Any).downcast_ref())
    }
}
