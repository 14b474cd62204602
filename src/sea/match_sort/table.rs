//! The hash table of the baby steps.

/// Open addressing. A slot holds 32 bits of the key's hash above one more than the step's number, or zero.
pub struct Table {
    slots: Vec<u64>,
}

/// More steps than this with one key mean that the base point has a small order.
const MAX_REPEATS: usize = 64;

impl Table {
    pub fn new(entries: usize) -> Self {
        assert!(entries < u32::MAX as usize);
        Self { slots: vec![0; 4 * entries + 2] }
    }

    /// The first slot and the tag of a key.
    #[inline]
    fn place(&self, key: u64) -> (usize, u64) {
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (((u128::from(hash) * self.slots.len() as u128) >> 64) as usize, hash << 32)
    }

    #[inline]
    fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.slots.len() { 0 } else { slot + 1 }
    }

    /// Returns false if too many steps have this key.
    #[inline]
    pub fn insert(&mut self, key: u64, number: usize) -> bool {
        let ((mut slot, tag), mut repeats) = (self.place(key), 0);
        while self.slots[slot] != 0 {
            repeats += usize::from((self.slots[slot] ^ tag) >> 32 == 0);
            slot = self.after(slot);
        }
        self.slots[slot] = tag | (number as u64 + 1);
        repeats < MAX_REPEATS
    }

    /// Calls `found` with the number of each step that may have this key.
    #[inline]
    pub fn find(&self, key: u64, mut found: impl FnMut(usize)) {
        let (mut slot, tag) = self.place(key);
        while self.slots[slot] != 0 {
            if (self.slots[slot] ^ tag) >> 32 == 0 {
                found(self.slots[slot] as u32 as usize - 1);
            }
            slot = self.after(slot);
        }
    }
}
