//! The walks over a tree of any kind.

/// `root` and all below it, each node before its children and those from left to right. Each node
/// that it comes to is a step of the [budget](super::budget).
pub(crate) fn preorder<'a, T>(
    root: &'a T,
    for_each_child: impl Fn(&'a T, &mut dyn FnMut(&'a T)),
) -> impl Iterator<Item = &'a T> {
    let (mut first, mut pending) = (Some(root), Vec::new());
    std::iter::from_fn(move || {
        let next = first.take().or_else(|| pending.pop())?;
        let start = pending.len();
        for_each_child(next, &mut |child| pending.push(child));
        super::budget::spend(pending.len() - start);
        pending[start..].reverse();
        Some(next)
    })
}

/// How many levels the tree at `root` has.
pub(crate) fn depth<'a, T>(root: &'a T, for_each_child: impl Fn(&'a T, &mut dyn FnMut(&'a T))) -> usize {
    let (mut pending, mut deepest) = (vec![(root, 1)], 1);
    while let Some((node, depth)) = pending.pop() {
        deepest = deepest.max(depth);
        for_each_child(node, &mut |child| pending.push((child, depth + 1)));
    }
    deepest
}
