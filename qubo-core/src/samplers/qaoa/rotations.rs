//! The vector kernels of the simulator. No sum is reordered or fused, so every vector width gives
//! the same result.

use std::array::from_fn;

use fearless_simd::{Simd, SimdBase, f64x8};
use nalgebra::Complex;

/// The qubits that tell the lanes of a vector apart.
pub(super) const LANE_QUBITS: usize = 3;
pub(super) const LANES: usize = 1 << LANE_QUBITS;

/// Eight amplitudes: their real parts, and then their imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Octet(pub(super) [[f64; LANES]; 2]);

impl Octet {
    pub(super) fn from_fn(amplitude: impl Fn(usize) -> Complex<f64>) -> Self {
        let amplitudes: [_; LANES] = from_fn(amplitude);
        Self([amplitudes.map(|z| z.re), amplitudes.map(|z| z.im)])
    }

    #[inline(always)]
    pub(super) fn probabilities(&self) -> [f64; LANES] {
        let [re, im] = &self.0;
        from_fn(|lane| re[lane] * re[lane] + im[lane] * im[lane])
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [f64x8<S>; 2] {
        [
            f64x8::load_array(simd, self.0[0]),
            f64x8::load_array(simd, self.0[1]),
        ]
    }
}

#[inline(always)]
fn times<S: Simd>([a, b]: [f64x8<S>; 2], [c, d]: [f64x8<S>; 2]) -> [f64x8<S>; 2] {
    [a * c - b * d, a * d + b * c]
}

/// The phases of a block of amplitudes, as a product of three factors.
pub(super) struct Phases<'a> {
    pub(super) per_amplitude: &'a [Octet],
    pub(super) per_octet: &'a [Complex<f64>],
    pub(super) per_lane: Octet,
    /// Whether the amplitudes become the phases, rather than being multiplied by them.
    pub(super) replace: bool,
}

/// Applies `phases`, and then `[[1, −tangent], [tangent, 1]]` to every qubit within `block`.
#[inline(always)]
pub(super) fn turn_block<S: Simd>(simd: S, block: &mut [Octet], phases: &Phases, tangent: f64) {
    let per_lane = phases.per_lane.load(simd);
    let signed = |bit: usize| from_fn(|lane| if lane & bit == 0 { -tangent } else { tangent });
    let tangents = [1, 2, 4].map(signed);
    let tangents = [0, 1, 2].map(
        #[inline(always)]
        |qubit| f64x8::load_array(simd, tangents[qubit]),
    );
    for ((octet, own), shared) in block
        .iter_mut()
        .zip(phases.per_amplitude)
        .zip(phases.per_octet)
    {
        let shared = [f64x8::splat(simd, shared.re), f64x8::splat(simd, shared.im)];
        let mut value = times(times(own.load(simd), per_lane), shared);
        if !phases.replace {
            value = times(value, octet.load(simd));
        }
        for (part, mut v) in octet.0.iter_mut().zip(value) {
            v += tangents[0] * partners::<S, 1>(simd, v);
            v += tangents[1] * partners::<S, 2>(simd, v);
            v += tangents[2] * partners::<S, 4>(simd, v);
            *part = v.to_array();
        }
    }
    let mut stride = 1;
    while stride < block.len() {
        let ways = (block.len() / stride).min(8);
        for group in block.chunks_exact_mut(ways * stride) {
            turn_across(simd, group.chunks_exact_mut(stride), tangent);
        }
        stride *= ways;
    }
}

/// In each lane, the value of the lane that differs from it in `BIT`.
#[inline(always)]
fn partners<S: Simd, const BIT: usize>(simd: S, values: f64x8<S>) -> f64x8<S> {
    let values = values.to_array();
    f64x8::load_array(
        simd,
        from_fn(
            #[inline(always)]
            |lane| values[lane ^ BIT],
        ),
    )
}

/// Applies `[[1, −tangent], [tangent, 1]]` to the qubits that tell 2, 4 or 8 `parts` apart.
#[inline(always)]
pub(super) fn turn_across<'a, S: Simd>(
    simd: S,
    parts: impl ExactSizeIterator<Item = &'a mut [Octet]>,
    tangent: f64,
) {
    match parts.len() {
        2 => butterflies::<S, 2>(simd, parts, tangent),
        4 => butterflies::<S, 4>(simd, parts, tangent),
        _ => butterflies::<S, 8>(simd, parts, tangent),
    }
}

#[inline(always)]
fn butterflies<'a, S: Simd, const WAYS: usize>(
    simd: S,
    mut parts: impl Iterator<Item = &'a mut [Octet]>,
    tangent: f64,
) {
    let mut parts: [_; WAYS] = from_fn(
        #[inline(always)]
        |_| parts.next().unwrap_or_default(),
    );
    let tangent = f64x8::splat(simd, tangent);
    for index in 0..parts[0].len() {
        for half in 0..2 {
            let mut values = [tangent; WAYS];
            for (value, part) in values.iter_mut().zip(&parts) {
                *value = f64x8::load_array(simd, part[index].0[half]);
            }
            turn_pairs::<S, WAYS, 1>(&mut values, tangent);
            turn_pairs::<S, WAYS, 2>(&mut values, tangent);
            turn_pairs::<S, WAYS, 4>(&mut values, tangent);
            for (value, part) in values.iter().zip(&mut parts) {
                part[index].0[half] = value.to_array();
            }
        }
    }
}

#[inline(always)]
fn turn_pairs<S: Simd, const WAYS: usize, const BIT: usize>(
    values: &mut [f64x8<S>; WAYS],
    tangent: f64x8<S>,
) {
    for off in 0..WAYS {
        if off & BIT == 0 && BIT < WAYS {
            let (a, b) = (values[off], values[off | BIT]);
            (values[off], values[off | BIT]) = (a - tangent * b, b + tangent * a);
        }
    }
}

/// The sum of probability times energy, where an energy is the sum of three parts.
#[inline(always)]
pub(super) fn weigh<S: Simd>(
    simd: S,
    block: &[Octet],
    per_amplitude: &[[f64; LANES]],
    per_octet: &[f64],
    per_lane: [f64; LANES],
) -> f64 {
    let per_lane = f64x8::load_array(simd, per_lane);
    let mut sums = f64x8::splat(simd, 0.0);
    for ((octet, &own), &shared) in block.iter().zip(per_amplitude).zip(per_octet) {
        let [re, im] = octet.load(simd);
        sums += (re * re + im * im) * (f64x8::load_array(simd, own) + per_lane + shared);
    }
    sums.to_array().iter().sum()
}
