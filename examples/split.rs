//! A first example: `++` joins two lists, so running it backwards cuts one in two.

flcore_macros::rules! {
    pub mod lists {
        /// Every way to cut a list in two.
        pub fn split([i64]) -> ([i64], [i64]);
        split(xs ++ ys) => (xs, ys);
    }
}

/// Prints each cut.
pub fn main() -> Result<(), flcore::SearchError> {
    for answer in lists::split(vec![1, 2, 3]).max_steps(1_000_000) {
        let (front, back): (Vec<i64>, Vec<i64>) = answer?;
        println!("{front:?} {back:?}");
    }
    Ok(())
}
