//! Finding cycles, by Tarjan's algorithm with a stack of its own.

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
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for start in 0..vertices as u32 {
            let mut entering = Some(start).filter(|&start| lowest[start as usize] == UNSEEN);
            loop {
                if let Some(vertex) = entering.take() {
                    lowest[vertex as usize] = open.len() as u32;
                    path.push((vertex, open.len(), &successors[vertex]));
                    open.push(vertex);
                }
                let Some((vertex, position, left)) = path.last_mut() else {
                    break;
                };
                let own = *vertex as usize;
                match left.split_first() {
                    // The edge stays, to be looked at again on the way back.
                    Some((&next, _)) if lowest[next as usize] == UNSEEN => entering = Some(next),
                    Some((&next, rest)) => {
                        if leaders[next as usize] == UNSEEN {
                            lowest[own] = lowest[own].min(lowest[next as usize]);
                        }
                        *left = rest;
                    }
                    None => {
                        if lowest[own] as usize == *position {
                            open.drain(*position..)
                                .for_each(|member| leaders[member as usize] = *vertex);
                        }
                        path.pop();
                    }
                }
            }
        }
        Self { leaders }
    }

    /// The same number for vertices that reach each other. An edge lies on a cycle exactly when its ends agree.
    #[inline]
    pub(crate) fn of(&self, vertex: u32) -> u32 {
        self.leaders[vertex as usize]
    }
}
