//! One variable that is zoomed into, and the grids that it is tried on.

use crate::model::{Declaration, Encoding, Levels, Node, Problem, Ranges, Relation, VariableId};

/// A grid with more steps than this is worth zooming into when a term is approximated.
const LONG_GRID: u64 = 64;

/// An interval on the scale of a value reaches this many times as far from 0.
const HEADROOM: f64 = 16.0;

/// Cutting an interval to scale is worth another search if it gets this many times narrower.
const LOOSE: f64 = 64.0;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) variable: VariableId,
    pub(super) low: f64,
    pub(super) high: f64,
    /// The user's own grid, which no zoom may leave.
    pub(super) grid: Option<Levels>,
    /// The values that it is tested for, as in `x == 0 || x >= 2`. A grid would miss them.
    pub(super) pins: Vec<f64>,
}

impl Axis {
    pub(super) fn all(problem: &Problem) -> impl Iterator<Item = Self> {
        // A base spells one grid only. A wrapper's fit depends on its range, which the user has chosen.
        let is_free =
            |d: &&Declaration| !d.is_permutation && !matches!(d.encoding, Some(Encoding::Base(_)));
        let grids_are_free = problem.graph.wrappers.is_empty();
        problem
            .declarations
            .iter()
            .filter(is_free)
            .flat_map(move |declaration| {
                let ids = declaration.first..declaration.first + declaration.len() as VariableId;
                ids.map_while(move |variable| {
                    let levels = &problem.variable(variable).levels;
                    let is_long =
                        grids_are_free && levels.step().is_some() && levels.top() > LONG_GRID;
                    match declaration.interval {
                        Some((low, high)) => Some(Axis {
                            variable,
                            low,
                            high,
                            grid: None,
                            pins: Vec::new(),
                        }),
                        None => is_long.then(|| Axis {
                            variable,
                            low: levels.low(),
                            high: levels.high(),
                            grid: Some(levels.clone()),
                            pins: Vec::new(),
                        }),
                    }
                })
            })
    }

    /// Narrows the real intervals among `axes` by the requirements, and finds their pins.
    pub(super) fn fit(axes: &mut [Self], problem: &Problem) {
        let ranges = Ranges::new(problem);
        for axis in axes.iter_mut().filter(|axis| axis.grid.is_none()) {
            let range = ranges.of(problem.variable(axis.variable).node);
            if range.width() > 1e-9 * range.magnitude() {
                (axis.low, axis.high) = (range.low.max(axis.low), range.high.min(axis.high));
            }
        }
        for (_, node) in problem.graph.nodes() {
            let Node::Compare(Relation::Eq | Relation::Ne, difference) = node else {
                continue;
            };
            let image = ranges.numbering.image(difference);
            if let Node::Variable(variable) = problem.graph[image.node]
                && let Ok(place) = axes.binary_search_by_key(&variable, |axis| axis.variable)
            {
                let (axis, pin) = (&mut axes[place], -image.offset / image.scale + 0.0);
                if axis.grid.is_none() && (axis.low..=axis.high).contains(&pin) {
                    axis.pins.push(pin);
                }
            }
        }
    }

    /// The part of a real interval that is on the scale of `value`, if that is only a sliver.
    /// People write `Real<0.0, 1e9>` for "positive", and mean values near 1.
    pub(super) fn scaled_to(&self, value: f64) -> Option<Self> {
        let reach = HEADROOM * value.abs().max(1.0);
        let (low, high) = (self.low.max(-reach), self.high.min(reach));
        let is_sliver = low < high && (high - low) * LOOSE < self.high - self.low;
        (self.grid.is_none() && is_sliver).then(|| Self {
            low,
            high,
            ..self.clone()
        })
    }

    /// About `steps` even steps over the whole interval, through the first pin if there is one.
    pub(super) fn overview(&self, steps: u64) -> Levels {
        match self.pins.first() {
            Some(&pin) if self.low < pin && pin < self.high => {
                let step = (self.high - self.low) / steps as f64;
                let [below, above] = [pin - self.low, self.high - pin].map(|d| (d / step).floor());
                Levels::grid(pin - below * step, step, (below + above) as u64)
            }
            _ => Levels::spanning(self.low, self.high, steps),
        }
    }

    /// The smallest step that the axis can take: its own, or the spacing of `f64` values.
    fn finest_step(&self) -> f64 {
        let spacing = 2.0 * f64::EPSILON * self.low.abs().max(self.high.abs());
        self.grid.as_ref().and_then(Levels::step).unwrap_or(spacing)
    }

    pub(super) fn step(&self, depth: i32) -> f64 {
        let (range, finest) = (self.high - self.low, self.finest_step());
        let doublings = (range / finest).log2().floor().max(0.0);
        match self.grid {
            Some(_) => finest * (doublings + 1.0 - f64::from(depth)).max(0.0).exp2(),
            None => range / f64::from(depth).min(doublings).exp2(),
        }
    }

    /// At most `steps` steps around `centre`, which is among the values unless a bound is closer
    /// than half a step. A bound within reach is among them too.
    pub(super) fn window(&self, mut centre: f64, mut step: f64, steps: u64) -> Levels {
        let gap = (centre - self.low).min(self.high - centre);
        if self.grid.is_none() && gap < step / 2.0 {
            centre = if centre - self.low <= gap {
                self.low
            } else {
                self.high
            };
        } else if self.grid.is_none() && gap < step * steps as f64 {
            step = gap / (gap / step).round();
        }
        let last = ((self.high - centre) / step + 1e-6).floor();
        let least = ((self.low - centre) / step - 1e-6).ceil();
        let steps = (steps as f64).min(last - least);
        let first = (-(steps / 2.0).floor()).clamp(least, last - steps);
        Levels::grid(centre + first * step, step, steps as u64)
    }
}
