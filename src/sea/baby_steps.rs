//! The hash table of baby steps, which are numbered from 0 in the order in which they come.

/// The steps that share a bucket, as a linked list.
#[derive(Clone, Copy, Default)]
struct Bucket {
    /// One of these 32 bits is set for each step. Most keys that are absent are turned away by it.
    marks: u32,
    /// One more than the number of the latest step, or zero.
    latest: u32,
}

struct Entry {
    /// The low half of the key's hash.
    tag: u32,
    /// The bucket's `latest` before this step came.
    earlier: u32,
}

pub struct BabySteps {
    buckets: Vec<Bucket>,
    entries: Vec<Entry>,
}

/// Where a key belongs.
struct Place {
    bucket: usize,
    mark: u32,
    tag: u32,
}

impl Place {
    /// The bucket comes from the top 31 bits of the hash, and the mark from the top 5 bits of the tag.
    #[inline(always)]
    fn of(key: u64, buckets: usize) -> Self {
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bucket = (((hash >> 33) * buckets as u64) >> 31) as usize;
        Self { bucket, mark: 1 << (hash as u32 >> 27), tag: hash as u32 }
    }
}

impl BabySteps {
    pub fn with_capacity(steps: usize) -> Self {
        assert!(steps < u32::MAX as usize);
        Self { buckets: vec![Bucket::default(); 2 * steps + 1], entries: Vec::with_capacity(steps) }
    }

    /// Adds the next steps.
    pub fn extend(&mut self, keys: &[u64]) {
        let (buckets, mut latest) = (&mut self.buckets[..], self.entries.len() as u32);
        self.entries.extend(keys.iter().map(|&key| {
            let Place { bucket, mark, tag } = Place::of(key, buckets.len());
            let before = buckets[bucket];
            latest += 1;
            buckets[bucket] = Bucket { marks: before.marks | mark, latest };
            Entry { tag, earlier: before.latest }
        }));
    }

    /// The places among `keys` of those that may be here. Few of the others are given.
    pub fn sift(&self, keys: &[u64]) -> Vec<usize> {
        let mut marked = Vec::new();
        for (i, &key) in keys.iter().enumerate() {
            let place = Place::of(key, self.buckets.len());
            if self.buckets[place.bucket].marks & place.mark != 0 {
                marked.push(i);
            }
        }
        marked
    }

    /// The numbers of all steps with this key, and once in about 2^32 times that of another.
    pub fn find(&self, key: u64) -> impl Iterator<Item = usize> {
        let place = Place::of(key, self.buckets.len());
        let number = |link: u32| (link as usize).checked_sub(1);
        std::iter::successors(number(self.buckets[place.bucket].latest), move |&n| number(self.entries[n].earlier))
            .filter(move |&n| self.entries[n].tag == place.tag)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Rng;

    #[test]
    fn no_step_is_lost_however_often_its_key_repeats() {
        let mut rng = Rng::new(32);
        for range in [1, 7, 1000] {
            let keys: Vec<u64> = (0..500).map(|_| rng.below(range)).collect();
            let mut steps = BabySteps::with_capacity(keys.len());
            keys.chunks(99).for_each(|keys| steps.extend(keys));
            for key in 0..range + 5 {
                let expected: Vec<usize> = (0..keys.len()).rev().filter(|&n| keys[n] == key).collect();
                assert_eq!(steps.find(key).collect::<Vec<_>>(), expected);
                assert!(expected.is_empty() || steps.sift(&[key]) == [0]);
            }
        }
    }
}
