//! A buffer that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use super::MAX_BYTES;

/// Every line is a whole number of groups of this many values, whatever their type.
pub const GROUP: usize = 8;

/// The values to which rows are padded: a cache line's worth, and at least one group.
pub const fn line<T>() -> usize {
    (MAX_BYTES / size_of::<T>()).next_multiple_of(GROUP)
}

#[derive(Debug)]
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Clone + Default> Aligned<T> {
    #[inline(never)]
    pub fn zeroed(len: usize) -> Self {
        let slack = MAX_BYTES / size_of::<T>();
        let mut storage = vec![T::default(); len + slack];
        crate::base::os_hints::prefer_huge_pages(&mut storage);
        let start = storage.as_ptr().align_offset(MAX_BYTES).min(slack);
        Self {
            storage,
            start,
            len,
        }
    }

    /// `len` rounded up to whole lines.
    pub fn padded(len: usize) -> usize {
        len.next_multiple_of(line::<T>())
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `zeroed` made the storage at least this long, and nothing resizes it.
        unsafe {
            self.storage
                .get_unchecked(self.start..self.start + self.len)
        }
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe {
            self.storage
                .get_unchecked_mut(self.start..self.start + self.len)
        }
    }
}
