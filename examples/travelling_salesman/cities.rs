//! Cities, and the distances between them.

#[derive(Debug, PartialEq)]
pub(crate) struct Cities {
    pub(crate) distance: Vec<Vec<f64>>,
    /// Where to draw each city, if that is known.
    pub(crate) places: Option<Vec<(f64, f64)>>,
}

impl Cities {
    /// Rows and columns of cities, 10 apart.
    pub(crate) fn grid(columns: u32, rows: u32) -> Self {
        let place = |city| {
            (
                f64::from(city % columns * 10),
                f64::from(city / columns * 10),
            )
        };
        let places: Vec<_> = (0..columns * rows).map(place).collect();
        let from = |a: &(f64, f64)| {
            places
                .iter()
                .map(|b| (a.0 - b.0).hypot(a.1 - b.1).round())
                .collect()
        };
        Self {
            distance: places.iter().map(from).collect(),
            places: Some(places),
        }
    }
}
