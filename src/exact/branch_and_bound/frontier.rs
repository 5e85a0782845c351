//! The open nodes, and the order in which they are taken.
//!
//! The node of lowest bound goes first, since that is what closes the gap. But that order keeps many nodes open. So
//! while memory is short, what is left of a node is finished depth first before another is begun.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::node::{Bounding, Node};

/// Memory is short past this many bytes of waiting nodes. A shared list is counted only in part, so they can take
/// up to twice as much.
const MOST_BYTES: usize = 200 << 20;

struct Waiting {
    node: Node,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Frontier {
    waiting: BinaryHeap<Waiting>,
    bytes: usize,
    /// The nodes that are being finished depth first.
    stack: Vec<Node>,
}

impl Frontier {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.stack.is_empty()
    }

    pub fn is_short_of_memory(&self) -> bool {
        self.bytes > MOST_BYTES
    }

    /// Infinite if no node is open.
    pub fn lowest_bound(&self) -> f64 {
        let nodes = self.stack.iter().chain(self.waiting.peek().map(|waiting| &waiting.node));
        nodes.fold(f64::INFINITY, |lowest, node| lowest.min(node.bound.max(node.root_bound.unwrap_or(0.0))))
    }

    /// Whether the next node is bounded by rides although it is not the root, so that no proof is in sight.
    pub fn is_far_from_a_proof(&self) -> bool {
        self.waiting.peek().is_some_and(|Waiting { node, .. }| node.depth > 0 && node.bounding == Bounding::Rides)
    }

    pub fn add(&mut self, node: Node, is_depth_first: bool) {
        if is_depth_first {
            self.stack.push(node);
        } else {
            let bytes = node.bytes();
            self.bytes += bytes;
            self.waiting.push(Waiting { node, bytes });
        }
    }

    pub fn take(&mut self) -> Option<Node> {
        self.stack.pop().or_else(|| {
            let Waiting { node, bytes } = self.waiting.pop()?;
            self.bytes -= bytes;
            Some(node)
        })
    }

    /// Closes the nodes that cannot score below `upper`.
    pub fn close_from(&mut self, upper: f64) {
        self.stack.retain(|node| node.bound < upper);
        self.waiting.retain(|waiting| waiting.node.bound < upper);
        self.bytes = self.waiting.iter().map(|waiting| waiting.bytes).sum();
    }
}

/// The greatest is the one to take next.
impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.bound.total_cmp(&self.node.bound)
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}
