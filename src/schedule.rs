//! Cuts the rounds to be played into stretches, by what must be recorded in them.

use crate::error::Result;
use crate::kernel::{Group, Method};
use crate::recorder::Detail;
use crate::traces::{Trace, Traces};

/// Recorded rounds this close are cheaper to pick from a full log than to stop for.
const DENSE_GAP: u64 = 256;

#[derive(Debug, Clone, Copy)]
struct Stretch {
    /// The round after the last.
    end: u64,
    detail: Detail,
    /// The column in which to observe the last round.
    column: Option<usize>,
}

#[derive(Debug)]
pub struct Schedule {
    stretches: Vec<Stretch>,
    opening_rounds: u64,
}

impl Schedule {
    /// For `rounds`, of which `times` are recorded in `traces`.
    pub fn new(
        rounds: std::ops::Range<u64>,
        times: &[u64],
        traces: &Traces,
        opening_rounds: u64,
    ) -> Self {
        let cumulative = traces.peak.is_kept() || traces.player_regret.iter().any(Trace::is_kept);
        let quiet = if cumulative {
            Detail::Phases
        } else {
            Detail::Nothing
        };
        let can_log = !traces.needs_state();
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut next = rounds.start;
        for (column, &time) in times.iter().enumerate() {
            let dense = can_log && next >= opening_rounds && time - next < DENSE_GAP;
            next = time + 1;
            match stretches.last_mut() {
                Some(last) if dense && last.detail == Detail::Rounds => last.end = next,
                _ => stretches.push(Stretch {
                    end: next,
                    detail: if dense { Detail::Rounds } else { quiet },
                    column: (!dense).then_some(column),
                }),
            }
        }
        stretches.push(Stretch {
            end: rounds.end,
            detail: quiet,
            column: None,
        });
        Self {
            stretches,
            opening_rounds,
        }
    }

    pub fn play(&self, group: &mut Group, method: Method) -> Result<()> {
        for stretch in &self.stretches {
            for run in group.runs.iter_mut() {
                while run.state.round < stretch.end.min(self.opening_rounds) {
                    run.play_opening_round(group.worker)?;
                    if group.recorder.out.peak.is_kept() {
                        run.state.peak = run.state.peak.max(run.regret());
                    }
                }
                let logs = |kept: bool| kept && stretch.detail == Detail::Rounds;
                if logs(group.recorder.out.energy.is_kept()) {
                    run.state.energy = run.energy();
                }
                run.replay =
                    logs(group.recorder.out.keeps_vectors()).then(|| run.state.clone().into());
            }
            if group.runs[0].state.round < stretch.end {
                group.recorder.detail = stretch.detail;
                group.play(stretch.end, method)?;
            }
            if let Some(column) = stretch.column {
                for (row, run) in group.runs.iter().enumerate() {
                    run.observe(group.recorder.out, row, column);
                }
            }
        }
        Ok(())
    }
}
