//! A function that the user gives by points.

/// The interpolant through the user's points, which is the term's true value.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    points: Vec<(f64, f64)>,
}

impl Curve {
    pub(crate) fn lagrange(points: Vec<(f64, f64)>) -> Result<Self, String> {
        Ok(Self { points })
    }

    pub(crate) fn spline(_points: Vec<(f64, f64)>, _degree: usize) -> Result<Self, String> {
        Err("splines through points are not supported".into())
    }

    pub(crate) fn value(&self, x: f64) -> f64 {
        let term = |&(xi, yi): &(f64, f64)| {
            let others = self.points.iter().filter(|point| point.0 != xi);
            others.fold(yi, |product, (xj, _)| product * (x - xj) / (xi - xj))
        };
        self.points.iter().map(term).sum()
    }
}
