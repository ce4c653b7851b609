//! The payoff levels as the kernels read them: a padded row of feedback per opposing action.

use crate::error::Result;
use crate::numbers::lattice::Lattice;
use crate::pool::{self, Host};
use crate::rules::Optimism;
use crate::simd::{Aligned, Lane};

/// Rows per task when a table is filled, and the side of a transposed tile.
const TILE: usize = 32;

/// Row `j` is what one side's actions each gain when the other side plays its `j`th.
///
/// Unless α is 0 or 1, each row is followed by α times itself.
#[derive(Debug)]
pub struct Table<T> {
    cells: Aligned<T>,
    /// Cells in a padded row.
    width: usize,
    stride: usize,
}

impl<T: Lane> Table<T> {
    fn zeroed(rows: usize, columns: usize, parts: usize) -> Self {
        let width = Aligned::<T>::padded(columns);
        Self {
            cells: Aligned::zeroed(rows * parts * width),
            width,
            stride: parts * width,
        }
    }

    #[inline(always)]
    pub fn row_and_bonus(&self, index: usize) -> &[T] {
        &self.cells[index * self.stride..][..self.stride]
    }

    /// Includes the padding, which is zero.
    #[inline(always)]
    pub fn row(&self, index: usize) -> &[T] {
        &self.cells[index * self.stride..][..self.width]
    }

    /// What optimism adds to the scores. Meaningless when α is 0.
    pub fn bonus(&self, index: usize) -> &[T] {
        &self.row_and_bonus(index)[self.stride - self.width..]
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

    /// The other side's table, for a game of `rows` by `columns` as this one sees it.
    fn opposite(
        &self,
        [rows, columns]: [usize; 2],
        threads: usize,
        host: &mut dyn Host,
    ) -> Result<Self> {
        let parts = self.stride / self.width;
        let mut opposite = Self::zeroed(columns, rows, parts);
        let (width, source) = (opposite.width, &*self.cells);
        opposite.fill_bands(threads, host, |first, band| {
            for top in (0..rows).step_by(TILE) {
                for (index, cells) in band.chunks_mut(width).enumerate() {
                    let column = first + index / parts + index % parts * self.width;
                    let losses = source[top * self.stride + column..]
                        .iter()
                        .step_by(self.stride);
                    for (cell, &loss) in cells[top..rows.min(top + TILE)].iter_mut().zip(losses) {
                        *cell = -loss;
                    }
                }
            }
        })?;
        Ok(opposite)
    }

    fn select(&self, rows: &[u32], columns: &[u32]) -> Self {
        let mut table = Self::zeroed(rows.len(), columns.len(), self.stride / self.width);
        let sources = rows
            .iter()
            .flat_map(|&row| self.row_and_bonus(row as usize).chunks(self.width));
        for (cells, source) in table.cells.chunks_mut(table.width).zip(sources) {
            for (cell, &column) in cells.iter_mut().zip(columns) {
                *cell = source[column as usize];
            }
        }
        table
    }
}

/// Every cell is a level shifted left, to leave room for a tie rank in the sums.
#[derive(Debug)]
pub struct Board<T> {
    /// The game's actions that are on this board, in increasing order.
    pub actions: [Vec<u32>; 2],
    pub feedback: [Table<T>; 2],
    pub shift: u32,
}

impl<T: Lane> Board<T> {
    pub fn new(
        payoffs: &[f64],
        shape: [usize; 2],
        lattice: &Lattice,
        (shift, optimism): (u32, Optimism),
        threads: usize,
        host: &mut dyn Host,
    ) -> Result<Self> {
        let mut losses = Table::zeroed(shape[0], shape[1], 1 + usize::from(optimism.is_scaled()));
        let (width, stride) = (losses.width, losses.stride);
        losses.fill_bands(threads, host, |first, band| {
            for (cells, row) in band
                .chunks_mut(stride)
                .zip(payoffs.chunks(shape[1]).skip(first))
            {
                let (feedback, bonus) = cells.split_at_mut(width);
                lattice.write_levels(row, feedback, |level| T::narrow(-level) << shift);
                for (bonus, &loss) in bonus.iter_mut().zip(&*feedback) {
                    *bonus = T::narrow(optimism.times((loss >> shift).wide())) << shift;
                }
            }
        })?;
        Ok(Self {
            actions: shape.map(|count| (0..count as u32).collect()),
            feedback: [losses.opposite(shape, threads, host)?, losses],
            shift,
        })
    }

    pub fn size(&self, side: usize) -> usize {
        self.actions[side].len()
    }

    fn select(&self, actions: [Vec<u32>; 2]) -> Self {
        let select = |side: usize| self.feedback[side].select(&actions[1 - side], &actions[side]);
        Self {
            feedback: [select(0), select(1)],
            shift: self.shift,
            actions,
        }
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
