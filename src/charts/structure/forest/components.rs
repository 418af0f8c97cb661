//! Finding cycles, by Tarjan's algorithm without recursion.

use super::Lists;

const UNSEEN: u32 = u32::MAX;

/// The strongly connected components of a graph.
pub(crate) struct Components {
    /// For each vertex, one member of its component.
    leaders: Vec<u32>,
}

impl Components {
    pub(crate) fn new(vertices: usize, edges: &[(u32, u32)]) -> Self {
        let successors = Lists::group(vertices, edges);
        let mut leaders = vec![UNSEEN; vertices];
        // For a vertex on `open`, the lowest position there that it is known to reach.
        let mut lowest = vec![UNSEEN; vertices];
        // The vertices that are seen and have no component yet.
        let mut open = Vec::new();
        // The search's stack: a vertex, its position on `open`, and the successors that are left.
        let mut path = Vec::new();
        for start in 0..vertices as u32 {
            let mut entering = (lowest[start as usize] == UNSEEN).then_some(start);
            loop {
                if let Some(vertex) = entering.take() {
                    lowest[vertex as usize] = open.len() as u32;
                    path.push((vertex, open.len(), &successors[vertex]));
                    open.push(vertex);
                }
                let Some((vertex, position, left)) = path.last_mut() else {
                    break;
                };
                let at = *vertex as usize;
                match left.split_first() {
                    // The edge stays, to be looked at again on the way back.
                    Some((&next, _)) if lowest[next as usize] == UNSEEN => entering = Some(next),
                    Some((&next, rest)) => {
                        if leaders[next as usize] == UNSEEN {
                            lowest[at] = lowest[at].min(lowest[next as usize]);
                        }
                        *left = rest;
                    }
                    None => {
                        if lowest[at] as usize == *position {
                            for member in open.drain(*position..) {
                                leaders[member as usize] = *vertex;
                            }
                        }
                        path.pop();
                    }
                }
            }
        }
        Self { leaders }
    }

    /// The same number for vertices that reach each other. An edge lies on a cycle exactly when its
    /// ends agree.
    #[inline]
    pub(crate) fn of(&self, vertex: u32) -> u32 {
        self.leaders[vertex as usize]
    }
}
