//! A function and its approximations as an SVG chart.

use std::error::Error;

use plotters::prelude::*;

use crate::energy::{Point, Trace};

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];

pub(crate) fn draw(title: &str, traces: &[Trace]) -> Result<String, Box<dyn Error>> {
    let truth = &traces.first().ok_or("there is nothing to draw")?.points;
    let ends = |value: fn(&Point) -> f64| {
        let ends = (f64::INFINITY, f64::NEG_INFINITY);
        truth
            .iter()
            .map(value)
            .fold(ends, |(low, high), v| (low.min(v), high.max(v)))
    };
    let ((left, right), (low, high)) = (ends(|point| point.x), ends(|point| point.objective));
    // The room above is for the legend. A series that runs away is cut off.
    let (bottom, top) = (low - 0.15 * (high - low), high + 0.55 * (high - low));

    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (800, 520)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(title, ("sans-serif", 22))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(50)
            .build_cartesian_2d(left..right, bottom..top)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08));
        mesh.label_style(("sans-serif", 14))
            .x_desc("x")
            .y_desc("energy")
            .draw()?;
        let dot = |x, y| Circle::new((x, y), 2, BLACK.filled());
        for (trace, colour) in traces.iter().zip(COLOURS) {
            let style = colour.stroke_width(2);
            let visible = trace
                .points
                .iter()
                .filter(|point| (bottom..top).contains(&point.energy));
            chart
                .draw_series(LineSeries::new(
                    visible.map(|point| (point.x, point.energy)),
                    style,
                ))?
                .label(format!("{}: {} bits", trace.name, trace.bits))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        chart
            .draw_series(truth.iter().map(|point| dot(point.x, point.objective)))?
            .label("the function")
            .legend(|(x, y)| Circle::new((x + 10, y), 2, BLACK.filled()));
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 14))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        area.present()?;
    }
    Ok(svg)
}
