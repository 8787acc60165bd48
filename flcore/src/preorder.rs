//! The walk over a tree of any kind.

/// `root` and all below it, each node before its children and those from left to right.
pub(crate) fn preorder<'a, T>(
    root: &'a T,
    for_each_child: impl Fn(&'a T, &mut dyn FnMut(&'a T)),
) -> impl Iterator<Item = &'a T> {
    let (mut first, mut pending) = (Some(root), Vec::new());
    std::iter::from_fn(move || {
        let next = first.take().or_else(|| pending.pop())?;
        let start = pending.len();
        for_each_child(next, &mut |child| pending.push(child));
        pending[start..].reverse();
        Some(next)
    })
}
