//! Gaussian elimination for a system that may be singular or not square.

use super::meter::Meter;
use super::vectors::{add_multiple, dot, larger};
use crate::base::Result;
use crate::numbers::magnitude;
use crate::simd::{InstructionSet, vectorise};

/// A row that shrinks to this share of the terms that made it depends on earlier rows.
const DEPENDENT: f64 = 1e-11;

/// The LU factors of a largest invertible block.
pub struct Factors {
    /// The block's rows and its columns, in pivot order.
    pub basis: [Vec<usize>; 2],
    /// A row for each pivot: multipliers before the diagonal, and U from it on.
    cells: Vec<f64>,
    width: usize,
}

impl Factors {
    pub fn work(rows: usize, columns: usize) -> usize {
        let rank = rows.min(columns);
        2000 + rows * (20 * columns + rank * (10 + columns / 6))
    }

    /// Earlier rows enter the block first. Columns compete by their size times `preference`.
    pub fn new(
        mut cells: Vec<f64>,
        preference: &[f64],
        simd: InstructionSet,
        meter: &mut Meter,
    ) -> Result<Self> {
        let width = preference.len();
        let (mut rows, mut columns) = (Vec::new(), (0..width).collect::<Vec<_>>());
        let mut row = vec![0.0; width];
        let mut row_sizes: Vec<f64> = Vec::new();
        for index in 0..cells.len() / width {
            let rank = rows.len();
            if rank == width {
                break;
            }
            for (cell, &column) in row.iter_mut().zip(&columns) {
                *cell = cells[index * width + column];
            }
            let mut terms = magnitude(&row);
            vectorise!(simd, i64, reduce(&mut row, &cells[..rank * width]));
            for (multiplier, size) in row.iter().zip(&row_sizes) {
                terms = larger(multiplier.abs() * size, terms);
            }
            meter.spend(12 * width + rank * (20 + width / 3))?;
            let merit = |k: usize| row[k].abs() * preference[columns[k]];
            let pivot = (rank..width)
                .filter(|&k| row[k].abs() > DEPENDENT * terms)
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            if let Some(pivot) = pivot {
                row_sizes.push(magnitude(&row[rank..]));
                cells[rank * width..][..width].copy_from_slice(&row);
                for factored in cells.chunks_exact_mut(width).take(rank + 1) {
                    factored.swap(rank, pivot);
                }
                columns.swap(rank, pivot);
                rows.push(index);
            }
        }
        columns.truncate(rows.len());
        Ok(Self {
            basis: [rows, columns],
            cells,
            width,
        })
    }

    fn row(&self, k: usize) -> &[f64] {
        &self.cells[k * self.width..][..self.basis[0].len()]
    }

    /// Replaces `b` by the `y` for which `block · y = b`.
    pub fn solve_for_columns(&self, b: &mut [f64]) {
        for k in 0..b.len() {
            b[k] -= dot(&self.row(k)[..k], &b[..k]);
        }
        for k in (0..b.len()).rev() {
            b[k] = (b[k] - dot(&self.row(k)[k + 1..], &b[k + 1..])) / self.row(k)[k];
        }
    }

    /// Replaces `b` by the `x` for which `x · block = b`.
    pub fn solve_for_rows(&self, b: &mut [f64]) {
        for k in 0..b.len() {
            b[k] /= self.row(k)[k];
            let factor = -b[k];
            add_multiple(&mut b[k + 1..], factor, &self.row(k)[k + 1..]);
        }
        for k in (0..b.len()).rev() {
            let factor = -b[k];
            add_multiple(&mut b[..k], factor, &self.row(k)[..k]);
        }
    }
}

/// Subtracts multiples of the `factored` rows from `row`, and leaves the multipliers in it.
#[inline(always)]
fn reduce(row: &mut [f64], factored: &[f64]) {
    /// Taking several rows at once saves loads and stores of `row`.
    const GROUP: usize = 4;
    let width = row.len();
    for (index, group) in factored.chunks(GROUP * width).enumerate() {
        let is_full = group.len() == GROUP * width;
        let first = index * GROUP;
        let end = if is_full { first + GROUP } else { width };
        for (k, pivot_row) in (first..).zip(group.chunks_exact(width)) {
            row[k] /= pivot_row[k];
            for later in k + 1..end {
                row[later] -= row[k] * pivot_row[later];
            }
        }
        if is_full {
            let [p, q, r, s] = [row[first], row[first + 1], row[first + 2], row[first + 3]];
            let rest = &mut row[end..];
            let count = rest.len();
            let part = |k: usize| &group[k * width + end..][..count];
            let (a, b, c, d) = (part(0), part(1), part(2), part(3));
            for k in 0..count {
                rest[k] -= (p * a[k] + q * b[k]) + (r * c[k] + s * d[k]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Unattended;

    #[test]
    fn skips_a_dependent_row_and_solves_both_ways() {
        let matrix = [[1.0, 2.0, 4.0], [2.0, 4.0, 8.0], [3.0, 1.0, 1.0]];
        let (simd, mut host) = (InstructionSet::available()[0], Unattended);
        let factors =
            Factors::new(matrix.concat(), &[1.0; 3], simd, &mut Meter::new(&mut host)).unwrap();
        assert_eq!(factors.basis, [vec![0, 2], vec![2, 0]]);
        // The block is [[4, 1], [1, 3]].
        let (mut x, mut y) = ([6.0, 7.0], [9.0, 5.0]);
        factors.solve_for_rows(&mut x);
        factors.solve_for_columns(&mut y);
        assert_eq!((x, y), ([1.0, 2.0], [2.0, 1.0]));
    }
}
