//! What every sampler promises.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use qubo::samplers::{Progress, Sampler, Samples};
use qubo::{ErrorKind, Qubo};

use crate::tables::{self, assert_close};

/// A limit that a test would never live to see, so only another reason can end the run.
const FOREVER: Duration = Duration::from_secs(1 << 30);

type Observer = Box<dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync>;

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) start: Option<Vec<bool>>,
    pub(crate) target: Option<f64>,
    pub(crate) observer: Option<Observer>,
}

pub(crate) struct Subject {
    pub(crate) make: fn(Settings) -> Box<dyn Sampler>,
    pub(crate) bits: usize,
}

/// Makes a module of tests for a sampler with the shared builder methods.
macro_rules! conforms {
    ($name:ident, $sampler:expr, $bits:expr) => {
        mod $name {
            use super::*;
            use crate::conformance::{Settings, Subject};

            fn make(settings: Settings) -> Box<dyn qubo::samplers::Sampler> {
                let mut sampler = $sampler.seed(settings.seed).threads(settings.threads);
                if let Some(limit) = settings.time_limit {
                    sampler = sampler.time_limit(limit);
                }
                if let Some(start) = settings.start {
                    sampler = sampler.start(&start);
                }
                if let Some(target) = settings.target {
                    sampler = sampler.target(target);
                }
                if let Some(observer) = settings.observer {
                    sampler = sampler.on_progress(observer);
                }
                Box::new(sampler)
            }

            conforms!(@tests Subject { make, bits: $bits };
                samples_are_distinct_sorted_and_truly_scored
                solves_empty_one_bit_and_constant_tables
                finds_the_minimum_at_every_scale
                keeps_small_coefficients_beside_large_ones
                does_not_overflow_narrow_lanes
                answer_does_not_depend_on_threads
                is_no_worse_than_its_start
                stops_at_the_target
                stops_when_the_observer_says_so
                answers_even_with_no_time
                refuses_bad_settings
            );
        }
    };
    (@tests $subject:expr; $($check:ident)*) => {$(
        #[test]
        fn $check() {
            $subject.$check();
        }
    )*};
}

impl Subject {
    fn sample(&self, qubo: &Qubo, settings: Settings) -> Samples {
        (self.make)(settings).sample(qubo).unwrap()
    }

    #[track_caller]
    fn assert_solves(&self, qubo: &Qubo) {
        let samples = self.sample(qubo, Settings::default());
        assert_close(samples.best().energy(), tables::minimum(qubo));
    }

    /// Small enough to enumerate many times.
    fn few_bits(&self) -> usize {
        self.bits.min(15)
    }

    pub(crate) fn samples_are_distinct_sorted_and_truly_scored(&self) {
        let qubo = tables::whole(self.bits, 0.8, 1);
        let samples = self.sample(&qubo, Settings::default());
        assert!(samples.is_sorted_by(|a, b| a.energy() <= b.energy()));
        for (index, sample) in samples.iter().enumerate() {
            assert_eq!(sample.energy(), tables::energy(&qubo, sample.bits()));
            assert!(sample.count() >= 1);
            assert!(samples[..index].iter().all(|s| s.bits() != sample.bits()));
        }
        assert_eq!(samples.best().energy(), tables::minimum(&qubo));
    }

    pub(crate) fn solves_empty_one_bit_and_constant_tables(&self) {
        self.assert_solves(&Qubo::new(0, 2.5, []).unwrap());
        self.assert_solves(&Qubo::new(1, 2.5, [(0, 0, -1.0)]).unwrap());
        self.assert_solves(&Qubo::new(1, 2.5, [(0, 0, 1.0)]).unwrap());
        self.assert_solves(&Qubo::new(self.few_bits(), 2.5, []).unwrap());
    }

    pub(crate) fn finds_the_minimum_at_every_scale(&self) {
        let bits = self.few_bits();
        for (seed, scale) in (0..).zip([1e-40, 1e-9, 0.1, 1.0, 1e15]) {
            let real = tables::terms(bits, 0.7, seed, |u| scale * u);
            let whole = tables::terms(bits, 0.7, seed, |u| scale * (5.0 * u).round());
            self.assert_solves(&Qubo::new(bits, 0.0, real).unwrap());
            self.assert_solves(&Qubo::new(bits, 0.0, whole).unwrap());
        }
    }

