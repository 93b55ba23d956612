use std::cell::Cell;

use qubo::samplers::{Decompose, Exact, Sampler, Samples};
use qubo::{Error, ErrorKind, Qubo};

use crate::tables;

/// A device that notes the largest QUBO that it was given.
struct Device<'a>(&'a Cell<usize>);

impl Sampler for Device<'_> {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        self.0.set(self.0.get().max(qubo.num_bits()));
        Exact::new().sample(qubo)
    }
}

#[test]
fn moves_together_the_bits_that_cannot_move_alone() {
    // Ten scattered chains, each of which gains 1 if all of its four bits are on.
    let links = (0..30).flat_map(|i| [(i, i, 9.0), (i + 10, i + 10, 9.0), (i, i + 10, -18.0)]);
    let qubo = Qubo::new(40, 0.0, links.chain((0..10).map(|i| (i, i, -1.0)))).unwrap();
    let largest = Cell::new(0);
    let sampler = Decompose::new(Device(&largest), 8).start(&[false; 40]);
    assert_eq!(sampler.sample(&qubo).unwrap().best().energy(), -10.0);
    assert_eq!(largest.get(), 8);
}

#[test]
fn passes_on_the_failures_of_its_device() {
    struct Short;
    impl Sampler for Short {
        fn sample(&self, _: &Qubo) -> Result<Samples, Error> {
            Exact::new().sample(&Qubo::new(1, 0.0, [])?)
        }
    }
    let qubo = tables::whole(50, 0.5, 1);
    let error = Decompose::new(Short, 5).sample(&qubo).unwrap_err();
    assert!(error.to_string().contains("has 1 bits"), "{error}");
    let error = Decompose::new(Exact::new(), 40).sample(&qubo).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    let error = Decompose::new(Exact::new(), 0).sample(&qubo).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
}

/// A device that counts its calls, and fails once it has made `lasts` of them.
struct Metered {
    calls: Cell<usize>,
    lasts: usize,
}

impl Metered {
    fn lasting(lasts: usize) -> Self {
        let calls = Cell::new(0);
        Self { calls, lasts }
    }
}

impl Sampler for Metered {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        self.calls.set(self.calls.get() + 1);
        match self.calls.get() <= self.lasts {
            true => Exact::new().sample(qubo),
            false => Samples::new(qubo, []),
        }
    }
}

#[test]
fn obeys_a_cap_on_calls_even_when_nested() {
    let qubo = tables::whole(40, 0.5, 1);
    let device = Metered::lasting(usize::MAX);
    let capped = Decompose::new(&device, 8).max_calls(7);
    assert_eq!(capped.sample(&qubo).unwrap().calls(), 7);
    assert_eq!(device.calls.take(), 7);
    let nested = Decompose::new(Decompose::new(&device, 4).patience(1), 12).max_calls(30);
    assert_eq!(nested.sample(&qubo).unwrap().calls(), 30);
    assert_eq!(device.calls.take(), 30);
}

#[test]
fn keeps_what_earlier_calls_found_when_a_later_one_fails() {
    let qubo = tables::whole(40, 0.5, 1);
    let capped = Decompose::new(Exact::new(), 8).max_calls(5);
    let failing = Decompose::new(Metered::lasting(5), 8);
    assert_eq!(
        failing.sample(&qubo).unwrap().best(),
        capped.sample(&qubo).unwrap().best()
    );
}

#[test]
fn never_sends_a_table_without_terms() {
    let device = Metered::lasting(0);
    for bits in [0, 3, 30] {
        let flat = Qubo::new(bits, 2.0, []).unwrap();
        let samples = Decompose::new(&device, 8).sample(&flat).unwrap();
        assert_eq!((samples.best().energy(), device.calls.get()), (2.0, 0));
    }
}
