//! Random numbers that depend on nothing but a seed.

use std::ops::Range;

/// The seeds of a property test: `count` of them, unless the environment says otherwise.
///
/// `FL_SEEDS=50000` asks for that many, and `FL_SEEDS=17..18` for a range.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(text) = std::env::var("FL_SEEDS") else { return 0..count };
    let number = |text: &str| text.parse().expect("FL_SEEDS is a number, or a range such as 17..18");
    let (start, end) = text.split_once("..").unwrap_or(("0", &text));
    let seeds = number(start)..number(end);
    assert!(!seeds.is_empty(), "FL_SEEDS={text} names no seed");
    seeds
}

/// Panics unless a property test has `checked` at least `least` cases, so that one which skips what does not
/// finish cannot pass on nothing. `least` is for the test's own [`seeds`], so it does not apply to a range
/// that `FL_SEEDS` picks out, or to fewer than 1,000.
#[track_caller]
pub fn assert_checked(checked: usize, least: usize) {
    println!("{checked} cases were checked");
    let is_picked =
        std::env::var("FL_SEEDS").is_ok_and(|text| !text.parse().is_ok_and(|count: u64| count >= 1000));
    assert!(checked >= least || is_picked, "only {checked} cases were checked, and {least} are expected");
}

/// The SplitMix64 generator.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    /// Equal seeds give equal numbers.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    /// True `chance` times in a hundred.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// One of `items`, which is not empty.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of `items`, each as likely as its weight says.
    pub fn weighted<T: Clone>(&mut self, items: &[(usize, T)]) -> T {
        let ticket = self.below(items.iter().map(|item| item.0).sum());
        let mut total = 0;
        let winner = items.iter().find(|item| {
            total += item.0;
            ticket < total
        });
        winner.expect("the ticket is below the total").1.clone()
    }

    /// Puts `items` in any order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}
