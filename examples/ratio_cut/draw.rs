//! The picture of a split.

use std::collections::VecDeque;

use plotters::style::{Color, RGBColor};

use crate::graph::Graph;
use crate::network::{COOL, Picture, WARM, lay_out};

/// The layout keeps about this many distances, besides those of the edges.
const DISTANCES: usize = 200_000;

const KEPT: RGBColor = RGBColor(0xc8, 0xc8, 0xc8);
const CUT: RGBColor = RGBColor(0xc0, 0x10, 0x30);

pub(crate) fn split(graph: &Graph, side: &[bool], ratio: f64) -> Picture {
    let count = graph.names.len();
    let (cut, kept): (Vec<_>, Vec<_>) = (graph.edges.iter())
        .map(|&(u, v, _)| (u, v))
        .partition(|&(u, v)| side[u] != side[v]);
    let mut neighbours = vec![Vec::new(); count];
    let mut distances = Vec::new();
    for &(u, v, _) in &graph.edges {
        neighbours[u].push(v);
        neighbours[v].push(u);
        distances.push((u, v, 1.0));
    }
    for pivot in (0..count).step_by(count.div_ceil((DISTANCES / count).max(8))) {
        let hops = hops_from(pivot, &neighbours);
        let beyond = hops.iter().flatten().max().map_or(0, |most| most + 2);
        let distance = |vertex: usize| f64::from(hops[vertex].unwrap_or(beyond));
        distances.extend((0..count).map(|vertex| (pivot, vertex, distance(vertex))));
    }
    let colour = |on: bool| if on == side[0] { COOL } else { WARM };
    Picture {
        title: format!(
            "Ratio cut {ratio:.6}, with {} of {} edges cut",
            cut.len(),
            graph.edges.len()
        ),
        places: lay_out(count, distances),
        dots: (graph.names.iter().zip(side))
            .map(|(name, &on)| (name.clone(), colour(on)))
            .collect(),
        lines: (kept.iter().map(|&(u, v)| (u, v, KEPT.stroke_width(1))))
            .chain(cut.iter().map(|&(u, v)| (u, v, CUT.stroke_width(2))))
            .collect(),
    }
}

fn hops_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<Option<u32>> {
    let mut hops = vec![None; neighbours.len()];
    hops[start] = Some(0);
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((vertex, distance)) = queue.pop_front() {
        for &next in &neighbours[vertex] {
            if hops[next].is_none() {
                hops[next] = Some(distance + 1);
                queue.push_back((next, distance + 1));
            }
        }
    }
    hops
}
