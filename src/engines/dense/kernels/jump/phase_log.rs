//! Logs the phases of a jump for the recorder, round by round if it needs that.

use crate::driver::{Detail, Recorder};
use crate::engines::dense::kernels::group::Group;
use crate::engines::dense::{Base, CHUNK, KEY_SETS, Log};
use crate::simd::{GROUP, Lane};

/// Every key set's leader, then both sides' plays.
pub const FIELDS: usize = KEY_SETS + 2;
/// Entries written at a time. Most phases fit, so the loop over them is predictable.
const BURST: usize = 4 * GROUP;
const FIELD_CELLS: usize = CHUNK + BURST;

/// A field's values during a phase. They are on a line, but a leader may change in the last round.
#[derive(Clone, Copy, Default)]
pub struct Line<K> {
    pub before: K,
    pub slope: K,
    pub after: K,
}

impl<K: Lane> Line<K> {
    #[inline(always)]
    pub fn flat(value: K) -> Self {
        Self {
            before: value,
            slope: K::default(),
            after: value,
        }
    }

    /// The values after `done + 1` rounds, `done + 2`, and so on. Past the phase's end they may
    /// wrap, but those cells are overwritten or never read.
    #[inline(always)]
    fn write(&self, done: u64, cells: &mut [K; BURST]) {
        let start = self.before + self.slope * K::narrow(done.into());
        for (rounds, cell) in (1..).zip(cells) {
            *cell = start.wrapping_add(&self.slope.wrapping_mul(&K::narrow(rounds)));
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
    pub fn new(first_round: u64, recorder: &Recorder, sets: impl Iterator<Item = usize>) -> Self {
        let logging = recorder.detail != Detail::Nothing;
        let plays = (KEY_SETS..FIELDS).filter(|_| recorder.out.keeps_plays());
        Self {
            detail: recorder.detail,
            fields: sets.chain(plays).filter(|_| logging).collect(),
            cells: vec![K::default(); usize::from(logging) * FIELDS * FIELD_CELLS],
            lengths: Vec::new(),
            first_round,
            count: 0,
        }
    }

    #[inline(always)]
    pub fn push(
        &mut self,
        group: &mut Group,
        bases: &[[Base; KEY_SETS]],
        length: u64,
        lines: &[Line<K>; FIELDS],
    ) {
        let entries = match self.detail {
            Detail::Nothing => return,
            Detail::Cumulative => {
                self.lengths.push(length);
                1
            }
            Detail::Rounds => length,
        };
        let mut done = 0;
        while done < entries {
            let count = (entries - done).min(BURST.min(CHUNK - self.count) as u64) as usize;
            for &field in &self.fields {
                let cells = self.cells[field * FIELD_CELLS + self.count..].first_chunk_mut();
                let cells = cells.expect("a field has room for a burst past its last entry");
                lines[field].write(done, cells);
                if done + count as u64 == entries {
                    cells[count - 1] = lines[field].after;
                }
            }
            (done, self.count) = (done + count as u64, self.count + count);
            if self.count == CHUNK {
                self.flush(group, bases);
            }
        }
    }

    pub fn flush(&mut self, group: &mut Group, bases: &[[Base; KEY_SETS]]) {
        if self.count == 0 {
            return;
        }
        let log = Log {
            cells: &self.cells,
            run_step: 0,
            entry_step: 1,
            leaders: [0, FIELD_CELLS, 2 * FIELD_CELLS, 3 * FIELD_CELLS],
            plays: [KEY_SETS * FIELD_CELLS, (KEY_SETS + 1) * FIELD_CELLS],
            first_round: self.first_round,
            entries: self.count,
            lengths: (self.detail == Detail::Cumulative).then_some(&self.lengths),
            bases,
        };
        log.record(group.runs, &mut group.recorder);
        self.first_round += self.count as u64;
        self.lengths.clear();
        self.count = 0;
    }
}
