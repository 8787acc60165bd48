//! The strongly connected components of a graph, by Tarjan's algorithm with a stack of its own.

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    /// At this position among the nodes that are in no component yet.
    Open(usize),
    Done,
}

struct Visit {
    node: usize,
    next_edge: usize,
    position: usize,
    /// The lowest position that it is known to reach.
    lowest: usize,
}

/// The components of the graph in which `edges[node]` lists the successors of `node`. Each is sorted,
/// and comes after all that it reaches.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut states = vec![State::Unseen; edges.len()];
    let (mut open, mut path, mut components) = (Vec::new(), Vec::<Visit>::new(), Vec::new());
    let mut roots = 0..edges.len();
    loop {
        let next = match path.last_mut() {
            Some(visit) => edges[visit.node].get(visit.next_edge).copied().inspect(|_| visit.next_edge += 1),
            None => roots.next(),
        };
        let reached = match next.map(|node| (node, states[node])) {
            Some((node, State::Unseen)) => {
                states[node] = State::Open(open.len());
                path.push(Visit { node, next_edge: 0, position: open.len(), lowest: open.len() });
                open.push(node);
                continue;
            }
            Some((_, State::Open(position))) => position,
            Some((_, State::Done)) => continue,
            None => {
                let Some(visit) = path.pop() else { return components };
                if visit.lowest == visit.position {
                    let mut component = open.split_off(visit.position);
                    component.iter().for_each(|&node| states[node] = State::Done);
                    component.sort_unstable();
                    components.push(component);
                }
                visit.lowest
            }
        };
        if let Some(visit) = path.last_mut() {
            visit.lowest = visit.lowest.min(reached);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn callees_come_first_and_cycles_stay_together() {
        let edges = [vec![3, 1], vec![2], vec![1, 4], vec![0, 3], vec![], vec![0]];
        assert_eq!(components(&edges), [vec![4], vec![1, 2], vec![0, 3], vec![5]]);
    }
}
