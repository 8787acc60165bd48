//! Digests that are the same in every process. They catch mistakes, and nothing unsafe may rest on them: it is
//! easy to find two inputs with one digest.

use std::hash::{Hash, Hasher};

use super::{Pc, Segment, routines};

/// A hasher that does not depend on the size or the byte order of integers.
pub(crate) struct Digest(u64);

impl Digest {
    pub fn of(value: &impl Hash) -> u64 {
        let mut digest = Self(0);
        value.hash(&mut digest);
        digest.0
    }
}

impl Hasher for Digest {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        let add = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        for bytes in bytes.chunks(8) {
            let is_big = cfg!(target_endian = "big");
            let value = if is_big { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) };
            self.0 = (self.0.rotate_left(23) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }
}

impl Segment {
    /// A digest of this release, of the instructions, and of those that they call.
    pub fn digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            let mut digest = Digest(self.parent.as_ref().map_or(0, |parent| parent.digest()));
            env!("CARGO_PKG_VERSION").hash(&mut digest);
            for instruction in &self.instructions {
                (&instruction.op, instruction.op.entry().map(|entry| self.place(entry))).hash(&mut digest);
            }
            digest.0
        })
    }

    /// How many segments up an instruction is, and its number there.
    fn place(&self, pc: Pc) -> (u8, u32) {
        let ranges =
            self.reached().map(|segment| Pc::range(&segment.instructions)).chain([routines::code().range()]);
        let found = (0..).zip(ranges).find(|(_, range)| range.contains(&pc));
        found.map_or((u8::MAX, 0), |(level, range)| (level, pc.number(range.start) as u32))
    }
}
