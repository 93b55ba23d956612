use fearless_simd::Level;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::kernel::Sparsity;
use super::lane::{LaneFormat, Width};
use super::{Drive, Kernel, LANES, Oscillators, Replicas, Scanner, Temperature};
use crate::qubo::{Bit, TableBuilder};
use crate::samplers::adjacency::Adjacency;

const LAYOUTS: [Sparsity; 2] = [Sparsity::Sparse, Sparsity::Dense];

/// Every vector width that this machine has.
fn levels() -> Vec<Level> {
    let best = Level::new();
    let levels = [
        Some(best),
        Some(Level::baseline()),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        best.as_avx2().map(Level::Avx2),
    ];
    levels.into_iter().flatten().collect()
}

fn graph(bits: u32, mut weight: impl FnMut(u32, u32) -> f64) -> Adjacency {
    let mut table = TableBuilder::default();
    for (i, j) in (0..bits).flat_map(|i| (i..bits).map(move |j| (i, j))) {
        table.add(Bit::new(i as usize), Bit::new(j as usize), weight(i, j));
    }
    Adjacency::new(&table.finish(bits as usize))
}

/// A random table for each width of lane, with a temperature that keeps it moving.
fn tables() -> [(Adjacency, LaneFormat, f64); 5] {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let kinds = [
        (Width::I8, 2.0, 1.0),
        (Width::I16, 15.0, 1.0),
        (Width::I16, 300.0, 1.0),
        (Width::F32, 1e7, 1e6),
        (Width::F64, 1e7, 1.0),
    ];
    kinds.map(|(width, largest, resolution)| {
        let mut uniform = || f64::from(random.next_u32() as i32) / 2f64.powi(31);
        let graph = graph(45, |_, _| (largest * uniform()).round());
        let format = LaneFormat::of(&graph, resolution);
        assert_eq!(format.width, width);
        (graph, format, largest)
    })
}

/// Runs every pass, and returns the state and its energies.
fn exercise(kernel: &Kernel, bits: usize, temperature: f64) -> (Replicas, [f64; LANES]) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut replicas = Replicas::new(bits, None, &mut random);
    let mut oscillators = Oscillators::new(&replicas, &mut random);
    let mut sweeper = kernel.sweeper();
    let drive = Drive {
        time_step: 1.0,
        restoring: 0.5,
        coupling: 0.2 / temperature,
    };
    let ladder = std::array::from_fn(|lane| temperature * (1.0 + lane as f64 / 16.0));
    (0..10).for_each(|_| sweeper.bifurcate(&mut replicas, &mut oscillators, drive));
    for setting in [
        Temperature::Quench,
        Temperature::PerLane(&ladder),
        Temperature::Uniform(temperature),
    ] {
        sweeper.set_temperature(setting);
        assert!(sweeper.sweep(&mut replicas, random.next_u64()));
        sweeper.swap_with_next(&mut replicas, 0x1414_1414_1414_1414);
    }
    let energies = sweeper.energies(&mut replicas);
    (replicas, energies)
}

#[test]
fn every_vector_width_gives_the_same_states_and_the_true_energies() {
    for ((graph, format, temperature), layout) in
        (tables().iter()).flat_map(|t| LAYOUTS.map(|l| (t, l)))
    {
        let run = |level| {
            let kernel = Kernel::with(graph, *format, layout, level);
            exercise(&kernel, graph.num_bits(), *temperature)
        };
        let (replicas, energies) = run(Level::new());
        for (lane, energy) in energies.iter().enumerate() {
            let error = (energy - graph.energy(&replicas.read(lane))).abs();
            assert!(error < 1e-4 * temperature, "{format:?}, {layout:?}");
        }
        for level in levels() {
            let (other, other_energies) = run(level);
            assert_eq!((&other.0, other_energies), (&replicas.0, energies));
        }
    }
}

#[test]
fn sweeps_draw_from_the_boltzmann_distribution() {
    let graph = graph(4, |i, j| f64::from((3 * i + 5 * j + 1) % 7) - 3.0);
    let spell = |state: usize| [1, 2, 4, 8].map(|bit| state & bit != 0);
    let weight = |state| (-graph.energy(&spell(state)) / 2.0).exp();
    let total: f64 = (0..16).map(weight).sum();
    for setting in [
        Temperature::Uniform(2.0),
        Temperature::PerLane(&[2.0; LANES]),
    ] {
        for layout in LAYOUTS {
            let kernel = Kernel::with(&graph, LaneFormat::of(&graph, 1.0), layout, Level::new());
            let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
            let mut replicas = Replicas::new(4, None, &mut random);
            let mut sweeper = kernel.sweeper();
            sweeper.set_temperature(setting);
            let mut shares = [0.0; 16];
            for _ in 0..4000 {
                sweeper.sweep(&mut replicas, random.next_u64());
                for lane in 0..LANES {
                    let bits = replicas.0.iter().enumerate();
                    let state: u64 = bits.map(|(bit, word)| (word >> lane & 1) << bit).sum();
                    shares[state as usize] += 1.0 / (4000 * LANES) as f64;
                }
            }
            for (state, share) in shares.into_iter().enumerate() {
                assert!((share - weight(state) / total).abs() < 0.01);
            }
        }
    }
}

#[test]
fn lanes_are_as_narrow_as_the_fields_allow() {
    let format = |linear: f64, coupling: f64| {
        LaneFormat::of(
            &graph(2, |i, j| if i == j { linear } else { coupling }),
            1.0,
        )
    };
    assert_eq!(format(-127.0, 254.0).width, Width::I8);
    assert_eq!(format(-127.0, 255.0).width, Width::I16);
    assert_eq!(format(1.0, 32766.0).width, Width::I16);
    assert_eq!(format(1.0, 32767.0).width, Width::F32);
    assert_eq!(format(1.0, 1e9).width, Width::F64);
    assert_eq!(format(0.3, 0.7).width, Width::I8);
    assert_eq!(format(3e-40, 7e-40).width, Width::I8);
    assert!(format(3.0, 7.0).exact && !format(1e-40, 1.0).exact);
}

#[test]
fn scanner_finds_the_cheapest_allowed_move_at_every_width() {
    let (mut costs, mut handicaps) = ([5.0; 48], [0.0; 48]);
    (costs[3], costs[20], costs[41]) = (2.0, 1.0, 2.0);
    handicaps[20] = f64::INFINITY;
    for scanner in levels().into_iter().map(Scanner) {
        assert_eq!(scanner.cheapest(&costs, &handicaps, 0.0, 0), Some(3));
        assert_eq!(scanner.cheapest(&costs, &handicaps, 0.0, 9), Some(41));
        assert_eq!(scanner.cheapest(&costs, &handicaps, 1.5, 30), Some(20));
        assert_eq!(scanner.cheapest(&costs, &[f64::INFINITY; 48], 0.0, 0), None);
    }
}
