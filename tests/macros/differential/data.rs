//! Integer arithmetic, casts, and the data that variables pick.

use std::collections::{HashMap, HashSet};

use super::Size;

#[derive(Clone)]
struct City {
    name: String,
    at: (i64, i64),
    kind: Size,
    tolls: Vec<i64>,
}

impl City {
    fn distance(&self, other: &Self) -> i64 {
        (self.at.0 - other.at.0).abs() + (self.at.1 - other.at.1).abs()
    }
}

fn cities() -> Vec<City> {
    let city = |(name, at, kind): (&str, _, _)| City {
        name: name.into(),
        at,
        kind,
        tolls: vec![name.len() as i64, 2],
    };
    [
        ("Ay", (0, 0), Size::L),
        ("Brest", (3, 1), Size::S),
        ("Caen", (1, 7), Size::L),
    ]
    .map(city)
    .into()
}

fn apart(a: &City, b: &City) -> i64 {
    a.distance(b).pow(2)
}

fn letters(name: &str) -> usize {
    name.len()
}

fn weight(size: Size) -> i64 {
    size as i64 * 4
}

fn gap(a: usize, b: usize) -> usize {
    a.abs_diff(b) + a
}

const W: [i64; 4] = [4, -1, 7, 2];
const HOLES: [Option<i64>; 4] = [Some(3), None, Some(2), Some(8)];
const ROADS: [[Option<i64>; 3]; 3] = [
    [None, Some(1), Some(4)],
    [Some(2), None, Some(6)],
    [Some(9), Some(5), None],
];

