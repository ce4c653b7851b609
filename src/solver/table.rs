//! The live actions' gains in f32: one compact copy, which serves both players.

use super::matrix::Matrix;
use super::meter::Meter;
use crate::error::Result;
use crate::simd::Aligned;

/// Vectors are padded to a multiple of this.
pub const LANES: usize = 16;
/// Lines are taken this many at a time, to save loads and stores.
const GROUP: usize = 4;
/// Cells are scaled up and the tiniest dropped, since subnormal products are very slow.
const LARGEST_CELL: f64 = 1e12;
const SMALLEST_CELL: f32 = 1e-12;

pub struct Table {
    /// A line of the gains of `long_side`, for each live action of the other.
    cells: Aligned<f32>,
    long_side: usize,
    width: usize,
    unit: f64,
}

impl Table {
    /// Gains are limited to `±limit`, which is finite.
    pub fn new(
        matrix: &Matrix,
        live: [&[usize]; 2],
        limit: f64,
        meter: &mut Meter,
    ) -> Result<Self> {
        let long_side = usize::from(live[1].len() >= live[0].len());
        let (long, short) = (live[long_side], live[1 - long_side]);
        let width = long.len().next_multiple_of(LANES);
        let mut cells = Aligned::zeroed(width * short.len().next_multiple_of(GROUP));
        let (to_gain, per_unit) = (matrix.to_gain(long_side, limit), LARGEST_CELL / limit);
        for (line, &opposing) in cells.chunks_exact_mut(width).zip(short) {
            let payoffs = matrix.line(long_side, opposing);
            for (cell, &action) in line.iter_mut().zip(long) {
                let gain = (to_gain.of(payoffs[action]) * per_unit) as f32;
                *cell = if gain.abs() < SMALLEST_CELL {
                    0.0
                } else {
                    gain
                };
            }
            meter.spend(3 * width)?;
        }
        Ok(Self {
            cells,
            long_side,
            width,
            unit: limit / LARGEST_CELL,
        })
    }

    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// Writes how the opponent's `moves` change the gains of `side`, and returns the unit.
    #[inline(always)]
    pub fn multiply(&self, side: usize, moves: &[f32], changes: &mut [f32]) -> f64 {
        let groups = self.cells.chunks_exact(GROUP * self.width);
        if side == self.long_side {
            changes.fill(0.0);
            for (lines, factors) in groups.zip(moves.as_chunks::<GROUP>().0) {
                add_lines(changes, lines, *factors);
            }
            self.unit
        } else {
            // Backwards, so that each pass begins with the lines that the last left in cache.
            for (lines, changes) in groups.zip(changes.as_chunks_mut::<GROUP>().0).rev() {
                *changes = dot_lines(lines, moves);
            }
            -self.unit
        }
    }
}

#[inline(always)]
fn add_lines(total: &mut [f32], lines: &[f32], [p, q, r, s]: [f32; GROUP]) {
    let width = total.len();
    let (a, b) = (&lines[..width], &lines[width..][..width]);
    let (c, d) = (&lines[2 * width..][..width], &lines[3 * width..][..width]);
    for k in 0..width {
        total[k] += (p * a[k] + q * b[k]) + (r * c[k] + s * d[k]);
    }
}

/// Sums in the same order on every instruction set.
#[inline(always)]
fn dot_lines(lines: &[f32], factors: &[f32]) -> [f32; GROUP] {
    let (lines, factors) = (lines.as_chunks::<LANES>().0, factors.as_chunks::<LANES>().0);
    let width = factors.len();
    let (a, b) = (&lines[..width], &lines[width..][..width]);
    let (c, d) = (&lines[2 * width..][..width], &lines[3 * width..][..width]);
    let mut sums = [[0.0; LANES]; GROUP];
    for chunk in 0..width {
        add_products(&mut sums[0], &a[chunk], &factors[chunk]);
        add_products(&mut sums[1], &b[chunk], &factors[chunk]);
        add_products(&mut sums[2], &c[chunk], &factors[chunk]);
        add_products(&mut sums[3], &d[chunk], &factors[chunk]);
    }
    // Left to see the totals below, the compiler splits the loop above into narrow vectors.
    let [a, b, c, d] = std::hint::black_box(&sums);
    [total(a), total(b), total(c), total(d)]
}

#[inline(always)]
fn add_products(sums: &mut [f32; LANES], a: &[f32; LANES], b: &[f32; LANES]) {
    for k in 0..LANES {
        sums[k] += a[k] * b[k];
    }
}

#[inline(always)]
fn total(sums: &[f32; LANES]) -> f32 {
    let mut quarters = [0.0; 4];
    for k in 0..4 {
        quarters[k] = (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]);
    }
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}
