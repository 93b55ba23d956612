//! The equations of motion of discrete simulated bifurcation (Goto et al. 2021).

use rand_xoshiro::rand_core::Rng;

use super::lane::{Lane, nearest_short};
use super::replicas::{LANES, Replicas};

/// Positions and momenta are stored in 16 bits, which halves the memory. This is the wall at 1.
const WALL: f32 = 8192.0;

/// The forces during one step.
#[derive(Clone, Copy)]
pub(in crate::samplers) struct Drive {
    pub(in crate::samplers) time_step: f32,
    /// The pull towards 0, which falls from 1 to 0 over a run.
    pub(in crate::samplers) restoring: f32,
    /// The force per unit of field.
    pub(in crate::samplers) coupling: f64,
}

/// A particle between two walls for each bit and lane. A bit is on while its position is positive.
pub(in crate::samplers) struct Oscillators {
    positions: Vec<[i16; LANES]>,
    momenta: Vec<[i16; LANES]>,
    /// The signs of the positions.
    pub(super) signs: Vec<u64>,
}

impl Oscillators {
    /// Near 0, on the sides that `replicas` give, with small random momenta.
    pub(in crate::samplers) fn new(replicas: &Replicas, random: &mut impl Rng) -> Self {
        let side = |word: u64, lane: usize| if word >> lane & 1 == 1 { 400 } else { -400 };
        let position = |&word| std::array::from_fn(|lane| side(word, lane));
        let momentum = |_| {
            let mut bytes = [0; LANES];
            random.fill_bytes(&mut bytes);
            bytes.map(|byte| 6 * i16::from(byte) - 765)
        };
        Self {
            positions: replicas.0.iter().map(position).collect(),
            momenta: replicas.0.iter().map(momentum).collect(),
            signs: replicas.0.clone(),
        }
    }

    /// Moves one bit's particles in `field`, whose lanes stand for `unit` each. Returns the
    /// positions.
    #[inline(always)]
    pub(super) fn advance<T: Lane>(
        &mut self,
        bit: usize,
        field: &[T; LANES],
        unit: f64,
        drive: Drive,
    ) -> &[i16; LANES] {
        let coupling = (drive.coupling * unit) as f32 * WALL;
        let (mut positions, mut momenta) = (self.positions[bit], self.momenta[bit]);
        for lane in 0..LANES {
            let (position, momentum) = (f32::from(positions[lane]), f32::from(momenta[lane]));
            let force = -drive.restoring * position - coupling * field[lane].to_f32();
            let momentum = momentum + drive.time_step * force;
            let position = position + drive.time_step * momentum;
            // The walls are inelastic, which also keeps the momentum within 16 bits.
            let inside = position.abs() < WALL;
            positions[lane] = nearest_short(if inside {
                position
            } else {
                WALL.copysign(position)
            });
            momenta[lane] = nearest_short(if inside { momentum } else { 0.0 });
        }
        (self.positions[bit], self.momenta[bit]) = (positions, momenta);
        &self.positions[bit]
    }
}