programs! {
    [x y b size v p require]

    division_before_a_term { let mut left = 7; left /= 2; left -= x; left }
    division_after_data_arithmetic { let mut t = 3; t *= 5; t -= 2; t = t / 4; t += y; t }
    negative_division { let mut t = -7; t /= 2; t *= x; t }
    division_of_floats { let mut t = 7.0; t /= 2.0; t += x as f64; t }
    division_of_an_item { [x, 7][1] / 2 + y }
    division_in_a_closure { let half = |a| a / 2; half(7) + half(2 * x) }
    division_by_a_remainder { let mut t = 17; t %= 10; t = -t / 2; t + { t += x; t } }
    division_after_functions { let a = [x, -7]; a[1].abs().max(3).pow(2) / 10 + a[0] }
    division_of_a_sum { let a = [3, 4, x]; a[..2].iter().sum::<i64>() / 2 + a[2] }
    division_after_a_data_branch { let n = 0; (if n > 0 { x } else { 7 }) / 2 + y }
    division_after_a_cast { [x, 7][1] as f64 / 2.0 }
    division_in_a_fold { (0..2).fold(9, |t, i| if i == 0 { t / 2 } else { t + x }) }
    div_euclid { y.div_euclid(2) + 10 * x.div_euclid(2) }
    rem_euclid { y.rem_euclid(3) + 10 * (y % 2) }
    pow { y.pow(3) + 2_i64.pow(x as u32) }
    round { (y as f64 / 4.0).round() + (x as f64 * 0.5).round() }
    ceil_and_floor { (y as f64 / 3.0).ceil() - (y as f64 / 3.0).floor() }
    hypot { (x as f64).hypot(y as f64) }
    clamp { (x + y).clamp(0, 2) }

    cast_to_float { x as f64 * 0.5 + y as f32 as f64 }
    cast_of_a_bit { b as i64 * 3 + b as usize as i64 }
    cast_of_a_negated_bit { !b as i64 * 3 + x }
    cast_of_a_condition { (x > y) as i32 * 4 }
    cast_cuts_a_fraction { (y as f64 * 0.75) as i64 }
    cast_saturates { (y as f64 * 150.5) as u8 }
    cast_under_a_guard { if y >= 0 { W[y as usize] } else { 0 } }
    cast_before_its_requirement { let n = (x + y) as u32; require(x + y >= 0); n }
    from_a_bit { i64::from(b) + i64::from(x > 1) }
    cast_of_data_flags { let on = [true, false, true]; (0..3).map(|i| on[i] as i64 * v[i]).sum::<i64>() }

    range_contains { (1..3).contains(&x) as i64 + (-1..=1).contains(&y) as i64 * 2 }
    named_range_contains { let window = 2..; window.contains(&x) as i64 }
    list_contains { [0, 3].contains(&x) as i64 }
    set_contains { HashSet::from([-2, 1]).contains(&y) as i64 }
    variables_contain { v.contains(&2) as i64 + 2 * v.contains(&x) as i64 }

    lookup { W[x as usize] }
    lookup_of_a_lookup { let next = [2, 0, 3, 1]; W[next[x as usize]] }
    lookup_of_variables { v[p[0]] - v[p[2]] }
    lookup_of_flags { let open = [true, false, false, true]; if open[x as usize] { y } else { 5 } }
    lookup_in_two_dimensions { let d = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]; d[p[0]][p[1]] * d[1][p[2]] }
    lookup_in_three_dimensions { let d = [[[1, 2], [3, 4], [0, 9]]; 3]; d[p[0]][p[1]][b as usize] }
    lookup_twice_by_one_index { let d = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]; d[p[0]][p[0]] }
    lookup_of_a_row { let d = [[1, 2], [4, 5], [7, 9]]; d[p[0]].iter().sum::<i64>() }
    lookup_against_data { let limit = 3; (W[x as usize] <= limit) as i64 }
    scatter { let mut load = [0; 3]; for i in 0..3 { load[v[i] as usize] += W[i]; } load[0] * load[2] }
    scatter_under_if { let mut load = [0; 3]; if b { load[p[0]] -= x; } load[1] }
    field { let c = cities(); c[p[0]].at.1 + c[p[1]].tolls[0] }
    reference_to_an_item { let c = cities(); let it = &c[p[1]]; it.at.0 * it.at.1 + it.name.len() as i64 }
    destructured_item { let c = cities(); let (east, north) = c[p[0]].at; east - north }
    destructured_struct { let c = cities(); let City { at, kind, .. } = &c[p[0]]; at.1 + kind.price() }
    method_of_two_items { let c = cities(); (0..2).map(|t| c[p[t]].distance(&c[p[t + 1]])).sum::<i64>() }
    method_of_fixed_and_picked { let c = cities(); c[0].distance(&c[p[1]]) + c[p[2]].distance(&c[1]) }
    function_of_two_items { let c = cities(); apart(&c[p[0]], &c[p[2]]) }
    function_of_named_items { let c = cities(); let (from, to) = (&c[p[0]], &c[p[1]]); apart(from, to) }
    function_of_a_field { let c = cities(); letters(&c[p[0]].name) as i64 + weight(c[p[1]].kind) }
    function_of_indices { gap(p[0], p[1]) }
    closure_of_indices { let d = |i: usize, j: usize| W[i] * W[j + 1]; d(p[0], p[1]) + d(0, p[2]) }
    closure_of_an_item { let c = cities(); let north = |it: &City| it.at.1; north(&c[p[0]]) }
    chain_on_an_item { let c = cities(); c[p[0]].tolls.iter().map(|t| t * t).sum::<i64>() }
    method_as_a_condition { let c = cities(); if c[p[0]].name.starts_with('B') { x } else { 9 } }
    text_compared { let c = cities(); (c[p[0]].name == "Caen") as i64 }
    fields_compared { let c = cities(); (c[p[0]].kind == c[p[1]].kind) as i64 }
    map_by_a_term { let m = HashMap::from([(0, 5), (1, 6), (2, 1), (3, 0)]); m[&x] }
    matrix_by_terms { let q = nalgebra::Matrix3::from_fn(|i, j| (i * i + j) as f64); q[(p[0], p[1])] + q[(1, 2)] }
    if_let_on_an_item { if let Some(w) = HOLES[x as usize] { w * y } else { 9 } }
    match_on_an_item { match HOLES[x as usize] { Some(w) if w > 2 => w, Some(_) => y, None => 0 } }

    entry_behind_a_domain { HOLES[2 * b as usize].unwrap() }
    entry_behind_a_requirement { require(x != 1); HOLES[x as usize].unwrap() }
    entry_behind_an_if { if x != 1 { HOLES[x as usize].unwrap() } else { 0 } }
    entry_behind_a_flag { if HOLES[x as usize].is_some() { HOLES[x as usize].unwrap() } else { y } }
    entry_behind_an_and { (b && x >= 2 && HOLES[x as usize].unwrap() > 2) as i64 }
    entry_behind_a_filter { v.iter().filter(|&&a| a != 1).map(|&a| HOLES[a as usize].unwrap()).sum::<i64>() }
    entry_behind_a_permutation { ROADS[p[0]][p[1]].unwrap() }
    entry_behind_a_pair { if v[0] != v[1] { ROADS[v[0] as usize][v[1] as usize].unwrap() } else { 0 } }

    choice_compared { (size == Size::M) as i64 + 2 * (Size::L != size) as i64 }
    choice_ordered { (size >= Size::M) as i64 }
    choice_against_a_reference { Size::ALL.iter().map(|s| (&size == s) as i64 * s.price()).sum::<i64>() }
    choice_method { size.price() * x }
    choice_method_as_a_condition { let mut t = 0; if size.is_big() { t += 4; } t }
    choice_chain { size.name().len() }
    choice_text { (size.name() == "large") as i64 }
    choice_function { weight(size) + y }
    choice_closure { let is_small = |s| s == Size::S; is_small(size) as i64 }
    choice_cast { W[size as usize] }
    choice_as_a_key { let m = HashMap::from([(Size::S, 1), (Size::M, 5), (Size::L, 2)]); m[&size] }
    choice_in_get { let m = HashMap::from([(Size::M, 5)]); m.get(&size).copied().unwrap_or(1) }
    choice_contained { [Size::S, Size::L].contains(&size) as i64 }
    choice_against_an_item { let c = cities(); (c[p[0]].kind == size) as i64 }
    choice_matched { match size { Size::S => 1, Size::M => x, Size::L => y * y } }
    choice_matched_with_effects { let mut t = 0; match size { Size::S => t += x, Size::M => require(b), Size::L => {} } t }
    choice_matched_in_a_pair { match (size, b) { (Size::S, _) => 1, (Size::M | Size::L, true) => 2, _ => x } }
    choice_matches { matches!(size, Size::S | Size::M) as i64 }
}
