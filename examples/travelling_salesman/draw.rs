//! The picture of a tour.

use plotters::style::Color;

use crate::cities::Cities;
use crate::network::{COOL, Picture, WARM, lay_out};

/// Cities without coordinates are placed by their distances.
pub(crate) fn tour(cities: &Cities, tour: &[usize], length: f64) -> Picture {
    let n = tour.len();
    let by_distances = || {
        let between = |a: usize, b: usize| (a, b, cities.distance[a][b].min(cities.distance[b][a]));
        lay_out(
            n,
            (0..n)
                .flat_map(|a| (0..a).map(move |b| between(a, b)))
                .collect(),
        )
    };
    Picture {
        title: format!("A tour of {n} cities, of length {length}"),
        places: cities.places.clone().unwrap_or_else(by_distances),
        dots: (1..=n).map(|city| (city.to_string(), WARM)).collect(),
        lines: (0..n)
            .map(|t| (tour[t], tour[(t + 1) % n], COOL.stroke_width(2)))
            .collect(),
    }
}
