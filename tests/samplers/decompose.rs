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
