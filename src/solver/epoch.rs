//! Alternating predictive regret matching+ (PRM+) on the live actions, between two restarts.
//!
//! ```text
//! for each side in turn:
//!     r = step * (gains - <strategy, gains>)
//!     regrets = max(regrets + r, 0)
//!     strategy = max(regrets + r, 0), normalised      (r predicts the next round's)
//! ```
//!
//! Gains are those at the epoch's start, in f64, plus the effect of the move since then, in f32.
//! Moves shrink as play converges, and their rounding with them, so f32 sets no limit on the gap.

use super::matrix::Matrix;
use super::meter::Meter;
use super::vectors::{add_multiple, dot, larger, max, sum};
use crate::error::Result;
use crate::simd::{Aligned, Level};

/// Lines are added this many at a time, to save loads and stores of the total.
const LINES_AT_ONCE: usize = 4;
/// Cells are scaled up and tiny factors dropped, since subnormal products are very slow.
const LARGEST_CELL: f64 = 1e12;
const SMALLEST_CELL: f32 = 1e-12;
const SMALLEST_MOVE: f64 = 1e-25;

/// One side's start. Vectors other than `live` cover all of its actions.
pub struct Opening<'a> {
    pub live: Vec<usize>,
    pub strategy: &'a [f64],
    pub gains: &'a [f64],
    pub steps: &'a [f64],
    /// The sum of the regrets. More of it makes for smaller moves.
    pub inertia: f64,
}

/// Vectors cover the live actions, padded with actions that are never played.
struct Player {
    live: Vec<usize>,
    /// A line of this side's gains for each of the opponent's live actions.
    cells: Aligned<f32>,
    first_strategy: Vec<f64>,
    first_gains: Vec<f64>,
    steps: Vec<f64>,
    regrets: Vec<f64>,
    strategy: Vec<f64>,
    gains: Vec<f64>,
    strategy_total: Vec<f64>,
    gains_total: Vec<f64>,
    moves: Vec<f32>,
    gain_changes: Aligned<f32>,
}

pub struct Epoch {
    players: [Player; 2],
    cell_unit: f64,
    total_weight: f64,
    pub rounds: u64,
}

impl Epoch {
    /// Gains are limited to `±limit`, which is finite.
    pub fn new(matrix: &Matrix, limit: f64, openings: [Opening; 2], meter: &mut Meter) -> Result<Self> {
        let cell_unit = limit / LARGEST_CELL;
        let mut player = |side: usize| {
            let (opening, opposing) = (&openings[side], &openings[1 - side].live);
            let width = Aligned::<f32>::padded(opening.live.len());
            let mut cells = Aligned::zeroed(width * opposing.len().next_multiple_of(LINES_AT_ONCE));
            let (to_gain, per_unit) = (matrix.to_gain(side, limit), 1.0 / cell_unit);
            for (line, &action) in cells.chunks_exact_mut(width).zip(opposing) {
                let payoffs = matrix.line(side, action);
                for (cell, &own) in line.iter_mut().zip(&opening.live) {
                    let gain = (to_gain.of(payoffs[own]) * per_unit) as f32;
                    *cell = if gain.abs() < SMALLEST_CELL { 0.0 } else { gain };
                }
                meter.spend(2 * width)?;
            }
            meter.spend(1000 + 10 * width)?;
            Ok(Player::new(opening, cells, width))
        };
        Ok(Self {
            players: [player(0)?, player(1)?],
            cell_unit,
            total_weight: 0.0,
            rounds: 0,
        })
    }

    pub fn play(&mut self, rounds: u64, level: Level, meter: &mut Meter) -> Result<()> {
        let [row, column] = &mut self.players;
        let work = 100
            + 3 * (row.gains.len() + column.gains.len())
            + (row.cells.len() + column.cells.len()) / 6;
        for _ in 0..rounds {
            self.rounds += 1;
            // Quadratic averaging forgets the poor early rounds.
            let weight = self.rounds as f64 * self.rounds as f64;
            self.total_weight += weight;
            take_turn(row, column, weight, self.cell_unit, level);
            take_turn(column, row, weight, self.cell_unit, level);
            meter.rounds += 1;
            meter.spend(work)?;
        }
        Ok(())
    }

    /// The gaps among live actions of the latest strategies and of the averages.
    pub fn gaps(&self) -> [f64; 2] {
        let (mut latest, mut total) = (0.0, 0.0);
        for player in &self.players {
            latest += max(&player.gains[..player.live.len()]);
            total += max(&player.gains_total[..player.live.len()]);
        }
        [latest, total / self.total_weight]
    }

