//! The values that each variable may still have.

/// A domain of at most this many values gets a bit for each. A wider one is only its bounds.
const WIDEST_SET: u64 = 1 << 12;

pub(in crate::machine) type Var = u32;

/// The constraints have no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) struct Conflict;

pub(in crate::machine) type Outcome<T = ()> = Result<T, Conflict>;

/// What may happen to a domain. Each implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Values,
    Bounds,
    Fixed,
}

#[derive(Clone, Copy, Debug)]
struct Domain {
    min: i64,
    max: i64,
    /// Added to a value, with wrapping, it gives the number of its bit. Bits outside the bounds mean nothing.
    offset: i64,
    has_bits: bool,
    /// What its propagators have yet to hear of.
    change: Option<Change>,
    /// The epoch in which its bounds were last put on the trail.
    saved: u64,
}

/// How to take back one change of the solver.
#[derive(Clone, Copy, Debug)]
pub(super) enum Undo {
    Bounds(Var, i64, i64),
    Bits(usize, u64),
    /// With the words of bits that there were before it.
    Variable(usize),
    Other(super::Entry),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Domains {
    all: Vec<Domain>,
    bits: Vec<u64>,
    pub trail: Vec<Undo>,
    /// The variables with a [`Domain::change`].
    changed: Vec<Var>,
    /// Nothing goes back to a point within one.
    pub epoch: u64,
}

impl Domains {
    pub fn bytes(&self) -> usize {
        self.all.capacity() * size_of::<Domain>()
            + self.bits.capacity() * 8
            + self.trail.capacity() * size_of::<Undo>()
    }

    pub fn add(&mut self, min: i64, max: i64) -> Var {
        let (width, first) = (max.abs_diff(min), self.bits.len());
        let has_bits = (2..WIDEST_SET).contains(&width);
        self.bits.resize(first + if has_bits { width as usize / 64 + 1 } else { 0 }, u64::MAX);
        self.all.push(Domain {
            min,
            max,
            offset: (first as i64 * 64).wrapping_sub(min),
            has_bits,
            change: None,
            saved: 0,
        });
        self.trail.push(Undo::Variable(first));
        self.all.len() as Var - 1
    }

    /// Takes back the last change, unless that is the solver's own.
    #[inline(always)]
    pub fn undo(&mut self) -> Option<super::Entry> {
        match self.trail.pop()? {
            Undo::Bounds(var, min, max) => {
                (self.all[var as usize].min, self.all[var as usize].max) = (min, max)
            }
            Undo::Bits(index, word) => self.bits[index] = word,
            Undo::Variable(words) => {
                self.all.pop();
                self.bits.truncate(words);
            }
            Undo::Other(entry) => return Some(entry),
        }
        None
    }

    #[inline(always)]
    pub fn next_change(&mut self) -> Option<(Var, Change)> {
        let var = self.changed.pop()?;
        Some((var, self.all[var as usize].change.take()?))
    }

    pub fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    #[inline(always)]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        (self.all[var as usize].min, self.all[var as usize].max)
    }

    #[inline(always)]
    pub fn wide(&self, var: Var) -> (i128, i128) {
        (self.all[var as usize].min.into(), self.all[var as usize].max.into())
    }

    #[inline(always)]
    pub fn value(&self, var: Var) -> Option<i64> {
        let Domain { min, max, .. } = self.all[var as usize];
        (min == max).then_some(min)
    }

    /// The word and the place in it of the bit for a value.
    #[inline(always)]
    fn bit(domain: &Domain, value: i64) -> (usize, u32) {
        let number = value.wrapping_add(domain.offset) as usize;
        (number / 64, number as u32 % 64)
    }

    #[inline(always)]
    pub fn contains(&self, var: Var, value: i128) -> bool {
        let domain = &self.all[var as usize];
        let (word, place) = Self::bit(domain, value as i64);
        (domain.min.into()..=domain.max.into()).contains(&value)
            && (!domain.has_bits || self.bits[word] >> place & 1 != 0)
    }

    /// One less than the number of its values.
    #[inline(always)]
    pub fn spread(&self, var: Var) -> u64 {
        let domain = &self.all[var as usize];
        if !domain.has_bits || domain.min == domain.max {
            return domain.max.abs_diff(domain.min);
        }
        let ((first, low), (last, high)) = (Self::bit(domain, domain.min), Self::bit(domain, domain.max));
        let all: u32 = self.bits[first..=last].iter().map(|word| word.count_ones()).sum();
        let outside =
            (self.bits[first] & !(u64::MAX << low)).count_ones() + (self.bits[last] >> high).count_ones();
        (all - outside).into()
    }

