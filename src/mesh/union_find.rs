//! A disjoint-set forest (union-find) with path halving.

/// Disjoint sets. The root of each is its lowest member.
pub(super) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub(super) fn new(members: usize) -> Self {
        Self { parents: (0..members as u32).collect() }
    }

    fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    pub(super) fn union(&mut self, first: u32, second: u32) {
        let (first, second) = (self.find(first), self.find(second));
        self.parents[first.max(second) as usize] = first.min(second);
    }

    /// The number of sets, and each member's set, labelled from 0.
    pub(super) fn into_labels(self) -> (usize, Vec<u32>) {
        let mut count = 0;
        let mut labels = self.parents;
        for member in 0..labels.len() {
            // A parent comes before its children, so it already holds the set's label.
            let parent = labels[member] as usize;
            labels[member] = if parent == member { count } else { labels[parent] };
            count += u32::from(parent == member);
        }
        (count as usize, labels)
    }
}