    /// The averages or the latest strategy of `side`, over all `size` actions and not normalised.
    pub fn weights(&self, side: usize, size: usize, averaged: bool) -> Vec<f64> {
        let player = &self.players[side];
        let source = [&player.strategy, &player.strategy_total][usize::from(averaged)];
        let mut weights = vec![0.0; size];
        for (&action, &weight) in player.live.iter().zip(source) {
            weights[action] = weight;
        }
        weights
    }

    pub fn inertia(&self, side: usize) -> f64 {
        sum(&self.players[side].regrets)
    }
}

fn take_turn(mover: &mut Player, opponent: &mut Player, weight: f64, unit: f64, level: Level) {
    level.vectorise(
        #[inline(always)]
        || {
            mover.respond(weight);
            opponent.observe(&mover.moves, weight, unit);
        },
    );
}

impl Player {
    fn new(opening: &Opening, cells: Aligned<f32>, width: usize) -> Self {
        let pick = |values: &[f64]| {
            let mut picked = Vec::with_capacity(width);
            picked.extend(opening.live.iter().map(|&action| values[action]));
            picked.resize(width, 0.0);
            picked
        };
        let (strategy, gains) = (pick(opening.strategy), pick(opening.gains));
        Self {
            live: opening.live.clone(),
            cells,
            first_strategy: strategy.clone(),
            first_gains: gains.clone(),
            steps: pick(opening.steps),
            regrets: strategy.iter().map(|p| p * opening.inertia).collect(),
            strategy,
            gains,
            strategy_total: vec![0.0; width],
            gains_total: vec![0.0; width],
            moves: vec![0.0; width],
            gain_changes: Aligned::zeroed(width),
        }
    }

    #[inline(always)]
    fn respond(&mut self, weight: f64) {
        let expected = dot(&self.strategy, &self.gains);
        let state = self.regrets.iter_mut().zip(&mut self.strategy);
        for ((regret, share), (gain, step)) in state.zip(self.gains.iter().zip(&self.steps)) {
            let latest = step * (gain - expected);
            *regret = larger(*regret + latest, 0.0);
            *share = larger(*regret + latest, 0.0);
        }
        let mut factor = 1.0 / sum(&self.strategy);
        if !factor.is_finite() {
            // With no regret left, any strategy will do.
            self.strategy.copy_from_slice(&self.first_strategy);
            factor = 1.0;
        }
        let state = self.strategy.iter_mut().zip(&mut self.moves);
        for ((share, moved), first) in state.zip(&self.first_strategy) {
            *share *= factor;
            let change = *share - first;
            *moved = if change.abs() < SMALLEST_MOVE { 0.0 } else { change } as f32;
        }
        add_multiple(&mut self.strategy_total, weight, &self.strategy);
    }

    #[inline(always)]
    fn observe(&mut self, moves: &[f32], weight: f64, unit: f64) {
        let changes = &mut self.gain_changes[..];
        let width = changes.len();
        changes.fill(0.0);
        let groups = self.cells.chunks_exact(LINES_AT_ONCE * width);
        for (lines, factors) in groups.zip(moves.as_chunks::<LINES_AT_ONCE>().0) {
            if *factors != [0.0; LINES_AT_ONCE] {
                add_lines(changes, lines, *factors);
            }
        }
        for ((gain, first), &change) in self.gains.iter_mut().zip(&self.first_gains).zip(&*changes) {
            *gain = first + unit * f64::from(change);
        }
        add_multiple(&mut self.gains_total, weight, &self.gains);
    }
}

#[inline(always)]
fn add_lines(total: &mut [f32], lines: &[f32], [p, q, r, s]: [f32; LINES_AT_ONCE]) {
    const LANES: usize = 16;
    let (total, lines) = (total.as_chunks_mut::<LANES>().0, lines.as_chunks::<LANES>().0);
    let width = total.len();
    let (a, b) = (&lines[..width], &lines[width..][..width]);
    let (c, d) = (&lines[2 * width..][..width], &lines[3 * width..][..width]);
    for chunk in 0..width {
        let mut sums = total[chunk];
        let (a, b, c, d) = (a[chunk], b[chunk], c[chunk], d[chunk]);
        for k in 0..LANES {
            sums[k] += (p * a[k] + q * b[k]) + (r * c[k] + s * d[k]);
        }
        total[chunk] = sums;
    }
}