    pub(crate) fn keeps_small_coefficients_beside_large_ones(&self) {
        let bits = self.few_bits();
        for (large, small) in [(1.0, 1e-40), (1e15, 1.0), (1e15, 1e-40)] {
            // The first two bits are off, so the small terms make up the whole minimum.
            let walls = [(0, 0, large), (1, 1, large), (0, 1, large), (1, 2, large)];
            let rest = (2..bits).map(|i| (i, i, if i % 2 == 0 { -small } else { small }));
            self.assert_solves(&Qubo::new(bits, 0.0, rest.chain(walls)).unwrap());
        }
    }

    pub(crate) fn does_not_overflow_narrow_lanes(&self) {
        let bits = self.few_bits();
        for field in [127.0, 128.0, 32767.0, 32768.0, 16_777_217.0] {
            for sign in [1.0, -1.0] {
                // With every bit on, the field of bit 0 is exactly `sign * field`.
                let hub = (2..bits).map(|i| (0, i, sign));
                let rest = (0, 1, sign * (field - (bits - 2) as f64));
                let wanted = (1..bits).map(|i| (i, i, -2.0));
                self.assert_solves(&Qubo::new(bits, 0.0, hub.chain(wanted).chain([rest])).unwrap());
            }
        }
    }

    pub(crate) fn answer_does_not_depend_on_threads(&self) {
        let qubo = Qubo::new(self.bits, 0.0, tables::terms(self.bits, 0.8, 2, |u| u)).unwrap();
        for target in [None, Some(-1.0)] {
            let settings = |threads| Settings {
                seed: 5,
                threads,
                target,
                ..Settings::default()
            };
            let [one, many] = [1, 4].map(|threads| self.sample(&qubo, settings(threads)));
            assert_eq!(one, many);
        }
    }

    pub(crate) fn is_no_worse_than_its_start(&self) {
        let qubo = tables::whole(self.few_bits(), 0.8, 3);
        let settings = Settings {
            start: Some(tables::argmin(&qubo)),
            time_limit: Some(Duration::ZERO),
            ..Settings::default()
        };
        let found = self.sample(&qubo, settings).best().energy();
        assert_eq!(found, tables::minimum(&qubo));
    }

    pub(crate) fn stops_at_the_target(&self) {
        let qubo = tables::whole(self.few_bits(), 0.8, 4);
        let target = tables::minimum(&qubo);
        let settings = Settings {
            target: Some(target),
            time_limit: Some(FOREVER),
            ..Settings::default()
        };
        assert_eq!(self.sample(&qubo, settings).best().energy(), target);
    }

    pub(crate) fn stops_when_the_observer_says_so(&self) {
        let qubo = tables::whole(self.bits, 0.8, 5);
        let calls = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&calls);
        let settings = Settings {
            time_limit: Some(FOREVER),
            observer: Some(Box::new(move |progress| {
                assert!((0.0..=1.0).contains(&progress.fraction()));
                counter.fetch_add(1, Ordering::Relaxed);
                ControlFlow::Break(())
            })),
            ..Settings::default()
        };
        let samples = self.sample(&qubo, settings);
        let best = samples.best();
        assert_eq!(best.energy(), tables::energy(&qubo, best.bits()));
        assert_eq!(calls.load(Ordering::Relaxed), 1);
    }

    pub(crate) fn answers_even_with_no_time(&self) {
        let qubo = tables::whole(self.bits, 0.8, 6);
        let settings = Settings {
            time_limit: Some(Duration::ZERO),
            ..Settings::default()
        };
        let samples = self.sample(&qubo, settings);
        let best = samples.best();
        assert_eq!(best.energy(), tables::energy(&qubo, best.bits()));
    }

    pub(crate) fn refuses_bad_settings(&self) {
        let qubo = tables::whole(3, 1.0, 7);
        let short_start = Settings {
            start: Some(vec![true]),
            ..Settings::default()
        };
        let no_target = Settings {
            target: Some(f64::NAN),
            ..Settings::default()
        };
        for (settings, cause) in [(short_start, "start point"), (no_target, "NaN")] {
            let error = (self.make)(settings).sample(&qubo).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Invalid);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
