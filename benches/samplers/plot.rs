//! The plot of quality against time.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::support::Outcome;

const COLUMNS: usize = 3;
const COLOURS: [RGBColor; 3] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
];

pub(crate) struct Panel {
    pub(crate) title: &'static str,
    /// Ours first.
    pub(crate) curves: Vec<Curve>,
}

pub(crate) struct Curve {
    pub(crate) name: &'static str,
    /// Seconds, and the percentage by which the cut falls short of the best known.
    pub(crate) points: Vec<(f64, f64)>,
}

pub(crate) fn draw(panels: &[Panel], seconds: f64, path: &Path) -> Outcome<()> {
    let rows = panels.len().div_ceil(COLUMNS);
    let canvas = SVGBackend::new(path, (960, 40 + 230 * rows as u32)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let title = "Shortfall from the best-known cut against time, on one thread (lower is better)";
    let areas = (canvas.titled(title, ("sans-serif", 20))?).split_evenly((rows, COLUMNS));
    for (index, (panel, area)) in panels.iter().zip(&areas).enumerate() {
        draw_panel(panel, area, seconds, index == 0)?;
    }
    Ok(canvas.present()?)
}

fn draw_panel(
    panel: &Panel,
    area: &DrawingArea<SVGBackend, Shift>,
    seconds: f64,
    legend: bool,
) -> Outcome<()> {
    // The peers set the scale. Our shortest runs end before the first sweep, and would dwarf them.
    let theirs = panel.curves[1..].iter().flat_map(|curve| &curve.points);
    let worst = 1.5 * theirs.fold(0.05, |worst, point| point.1.max(worst));
    let mut chart = ChartBuilder::on(area)
        .caption(panel.title, ("sans-serif", 16))
        .margin(10)
        .x_label_area_size(24)
        .y_label_area_size(48)
        .build_cartesian_2d((seconds / 1e4..seconds).log_scale(), 0.0..1.05 * worst)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .x_labels(5)
        .y_labels(5)
        .x_label_formatter(&|seconds| format!("{} s", *seconds as f32))
        .y_label_formatter(&|gap| format!("{gap:.2}%"))
        .draw()?;
    for (curve, colour) in panel.curves.iter().zip(COLOURS) {
        let shown = curve.points.iter().copied().filter(|p| p.1 <= worst);
        let line = LineSeries::new(shown, colour.filled().stroke_width(2));
        (chart.draw_series(line.point_size(2))?.label(curve.name))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], colour.stroke_width(2)));
    }
    if legend {
        let mut labels = chart.configure_series_labels();
        labels.position(SeriesLabelPosition::UpperRight).draw()?;
    }
    Ok(())
}
