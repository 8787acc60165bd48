//! The library's `Map`, `Set`, `Json` and `Duration` in the signatures of a macro.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use flcore_macros::{IntoTerm, rules};
use serde_json::{Value, json};

fn count(names: &BTreeSet<String>) -> i64 {
    names.len() as i64
}

#[derive(IntoTerm)]
struct Job {
    limits: HashMap<String, Duration>,
    input: Value,
}

rules! {
    #[deny(rules)]
    #[host_types(Job)]
    mod typed {
        enum Size { Small, Large }
        struct Part { size: Size }
        enum Trie<K> { End, Fork(Map<K, Trie<K>>) }
        struct Report { parts: Set<Part>, notes: Json }
        struct Job { limits: Map<String, Duration>, input: Json }
        extern fn count(Set<String>) -> i64;

        #[stored]
        fn known(Set<i64>, Duration) -> bool;

        pub fn same<K, V>(Map<K, V>) -> Map<K, V>;
        same(map) => map;

        pub fn fork<K>(Map<K, Trie<K>>) -> Trie<K>;
        fork(map) => Fork(map);

        pub fn report(Set<Part>, Json) -> Report;
        report(parts, notes) => Report { parts, notes: Array([notes, Null]) };

        pub fn wait(Duration, Set<String>) -> Duration;
        wait(time, names) => Duration { secs: time.secs * count(names), nanos: time.nanos };

        pub fn open(Job) -> (Map<String, Duration>, Json);
        open(job) => (job.limits, job.input);

        pub fn recall() -> Set<i64>;
        recall() if known(set, time) => set where free(set, time);
    }
}

fn first<T: flcore::FromTerm>(mut search: flcore::Search<T>) -> T {
    search.next().unwrap().unwrap()
}

#[test]
fn hashed_or_ordered_go_in_and_ordered_come_out() {
    let ordered = BTreeMap::from([(1, 'a'), (2, 'b')]);
    assert_eq!(first(typed::same(&ordered)), ordered);
    assert_eq!(first(typed::same(HashMap::from([(2, 'b'), (1, 'a')]))), ordered);
    let names = HashSet::from(["a".to_owned(), "b".to_owned()]);
    assert_eq!(first(typed::wait(Duration::new(3, 1), &names)), Duration::new(6, 1));

    let mut facts = typed::Facts::new();
    facts.known().insert(HashSet::from([2, 1]), Duration::ZERO).unwrap();
    assert_eq!(first(typed::recall().facts(&facts)), BTreeSet::from([1, 2]));
}

#[test]
fn a_declared_type_may_be_a_key_and_hold_them() {
    use typed::{Part, Report, Size, Trie};

    let parts = BTreeSet::from([Size::Large, Size::Small].map(|size| Part { size }));
    let report = first(typed::report(&parts, json!({ "a": 1.5 })));
    assert_eq!(report, Report { parts, notes: json!([{ "a": 1.5 }, null]) });
    let ends = BTreeMap::from([('a', Trie::End)]);
    assert_eq!(first(typed::fork(&ends)), Trie::Fork(ends));
}

#[test]
fn a_derive_describes_them() {
    let job = Job { limits: [("cpu".into(), Duration::from_secs(2))].into(), input: json!([true]) };
    assert_eq!(first(typed::open(&job)), (BTreeMap::from_iter(job.limits.clone()), json!([true])));
    let program = flcore::Program::builder().declare::<Job>().build().unwrap();
    let input = program.query("job.input where job = Job { limits: j.limits, input: j.input }");
    assert_eq!(first(input.unwrap().bind("j", &job).unwrap().search().values::<Value>()), job.input);
}