    /// A bit for each value from the least one on, if they fit a word.
    #[inline(always)]
    pub fn word(&self, var: Var) -> u64 {
        let domain = &self.all[var as usize];
        let (mask, (word, place)) =
            (u64::MAX >> (63 - domain.max.abs_diff(domain.min)), Self::bit(domain, domain.min));
        if !domain.has_bits {
            return mask;
        }
        let next = self.bits.get(word + 1).map_or(0, |next| next << 1 << (63 - place));
        (self.bits[word] >> place | next) & mask
    }

    #[inline(always)]
    fn note(&mut self, var: Var, change: Change) {
        let noted = &mut self.all[var as usize].change;
        if noted.is_none() {
            self.changed.push(var);
        }
        *noted = Some(change).max(*noted);
    }

    #[inline(always)]
    fn set(&mut self, var: Var, min: i64, max: i64) {
        let domain = &mut self.all[var as usize];
        if std::mem::replace(&mut domain.saved, self.epoch) != self.epoch {
            self.trail.push(Undo::Bounds(var, domain.min, domain.max));
        }
        (domain.min, domain.max) = (min, max);
        self.note(var, if min == max { Change::Fixed } else { Change::Bounds });
    }

    #[inline(always)]
    pub fn at_least(&mut self, var: Var, least: i128) -> Outcome {
        let (min, max) = self.wide(var);
        match least {
            _ if least <= min => Ok(()),
            _ if least > max => Err(Conflict),
            _ => {
                self.raise(var, least as i64);
                Ok(())
            }
        }
    }

    #[inline(always)]
    pub fn at_most(&mut self, var: Var, most: i128) -> Outcome {
        let (min, max) = self.wide(var);
        match most {
            _ if most >= max => Ok(()),
            _ if most < min => Err(Conflict),
            _ => {
                self.lower(var, most as i64);
                Ok(())
            }
        }
    }

    #[inline(always)]
    pub fn within(&mut self, var: Var, (least, most): (i128, i128)) -> Outcome {
        self.at_least(var, least)?;
        self.at_most(var, most)
    }

    #[inline]
    fn raise(&mut self, var: Var, mut least: i64) {
        let domain = self.all[var as usize];
        while domain.has_bits
            && let (word, place) = Self::bit(&domain, least)
            && let gap @ 1.. = (self.bits[word] >> place).trailing_zeros()
        {
            least += i64::from(gap.min(64 - place));
        }
        self.set(var, least, domain.max);
    }

    #[inline]
    fn lower(&mut self, var: Var, mut most: i64) {
        let domain = self.all[var as usize];
        while domain.has_bits
            && let (word, place) = Self::bit(&domain, most)
            && let gap @ 1.. = (self.bits[word] << (63 - place)).leading_zeros()
        {
            most -= i64::from(gap.min(place + 1));
        }
        self.set(var, domain.min, most);
    }

    #[inline(always)]
    pub fn fix(&mut self, var: Var, value: i128) -> Outcome {
        if !self.contains(var, value) {
            return Err(Conflict);
        } else if self.value(var).is_none() {
            self.set(var, value as i64, value as i64);
        }
        Ok(())
    }

    /// A domain without bits keeps a value that is between its bounds.
    #[inline(always)]
    pub fn remove(&mut self, var: Var, value: i64) -> Outcome {
        let domain = &self.all[var as usize];
        if value < domain.min || value > domain.max {
            return Ok(());
        } else if domain.min == domain.max {
            return Err(Conflict);
        } else if value == domain.min {
            self.raise(var, value + 1);
        } else if value == domain.max {
            self.lower(var, value - 1);
        } else if domain.has_bits
            && let (word, place) = Self::bit(domain, value)
            && self.bits[word] >> place & 1 != 0
        {
            self.trail.push(Undo::Bits(word, self.bits[word]));
            self.bits[word] &= !(1 << place);
            self.note(var, Change::Values);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn remove_wide(&mut self, var: Var, value: i128) -> Outcome {
        i64::try_from(value).map_or(Ok(()), |value| self.remove(var, value))
    }
}
