//! `#[strict]` belongs to the rules: it holds in every kind of module, and Rust never sees it.

use flcore_macros::rules;

use crate::all;

macro_rules! check {
    ($test:ident $(#[$kind:meta])?) => {
        #[test]
        fn $test() {
            rules! {
                $(#[$kind])?
                mod spans {
                    #[strict]
                    #[derive(Default)]
                    struct Span { from: i64, to: i64 }

                    #[strict]
                    pub fn start(Span, [i64]) -> i64;
                    start(span, _) => span.from;

                    pub fn by_call(i64) -> i64;
                    by_call(n) => start(Span { from: n, to: n }, map(|x| x ? 0, [n]));

                    pub fn by_field(i64) -> i64;
                    by_field(n) => sum(map(|x| (Span { from: x, to: 1 ? 2 ? 3 }).from, [n]));
                }
            }
            assert_eq!(all(spans::start(spans::Span::default(), vec![1])), [0]);
            assert_eq!((all(spans::by_call(7)), all(spans::by_field(7))), (vec![7; 2], vec![7; 3]));
        }
    };
}

check!(native);
check!(interpreted #[interpreted]);
check!(optimized #[optimize]);
