//! Finds the name that a misspelt one was meant to be.

/// Longer names are not compared, since the cost grows with the square of the length.
const LONGEST: usize = 64;

/// The candidate nearest to `name`, if one is near. The order of the candidates does not matter.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = |text: &str| text.chars().flat_map(char::to_lowercase).take(LONGEST + 1).collect::<Vec<_>>();
    let wanted = folded(name);
    if wanted.len() > LONGEST {
        return None;
    }
    let tolerance = if wanted.len() < 2 { 0 } else { (wanted.len() / 3).max(1) };
    let scored = candidates.into_iter().filter(|candidate| *candidate != name).filter_map(|candidate| {
        let offered = folded(candidate);
        let edits =
            (offered.len().abs_diff(wanted.len()) <= tolerance).then(|| distance(&wanted, &offered))?;
        (edits <= tolerance).then_some((edits, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// How many insertions, deletions, replacements and swaps of neighbours turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut current: Vec<usize> = (0..=b.len()).collect();
    let (mut last, mut before_last) = (current.clone(), current.clone());
    for i in 0..a.len() {
        (before_last, last, current) = (last, current, before_last);
        current[0] = i + 1;
        for j in 0..b.len() {
            let mut edits = (last[j] + usize::from(a[i] != b[j])).min(last[j + 1] + 1).min(current[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                edits = edits.min(before_last[j - 1] + 1);
            }
            current[j + 1] = edits;
        }
    }
    current[b.len()]
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn near_names_are_found_and_far_ones_are_not() {
        let names = ["items", "item", "length", "Nil", "x", "größe"];
        assert_eq!(closest("itmes", names), Some("items"));
        assert_eq!(closest("lenght", names), Some("length"));
        assert_eq!(closest("nil", names), Some("Nil"));
        assert_eq!(closest("gröse", names), Some("größe"));
        assert_eq!(closest("y", names), None);
        assert_eq!(closest("reverse", names), None);
    }

    #[test]
    fn a_tie_does_not_depend_on_order() {
        assert_eq!(closest("cat", ["car", "bat"]), closest("cat", ["bat", "car"]));
    }
}
