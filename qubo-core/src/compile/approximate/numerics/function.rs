//! The nodes between a term and its arguments, as a function of numbers.

use std::cell::RefCell;

use super::series::{Series, expand};
use crate::model::{
    Affine, Encloser, Evaluation, Interval, NodeId, ONE, Problem, Ranges, affine_range,
};

/// A node that is an image of an argument, or a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub(crate) node: NodeId,
    /// The argument's place in the list.
    pub(crate) place: usize,
    pub(crate) image: Affine,
}

#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) root: NodeId,
    /// Both ascending. `nodes` holds the inputs and the operations.
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) inputs: Vec<Input>,
    operations: Vec<NodeId>,
}

impl Region {
    /// The nodes from `root` down to `arguments`, which ascend, and which all paths must meet.
    pub(crate) fn new(
        problem: &Problem,
        ranges: &Ranges,
        root: NodeId,
        arguments: &[NodeId],
    ) -> Self {
        let (mut inputs, mut operations) = (Vec::new(), Vec::new());
        let nodes = problem.graph.descendants([root], |node| {
            let is_argument = arguments.binary_search(&node).is_ok();
            let image = if is_argument {
                node.into()
            } else {
                ranges.numbering.image(node)
            };
            let place = if image.node == ONE {
                Ok(0)
            } else {
                arguments.binary_search(&image.node)
            };
            match place {
                Ok(place) => inputs.push(Input { node, place, image }),
                Err(_) => operations.push(node),
            }
            place.is_err()
        });
        inputs.reverse();
        operations.reverse();
        Self {
            root,
            nodes,
            inputs,
            operations,
        }
    }

    pub(crate) fn input(&self, id: NodeId) -> Option<&Input> {
        let place = self.inputs.binary_search_by_key(&id, |input| input.node);
        Some(&self.inputs[place.ok()?])
    }
}

/// A region that can be evaluated.
#[derive(Clone, Copy)]
pub(crate) struct RegionFunction<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) ranges: &'a Ranges,
    pub(crate) scratch: &'a RefCell<Evaluation>,
    pub(crate) region: &'a Region,
    /// The true range of a single argument. One that was rounded past it counts as its end.
    pub(crate) domain: Interval,
}

impl RegionFunction<'_> {
    /// The value as solutions are scored, with one number for each argument.
    pub(crate) fn at(&self, arguments: &[f64]) -> f64 {
        let mut scratch = self.scratch.borrow_mut();
        let reach = Some(self.domain.magnitude()).filter(|reach| reach.is_finite());
        for &Input { node, place, image } in &self.region.inputs {
            let argument = if image.node == ONE {
                0.0
            } else {
                arguments[place]
            };
            let size = argument.abs().max(reach.unwrap_or(0.0));
            let magnitude = image.scale.abs() * size + image.offset.abs();
            let value = image.scale * argument + image.offset;
            let is_noise =
                value.abs() <= (4.0 * f64::EPSILON * magnitude).min(1e-3) && image.offset != 0.0;
            scratch.set(node, if is_noise { 0.0 } else { value }, magnitude);
        }
        scratch.update(self.problem, &[], self.region.operations.iter().copied());
        scratch.value(self.region.root)
    }

    pub(crate) fn value(&self, t: f64) -> f64 {
        self.at(&[self.domain.clamp(t)])
    }

    pub(crate) fn points(&self, arguments: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
        arguments.into_iter().map(|t| (t, self.value(t))).collect()
    }

    /// The ranges of the value and of its Taylor coefficients, as the one argument runs over `cell`.
    pub(crate) fn series(&self, cell: Interval, order: usize) -> Series<Interval> {
        self.series_along(&[(cell, 1.0.into())], order)
    }

    /// The same along a line, with a range and a range of speeds for each argument.
    pub(crate) fn series_along(
        &self,
        lines: &[(Interval, Interval)],
        order: usize,
    ) -> Series<Interval> {
        let input = |id| {
            let &Input { place, image, .. } = self.region.input(id)?;
            let (range, speed) = lines[place];
            Some(Series::linear::<Encloser>(
                affine_range(image, range),
                speed * image.scale,
                order,
            ))
        };
        let mut encloser = self.ranges.encloser(&self.problem.graph);
        let mut all = expand(&mut encloser, &self.region.nodes, order, input);
        all.swap_remove(all.len() - 1)
    }
}
