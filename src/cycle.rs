//! Finds a recurrence that proves play periodic for ever.
//!
//! Suppose the players make the same plays at two rounds, and over the rounds between, every action
//! that was played gained as much as any of its side did. The played actions then stand as before
//! and the others no better, so the same rounds follow again. Regret cannot rise from one period to
//! the next, and a period's average is an equilibrium.
//!
//! Brent's method finds such a pair of rounds from the stream of plays, in constant memory.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};

use crate::batch::{Batch, Leg, Machine, Starts};
use crate::error::{Result, invalid};
use crate::game::Game;
use crate::pool::Host;
use crate::rules::Rules;
use crate::traces::Traces;

/// The most rounds fetched from the engine at a time.
const BUFFER: u64 = 4096;

#[derive(Debug, Clone, PartialEq)]
pub struct Cycle {
    /// From this round on, round `t + period` has the plays of round `t`.
    pub start: u64,
    pub period: u64,
    /// The highest regret at any round.
    pub max_regret: f64,
    /// How often each action is played in a period.
    pub counts: [Vec<u64>; 2],
}

/// One run to search.
#[derive(Debug, Clone)]
pub struct Search<'a> {
    pub payoffs: ArrayView2<'a, f64>,
    pub rules: Rules,
    pub starts: Starts,
    pub machine: Machine,
}

impl Search<'_> {
    /// The cycle whose first period ends by round `max_rounds`, if there is one.
    pub fn find(&self, max_rounds: u64, host: &mut dyn Host) -> Result<Option<Cycle>> {
        if !self.rules.tiebreak.is_an_order() {
            return invalid("tiebreak must be a fixed order of the actions to prove a cycle");
        }
        let Some(mut cycle) = self.recurrence(max_rounds, host)? else {
            return Ok(None);
        };
        // The recurrence lies somewhere in the periodic part. Its start follows the last mismatch.
        let (mut early, mut late) = (self.plays(host)?, self.plays(host)?);
        for _ in 0..cycle.period {
            late.next(host)?;
        }
        for round in 0..std::mem::take(&mut cycle.start) {
            if early.next(host)? != late.next(host)? {
                cycle.start = round + 1;
            }
        }
        Ok((cycle.start + cycle.period <= max_rounds + 1).then_some(cycle))
    }

    fn recurrence(&self, max_rounds: u64, host: &mut dyn Host) -> Result<Option<Cycle>> {
        let mut plays = self.plays(host)?;
        let game = plays.batch.games()[0].clone();
        if !game.is_exact() {
            return invalid(
                "payoffs and optimism must be integers or simple fractions, up to a common factor, \
                 for a cycle to be a proof; round them, for example with np.round(payoffs, 2)",
            );
        }
        let mut mark = self.rules.opening_rounds();
        let mut latest = [0; 2];
        for _ in 0..=mark {
            latest = plays.next(host)?;
        }
        loop {
            let mut stretch = Stretch::new(&game, latest.map(|action| action as usize));
            let length = if mark < max_rounds {
                mark.min(max_rounds - mark)
            } else {
                max_rounds
            };
            for period in 1..=length {
                latest = plays.next(host)?;
                let in_step = !self.rules.alternating || period % 2 == 0;
                if stretch.may_close_with(latest.map(|action| action as usize)) && in_step {
                    if stretch.repeats(self.machine) {
                        return Ok(Some(Cycle {
                            start: mark,
                            period,
                            max_regret: plays.peak,
                            counts: stretch.counts,
                        }));
                    }
                    plays.charge(game.shape[0] * game.shape[1], host)?;
                }
            }
            if mark >= max_rounds {
                return Ok(None);
            }
            mark += length;
        }
    }

    fn plays(&self, host: &mut dyn Host) -> Result<Plays> {
        let (payoffs, starts) = (self.payoffs.insert_axis(Axis(0)), self.starts.clone());
        Ok(Plays {
            batch: Batch::new(payoffs, self.rules, starts, None, self.machine, host)?,
            fetched: 0,
            buffer: Vec::new().into_iter(),
            peak: 0.0,
            work: 0,
        })
    }
}

/// The rounds since a marked one.
struct Stretch {
    game: Arc<Game>,
    marked: [usize; 2],
    counts: [Vec<u64>; 2],
    /// What the two marked actions have gained, which is 0 in total after a whole period.
    marked_gain: i128,
}

impl Stretch {
    fn new(game: &Arc<Game>, marked: [usize; 2]) -> Self {
        Self {
            game: game.clone(),
            marked,
            counts: game.shape.map(|size| vec![0; size]),
            marked_gain: 0,
        }
    }

    /// Adds a round, and applies the tests that take constant time.
    fn may_close_with(&mut self, [row, column]: [usize; 2]) -> bool {
        self.counts[0][row] += 1;
        self.counts[1][column] += 1;
        self.marked_gain +=
            self.game.level(self.marked[0], column) - self.game.level(row, self.marked[1]);
        [row, column] == self.marked && self.marked_gain == 0
    }

    fn repeats(&self, machine: Machine) -> bool {
        (0..2).all(|side| {
            let gains = self.game.gains(side, &self.counts[1 - side], machine.level);
            let best = gains.iter().max();
            (gains.iter().zip(&self.counts[side]))
                .all(|(gain, &count)| count == 0 || Some(gain) == best)
        })
    }
}

/// A run's plays, round by round from 0. A mixed start is -1.
struct Plays {
    batch: Batch,
    fetched: u64,
    buffer: std::vec::IntoIter<[i64; 2]>,
    /// The highest regret in the rounds fetched.
    peak: f64,
    /// Since the host was last polled.
    work: usize,
}

impl Plays {
    #[inline]
    fn next(&mut self, host: &mut dyn Host) -> Result<[i64; 2]> {
        loop {
            match self.buffer.next() {
                Some(plays) => return Ok(plays),
                None => self.fetch(host)?,
            }
        }
    }

    fn fetch(&mut self, host: &mut dyn Host) -> Result<()> {
        let count = self.fetched.clamp(64, BUFFER);
        let times: Vec<u64> = (self.fetched..self.fetched + count).collect();
        let mut actions = [0, 1].map(|_| Array2::zeros((1, times.len())));
        let mut peaks = Array2::zeros((1, times.len()));
        let traces = Traces {
            actions: actions
                .each_mut()
                .map(|array| Some(array.view_mut()).into()),
            peak: Some(peaks.view_mut()).into(),
            ..Traces::default()
        };
        self.fetched += count;
        let leg = Leg {
            until: self.fetched - 1,
            times: &times,
            traces,
            last: Traces::default(),
            finish: false,
        };
        self.batch.advance(leg, host)?;
        self.peak = peaks[[0, times.len() - 1]];
        let pairs = actions[0]
            .iter()
            .zip(&actions[1])
            .map(|(&row, &column)| [row, column]);
        self.buffer = pairs.collect::<Vec<_>>().into_iter();
        let shape = self.batch.games()[0].shape;
        self.charge(times.len() * (100 + shape[0] + shape[1]), host)
    }

    /// Polls the host once enough work has added up. Each leg is too short to do so itself.
    fn charge(&mut self, work: usize, host: &mut dyn Host) -> Result<()> {
        self.work += work;
        if self.work < 1 << 24 {
            return Ok(());
        }
        self.work = 0;
        host.poll(self.fetched)
    }
}
