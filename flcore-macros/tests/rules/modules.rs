//! Modules, and the items that Rust has too.

use flcore_macros::{include_rules, rules};

use crate::all;

fn rate() -> f64 {
    1.5
}

rules! {
    mod shop {
        mod doors;
        pub use stock::{Item, prices::total as bill};

        struct Cents(i64, ());
        struct Nothing;
        type Pairs<K, Unused> = [(K, f64)];
        pub const LIMIT: i64 = 2 * 50;

        pub fn grade((char, (i64, i64))) -> Option<Nothing>;
        grade(t) => if let ('a'..='c' | 'x', 1..) = (t.0, t.1.0) { Some(Nothing) } else { None };

        /// What there is.
        mod stock {
            #[derive(Copy)]
            enum Item { Tea, Cake }
            #[stored]
            pub fn has(Item) -> bool;

            mod prices {
                use super::Item;
                use crate::{Cents, Pairs};

                // Only rules can call this.
                pub fn twice(fn(i64) -> i64) -> i64;
                twice(f) => f(f(0));

                extern fn rate() -> f64;
                pub fn total(Pairs<Item, ()>) -> Cents;
                total(items) => Cents(sum(map(|(_, price)| (price * rate()) as i64, items)), ());
            }
        }
    }
}

#[test]
fn each_module_is_a_rust_module() {
    let items: shop::Pairs<shop::stock::Item> = vec![(shop::Item::Tea, 2.0), (shop::Item::Cake, 4.0)];
    assert_eq!(all(shop::stock::prices::total(&items)), [shop::Cents(9, ())]);
    assert_eq!(all(shop::bill(&items))[0].0, 9);
    assert_eq!(all(shop::LIMIT()), [100]);
    assert_eq!(all(shop::grade(('x', (3, 0)))), [Some(shop::Nothing)]);
    assert_eq!(all(shop::doors::beside(1)), [0, 2]);
    let mut facts = shop::Facts::new();
    facts.stock_has().insert(shop::Item::Tea);
    assert_eq!(all(shop::stock::has(shop::Item::Tea).facts(&facts)), [true]);
}

include_rules!(mod house, "tests/rules/rooms.fl");
include_rules!(#[optimize] mod optimized, "tests/rules/rooms.fl");

#[test]
fn a_file_brings_its_modules() {
    assert_eq!(all(house::next(house::Room(5))), [house::Room(4), house::Room(6)]);
    assert_eq!(house::program().sources()[1].name(), "tests/rules/doors.fl");
    assert_eq!(all(optimized::doors::beside(5)), [4, 6]);
}
