//! Optimistic fictitious play, by the exact engine, a stretch of rounds at a time.

use ndarray::{Array2, ArrayView3};

use super::matrix::Matrix;
use super::meter::Meter;
use super::profile::Profile;
use crate::batch::{Batch, Leg, Machine, Method, Starts};
use crate::error::{Error, Result};
use crate::rules::{Rules, Tiebreak};
use crate::traces::Traces;

/// A stretch is lost if it is interrupted, so it is kept short.
const LONGEST_STRETCH_WORK: usize = 100_000_000;

pub struct FictitiousPlay {
    batch: Batch,
    /// The last round played. Round 0 is the start.
    round: u64,
}

impl FictitiousPlay {
    pub fn set_up_work(matrix: &Matrix) -> usize {
        50_000 + 30 * matrix.cells().len() + 500 * (matrix.shape[0] + matrix.shape[1])
    }

    pub fn new(matrix: &Matrix, start: &[Vec<f64>; 2], meter: &mut Meter) -> Result<Self> {
        let payoffs = ArrayView3::from_shape((1, matrix.shape[0], matrix.shape[1]), matrix.cells())
            .map_err(|error| Error::Invalid(error.to_string()))?;
        let starts = Starts {
            strategies: (start.each_ref())
                .map(|x| Array2::from_shape_fn((1, x.len()), |(_, k)| x[k])),
            dual_init: None,
            tie_keys: vec![0],
        };
        let machine = Machine {
            level: matrix.level,
            threads: 1,
            method: Method::Fastest,
        };
        let rules = Rules::new(false, 1.0, Tiebreak::Lexicographic)?;
        let batch = Batch::new(payoffs, rules, starts, None, machine, meter.host)?;
        meter.spend(Self::set_up_work(matrix))?;
        Ok(Self { batch, round: 0 })
    }

    /// Plays on for at most `most` rounds, and returns the time averages.
    pub fn advance(&mut self, matrix: &Matrix, most: u64, meter: &mut Meter) -> Result<Profile> {
        let actions = matrix.shape[0] + matrix.shape[1];
        let round_work = 25 + actions / 4;
        // Fewer rounds would cost less than measuring their averages.
        let fewest = 256 + 8 * matrix.cells().len() / actions;
        let rounds = (self.round / 4)
            .min((LONGEST_STRETCH_WORK / round_work) as u64)
            .max(fewest as u64)
            .min(most);
        let mut averages = matrix.shape.map(|size| Array2::zeros((1, size)));
        let leg = Leg {
            until: self.round + rounds,
            times: &[],
            traces: Traces::default(),
            last: Traces {
                averages: averages
                    .each_mut()
                    .map(|array| Some(array.view_mut()).into()),
                ..Traces::default()
            },
            finish: false,
        };
        self.batch.advance(leg, meter.host)?;
        self.round += rounds;
        meter.rounds += rounds;
        let averages = averages.map(|array| array.into_iter().collect());
        let profile = Profile::measure(matrix, averages, meter)?;
        meter.spend(5000 + rounds as usize * round_work)?;
        Ok(profile)
    }
}
