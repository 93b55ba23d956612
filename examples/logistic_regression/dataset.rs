//! Rows of inputs and 0/1 targets: generated, or split from a table.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A row of weights for each output; the last of a row is the intercept.
pub(crate) type Weights = Vec<Vec<f64>>;

const TRAINING_SHARE: f64 = 0.7;

/// More distinct labels than this suggest that the column holds measurements.
const MOST_CLASSES: usize = 50;

pub(crate) struct Dataset {
    /// Each row ends in a 1, for the intercept.
    pub(crate) inputs: Vec<Vec<f64>>,
    pub(crate) targets: Vec<Vec<f64>>,
}

impl Dataset {
    /// 600 points to train and 400 to test, in 10 dimensions. Each output is labelled by a random
    /// hyperplane, and each label is kept with probability `p` and otherwise flipped.
    pub(crate) fn generate(outputs: usize, p: f64, seed: u64) -> (Self, Self) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut uniform = move || (random.next_u64() >> 11) as f64 / (1u64 << 52) as f64 - 1.0;
        let mut planes: Weights = (0..outputs)
            .map(|_| (0..11).map(|_| uniform()).collect())
            .collect();
        planes.iter_mut().for_each(|plane| plane[10] /= 2.0);
        let mut points = |count: usize| {
            let point = |_| {
                let x: Vec<f64> = (0..10).map(|_| uniform()).chain([1.0]).collect();
                let label =
                    |plane: &Vec<f64>| f64::from((dot(plane, &x) > 0.0) == (uniform().abs() <= p));
                let y = planes.iter().map(label).collect();
                (x, y)
            };
            let (inputs, targets) = (0..count).map(point).unzip();
            Self { inputs, targets }
        };
        (points(600), points(400))
    }

    /// Shuffles the rows into a training and a test set, and standardises both by the first. Two
    /// classes make one output; more make one each.
    pub(crate) fn split(
        features: &[Vec<f64>],
        labels: &[String],
        seed: u64,
    ) -> Result<(Self, Self), String> {
        let mut classes: Vec<&String> = labels.iter().collect();
        classes.sort();
        classes.dedup();
        if !(2..=MOST_CLASSES).contains(&classes.len()) {
            return Err(format!(
                "the label column has {} distinct values, but a classifier needs 2 to {MOST_CLASSES}; choose the column with --label",
                classes.len()
            ));
        }
        let outputs = &classes[usize::from(classes.len() == 2)..];
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut order: Vec<usize> = (0..features.len()).collect();
        order.sort_by_cached_key(|_| random.next_u64());
        let (training, test) = order.split_at((order.len() as f64 * TRAINING_SHARE) as usize);

        let moments = |column: usize| {
            let values = training.iter().map(|&row| features[row][column]);
            let mean = values.clone().sum::<f64>() / training.len() as f64;
            let variance =
                values.map(|value| (value - mean).powi(2)).sum::<f64>() / training.len() as f64;
            (mean, if variance > 0.0 { variance.sqrt() } else { 1.0 })
        };
        let moments: Vec<_> = (0..features[0].len()).map(moments).collect();
        let standardised = |&row: &usize| {
            let values = features[row].iter().zip(&moments);
            values
                .map(|(value, (mean, deviation))| (value - mean) / deviation)
                .chain([1.0])
                .collect()
        };
        let targets = |&row: &usize| {
            outputs
                .iter()
                .map(|&class| f64::from(labels[row] == *class))
                .collect()
        };
        let subset = |rows: &[usize]| Self {
            inputs: rows.iter().map(standardised).collect(),
            targets: rows.iter().map(targets).collect(),
        };
        Ok((subset(training), subset(test)))
    }

    pub(crate) fn len(&self) -> usize {
        self.inputs.len()
    }

    pub(crate) fn width(&self) -> usize {
        self.inputs[0].len()
    }

    pub(crate) fn outputs(&self) -> usize {
        self.targets[0].len()
    }

    /// Each row's inputs with each output's number and target.
    pub(crate) fn cases(&self) -> impl Iterator<Item = (&[f64], usize, f64)> {
        let rows = self.inputs.iter().zip(&self.targets);
        rows.flat_map(|(x, targets)| {
            targets
                .iter()
                .enumerate()
                .map(move |(output, &y)| (&x[..], output, y))
        })
    }

    /// The share of rows that are classed rightly: by sign for one output, else by the highest score.
    pub(crate) fn accuracy(&self, weights: &Weights) -> f64 {
        if self.outputs() == 1 {
            return self.accuracy_by_output(weights)[0];
        }
        let is_right = |(x, targets): &(&Vec<f64>, &Vec<f64>)| {
            let scores = weights.iter().map(|row| dot(row, x)).zip(targets.iter());
            scores
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .is_some_and(|(_, &y)| y == 1.0)
        };
        self.inputs
            .iter()
            .zip(&self.targets)
            .filter(is_right)
            .count() as f64
            / self.len() as f64
    }

    pub(crate) fn accuracy_by_output(&self, weights: &Weights) -> Vec<f64> {
        let mut right = vec![0.0; self.outputs()];
        for (x, output, y) in self.cases() {
            right[output] += f64::from((dot(&weights[output], x) > 0.0) == (y == 1.0));
        }
        right
            .iter()
            .map(|count| count / self.len() as f64)
            .collect()
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
