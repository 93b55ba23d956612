//! Nelder and Mead's search for a minimum, which needs no derivatives.

use crate::order::Order;
use nalgebra::DVector;

pub(super) type Vertex = DVector<f64>;

/// A simplex this small has converged.
const TOLERANCE: f64 = 1e-4;

/// Searches from `start` with first moves of `step`. The caller notes the best point within `value`,
/// and ends the search by returning `None`.
pub(super) fn minimize(
    start: Vertex,
    step: f64,
    mut value: impl FnMut(&Vertex) -> Option<f64>,
) -> Option<()> {
    let size = start.len();
    let mut scored = |point: Vertex| Some((value(&point)?, point));
    let mut corners = vec![scored(start.clone())?];
    for axis in 0..size {
        let mut corner = start.clone();
        corner[axis] += step;
        corners.push(scored(corner)?);
    }
    loop {
        corners.order_by(|a, b| a.0.total_cmp(&b.0));
        let (best, worst) = (corners[0].clone(), corners[size].clone());
        if corners
            .iter()
            .all(|corner| (&corner.1 - &best.1).amax() < TOLERANCE)
        {
            return Some(());
        }
        let centre = corners[..size]
            .iter()
            .map(|corner| &corner.1)
            .sum::<Vertex>()
            / size as f64;
        let beyond = |share: f64| &centre + (&centre - &worst.1) * share;
        let reflected = scored(beyond(1.0))?;
        if reflected.0 < best.0 {
            let expanded = scored(beyond(2.0))?;
            corners[size] = if expanded.0 < reflected.0 {
                expanded
            } else {
                reflected
            };
        } else if reflected.0 < corners[size - 1].0 {
            corners[size] = reflected;
        } else {
            let contracted = scored(beyond(if reflected.0 < worst.0 { 0.5 } else { -0.5 }))?;
            if contracted.0 < reflected.0.min(worst.0) {
                corners[size] = contracted;
                continue;
            }
            for corner in &mut corners[1..] {
                *corner = scored((&corner.1 + &best.1) / 2.0)?;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_rosenbrocks_valley_to_its_end() {
        let mut least = f64::INFINITY;
        minimize(Vertex::from_vec(vec![-1.2, 1.0]), 0.2, |p| {
            let value = 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2);
            least = least.min(value);
            Some(value)
        });
        assert!(least < 1e-7, "{least}");
    }
}
