//! The Gantt chart: a row for each machine, and a colour for each job.

use std::error::Error;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::shop::Shop;

const WIDTH: u32 = 1200;
const ROW: u32 = 40;

/// The height of the title, the time axis and the margins.
const FRAME: u32 = 130;

/// The width that a digit of a job's number needs on its bar.
const DIGIT: i32 = 9;

/// Steps of the golden angle keep the hues of any number of jobs apart.
fn colour(job: usize) -> HSLColor {
    HSLColor(
        (0.58 + 0.382 * job as f64).fract(),
        0.65,
        [0.72, 0.84][job / 5 % 2],
    )
}

pub(crate) fn svg(shop: &Shop, starts: &[Vec<i64>]) -> Result<String, Box<dyn Error>> {
    let mut svg = String::new();
    let size = (WIDTH, FRAME + ROW * shop.machines.len() as u32);
    draw(
        shop,
        starts,
        &SVGBackend::with_string(&mut svg, size).into_drawing_area(),
    )?;
    Ok(svg)
}

fn draw(
    shop: &Shop,
    starts: &[Vec<i64>],
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
) -> Result<(), Box<dyn Error>> {
    let (makespan, rows) = (shop.makespan(starts), shop.machines.len() as f64);
    let title = format!(
        "{} jobs on {rows} machines, makespan {makespan}",
        shop.jobs.len()
    );
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 28))
        .margin(20)
        .margin_left(110)
        .x_label_area_size(50)
        .build_cartesian_2d(0..makespan.max(1), 0.0..rows)?;
    (chart.configure_mesh().disable_y_mesh().disable_y_axis())
        .light_line_style(TRANSPARENT)
        .x_desc("time (each bar shows its job)")
        .label_style(("sans-serif", 18))
        .draw()?;

    let text = |across| TextStyle::from(("sans-serif", 18)).pos(Pos::new(across, VPos::Center));
    let middle = |machine: usize| rows - 0.5 - (machine - shop.machines.start) as f64;
    for machine in shop.machines.clone() {
        let (x, y) = chart.backend_coord(&(0, middle(machine)));
        area.draw(&Text::new(
            format!("machine {machine}"),
            (x - 12, y),
            text(HPos::Right),
        ))?;
    }
    for (job, (steps, starts)) in shop.jobs.iter().zip(starts).enumerate() {
        let label = (job + 1).to_string();
        for (step, &start) in steps.iter().zip(starts) {
            let row = middle(step.machine);
            let corners = [(start, row + 0.38), (start + step.time, row - 0.38)];
            let [from, to] = corners.map(|corner| chart.backend_coord(&corner));
            area.draw(&Rectangle::new([from, to], colour(job).filled()))?;
            area.draw(&Rectangle::new([from, to], BLACK.mix(0.6)))?;
            if to.0 - from.0 > DIGIT * label.len() as i32 {
                let centre = (from.0.midpoint(to.0), from.1.midpoint(to.1));
                area.draw(&Text::new(label.as_str(), centre, text(HPos::Center)))?;
            }
        }
    }
    Ok(area.present()?)
}
