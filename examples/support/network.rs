//! Pictures of dots and the lines between them.

use std::error::Error;

use plotters::prelude::*;

const SIZE: u32 = 900;
const MARGIN: f64 = 60.0;
const PASSES: i32 = 30;

/// With more dots than this, labels would hide the picture.
const MOST_LABELS: usize = 150;

pub(crate) const COOL: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(crate) const WARM: RGBColor = RGBColor(0xe6, 0x9f, 0x00);

pub(crate) type Place = (f64, f64);

pub(crate) struct Picture {
    pub(crate) title: String,
    pub(crate) places: Vec<Place>,
    /// The label and colour of the dot at each place.
    pub(crate) dots: Vec<(String, RGBColor)>,
    /// Later lines lie on top.
    pub(crate) lines: Vec<(usize, usize, ShapeStyle)>,
}

/// Places for `count` dots that keep the distances `(a, b, distance)` as well as a plane allows:
/// stochastic descent on the stress, after Zheng, Pawar and Goodman (2019).
pub(crate) fn lay_out(count: usize, mut distances: Vec<(usize, usize, f64)>) -> Vec<Place> {
    distances.retain(|&(a, b, distance)| a != b && distance > 0.0);
    let lengths = distances.iter().map(|&(.., distance)| distance);
    let (shortest, longest) = (
        lengths.clone().fold(f64::MAX, f64::min),
        lengths.fold(0.0, f64::max),
    );
    let on_spiral = |dot: usize| {
        let (radius, angle) = (((dot + 1) as f64 / count as f64).sqrt(), 2.4 * dot as f64);
        (radius * angle.cos(), radius * angle.sin())
    };
    let mut places: Vec<Place> = (0..count).map(on_spiral).collect();
    for pass in 0..PASSES {
        let reach = longest * (0.2 * shortest / longest).powf(f64::from(pass) / f64::from(PASSES));
        for turn in 0..distances.len() as u64 {
            // A large prime stride visits every pair once, in a scattered order.
            let (a, b, wanted) =
                distances[(turn * 1_000_000_007 % distances.len() as u64) as usize];
            let (dx, dy) = (places[a].0 - places[b].0, places[a].1 - places[b].1);
            let length = (dx * dx + dy * dy).sqrt().max(1e-9 * wanted);
            let pull =
                (reach * reach / (wanted * wanted)).min(1.0) * (length - wanted) / length / 2.0;
            places[a] = (places[a].0 - pull * dx, places[a].1 - pull * dy);
            places[b] = (places[b].0 + pull * dx, places[b].1 + pull * dy);
        }
    }
    places
}

impl Picture {
    pub(crate) fn svg(&self) -> Result<String, Box<dyn Error>> {
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, (SIZE, SIZE)).into_drawing_area())?;
        Ok(svg)
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    ) -> Result<(), Box<dyn Error>> {
        let (pixels, is_small) = (self.pixels(), self.dots.len() <= MOST_LABELS);
        area.fill(&WHITE)?;
        for &(a, b, style) in &self.lines {
            area.draw(&PathElement::new([pixels[a], pixels[b]], style))?;
        }
        for (&pixel, (_, colour)) in pixels.iter().zip(&self.dots) {
            area.draw(&Circle::new(
                pixel,
                if is_small { 6 } else { 2 },
                colour.filled(),
            ))?;
        }
        for (&(x, y), (label, _)) in pixels.iter().zip(&self.dots).filter(|_| is_small) {
            // XML has no way to write most control characters.
            let label = label.replace(char::is_control, " ");
            area.draw(&Text::new(label, (x + 8, y - 15), ("sans-serif", 16)))?;
        }
        area.draw(&Text::new(
            self.title.as_str(),
            (20, 12),
            ("sans-serif", 26),
        ))?;
        Ok(area.present()?)
    }

    /// The places, centred and scaled alike in both directions, with y upwards.
    fn pixels(&self) -> Vec<(i32, i32)> {
        let span = |axis: fn(&Place) -> f64| {
            let values = self.places.iter().map(axis);
            let (low, high) = (
                values.clone().fold(f64::MAX, f64::min),
                values.fold(f64::MIN, f64::max),
            );
            (low.midpoint(high), high - low)
        };
        let ((x_middle, width), (y_middle, height)) =
            (span(|place| place.0), span(|place| place.1));
        let half = f64::from(SIZE) / 2.0;
        let scale = 2.0 * (half - MARGIN) / width.max(height).max(1e-100);
        let pixel = |&(x, y): &Place| {
            (
                (half + (x - x_middle) * scale) as i32,
                (half - (y - y_middle) * scale) as i32,
            )
        };
        self.places.iter().map(pixel).collect()
    }
}
