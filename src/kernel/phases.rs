//! Logs the phases of a jump for the recorder, round by round if it needs that.

use super::Group;
use super::block::{Base, TRACKS};
use crate::recorder::{CHUNK, Detail, Log, Recorder};
use crate::simd::{GROUP, Lane, end_of_group};

/// Every track's leader, then both sides' plays.
const FIELDS: usize = TRACKS + 2;
/// A field has room to be written in whole groups.
const FIELD_CELLS: usize = CHUNK + GROUP;

/// Rounds with one pair of actions. Arrays are by field: a leading key, or the rank played.
pub struct Phase<K> {
    length: u64,
    pub before: [K; FIELDS],
    pub slopes: [K; FIELDS],
    pub after: [K; FIELDS],
}

impl<K: Lane> Phase<K> {
    #[inline(always)]
    pub fn new(length: u64, played: [usize; 2]) -> Self {
        let mut values = [K::default(); FIELDS];
        for side in 0..2 {
            values[TRACKS + side] = K::narrow(played[side] as i128);
        }
        Self {
            length,
            before: values,
            slopes: [K::default(); FIELDS],
            after: values,
        }
    }
}

/// Log entries that wait for the recorder, field by field.
pub struct Entries<K> {
    detail: Detail,
    /// Those that the recorder will read.
    fields: Vec<usize>,
    cells: Vec<K>,
    lengths: Vec<u64>,
    first_round: u64,
    count: usize,
}

impl<K: Lane> Entries<K> {
    pub fn new(first_round: u64, recorder: &Recorder, tracks: impl Iterator<Item = usize>) -> Self {
        let logging = recorder.detail != Detail::Nothing;
        let plays = (TRACKS..FIELDS).filter(|_| recorder.out.keeps_plays());
        Self {
            detail: recorder.detail,
            fields: tracks.chain(plays).filter(|_| logging).collect(),
            cells: vec![K::default(); usize::from(logging) * FIELDS * FIELD_CELLS],
            lengths: Vec::new(),
            first_round,
            count: 0,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, group: &mut Group, bases: &[[Base; TRACKS]], phase: &Phase<K>) {
        let entries = match self.detail {
            Detail::Nothing => return,
            Detail::Phases => {
                self.lengths.push(phase.length);
                1
            }
            Detail::Rounds => phase.length,
        };
        let mut done = 0;
        while done < entries {
            let count = (entries - done).min((CHUNK - self.count) as u64) as usize;
            for &field in &self.fields {
                let cells = &mut self.cells[field * FIELD_CELLS + self.count..];
                let slope = phase.slopes[field];
                let value = phase.before[field] + slope * K::narrow(done.into());
                write_line(&mut cells[..count.next_multiple_of(GROUP)], value, slope);
                // The leader may change in a phase's last round.
                if done + count as u64 == entries {
                    cells[count - 1] = phase.after[field];
                }
            }
            (done, self.count) = (done + count as u64, self.count + count);
            if self.count == CHUNK {
                self.flush(group, bases);
            }
        }
    }

    pub fn flush(&mut self, group: &mut Group, bases: &[[Base; TRACKS]]) {
        if self.count == 0 {
            return;
        }
        let log = Log {
            cells: &self.cells,
            run_step: 0,
            entry_step: 1,
            leaders: [0, FIELD_CELLS, 2 * FIELD_CELLS, 3 * FIELD_CELLS],
            plays: [TRACKS * FIELD_CELLS, (TRACKS + 1) * FIELD_CELLS],
            first_round: self.first_round,
            entries: self.count,
            lengths: (self.detail == Detail::Phases).then_some(&self.lengths),
            bases,
        };
        group.recorder.record(group.runs, &log, group.level);
        self.first_round += self.count as u64;
        self.lengths.clear();
        self.count = 0;
    }
}

/// Fills `cells` with `value + slope`, `value + 2 * slope`, and so on. Past the phase's end that may
/// wrap, but those cells are overwritten or never read.
#[inline(always)]
fn write_line<K: Lane>(cells: &mut [K], value: K, slope: K) {
    let (mut values, mut stride) = ([value; GROUP], K::default());
    for value in &mut values {
        stride = stride.wrapping_add(slope);
        *value = value.wrapping_add(stride);
    }
    for group in cells.as_chunks_mut::<GROUP>().0 {
        *group = values;
        for value in &mut values {
            *value = value.wrapping_add(stride);
        }
        end_of_group();
    }
}
