//! Mutation, branches, closures, iterators and early exits.

use std::collections::HashMap;

struct Bill(i64);

impl Bill {
    fn add(&mut self, amount: i64) {
        self.0 += amount;
    }

    fn total(&self) -> i64 {
        self.0
    }
}

fn length(items: &[i64]) -> i64 {
    items.len() as i64
}

programs! {
    [x y b size v p require]

    assignment { let mut t = 1; if x > 1 { t = 5; } t }
    assignment_in_both_branches { let mut t = 1; if b { t = 5; } else { t = y; } t }
    addition { let mut t = 1; if x > y { t += 5; } t }
    subtraction { let mut t = 1; if x != y { t -= x; } else { t += 9; } t }
    multiplication { let mut t = 3; if y < 0 { t *= x; } t }
    remainder { let mut t = 7; if b { t %= x + 2; } t }
    nested_ifs { let mut t = 0; if b { t += 1; if x > 1 { t += 10; } else { t *= 3; } } t }
    else_if_chain { let mut t = 0; if y < 0 { t = 1; } else if y == 0 { t = 2; } else if b { t = 3; } t }
    assignment_then_test { let mut t = x; if t > 1 { t -= 2; } if t == 1 { t = 9; } t }
    flag { let mut seen = false; for &a in v { if a == 2 { seen = true; } } seen as i64 }
    flag_from_data { let on = true; let mut seen = false; if b { seen = on; } if seen { 4 } else { 1 } }
    flag_with_or { let mut seen = false; for &a in v { seen |= a == 1; } seen as i64 }
    flag_with_and_under_if { let mut all = true; if b { all &= x > 1; } all as i64 }
    running_maximum { let mut best = 0; for &a in v { if a > best { best = a; } } best }
    position_of_maximum { let (mut best, mut at) = (-1, 0); for i in 0..3 { if v[i] > best { best = v[i]; at = i; } } at }
    inner_variable_stays_plain { let mut t = 0; if b { let mut k = 7; k /= 2; t += k; } t }
    inner_list_may_grow { let mut t = 0; if b { let mut w = vec![1]; w.push(4); w.sort(); t += w[1]; } t }
    inner_struct_may_change { let mut t = 0; if x > 1 { let mut bill = Bill(1); bill.add(4); t += bill.0; } t }
    outer_struct_may_be_read { let mut bill = Bill(1); bill.add(2); if b { bill.total() } else { 0 } }
    outer_list_may_be_moved { let w = vec![1_i64, 2]; let mut t = 0; if b { t += w.into_iter().sum::<i64>(); } t }
    outer_iterator_may_be_consumed { let r = 0..4_i64; let mut t = 0; if b { t += r.map(|i| i * i).sum::<i64>(); } t }
    mutable_reference_may_be_read { let mut w = vec![1, 2]; let r = &mut w; if b { length(r) + r[1] } else { 0 } }
    generic_result_under_if { let text = "12"; let mut t = 0; if b { let n: i64 = text.parse().unwrap(); t += n; } t }
    format_under_if { let n = 120; if b { format!("{n}").len() } else { 0 } }
    element_assignment { let mut w = [0, 0]; if b { w[0] = 3; } else { w[1] = x; } w[0] - 2 * w[1] }
    nested_element { let mut w = vec![vec![1; 2]; 2]; if x > 0 { w[1][0] += y; } w[1][0] + w[0][0] }
    map_entry { let mut m = HashMap::new(); for i in 0..3 { if v[i] > 0 { *m.entry(i % 2).or_insert(0) += v[i]; } else { *m.entry(i % 2).or_insert(0) -= 1; } } m[&0] * m[&1] }
    swap { let mut a = [x, y]; if a[0] > a[1] { a.swap(0, 1); } a[1] - a[0] }
    swap_without_semicolon { let mut a = [x, y]; if b { a.swap(0, 1) } a[1] }
    bubble_sort { let mut a = v.to_vec(); for _ in 0..2 { for i in 0..2 { if a[i] > a[i + 1] { a.swap(i, i + 1); } } } a[0] + 3 * a[1] + 9 * a[2] }
    reverse { let mut a = v.to_vec(); if b { a.reverse(); } a[0] }
    reverse_of_data { let mut a = [1, 2, 3]; if x > 1 { a.reverse(); } a[0] }
    reverse_of_a_part { let mut a = [1, 2, 3]; if x > 1 { a[1..].reverse(); } a[0] + 4 * a[1] }
    rotate_left { let mut a = vec![1, x, 5]; if y > 0 { a.rotate_left(1); } a[0] }
    rotate_right { let mut a = vec![1, 2, 5]; if y > 0 { a.rotate_right(1); } else { a.swap(0, 1); } a[0] }
    fill { let mut a = [1, 2]; if b { a.fill(7); } a[0] + a[1] }
    fill_with_a_term { let mut a = vec![1, 2]; if b { a.fill(y); } a[0] + a[1] }
    swap_by_tuple { let (mut a, mut c) = (x, y); if a > c { (a, c) = (c, a); } c - a }
    assignment_of_a_tuple { let mut pair = (0, 1); if b { pair = (x, y); } pair.0 - pair.1 }
    assignment_of_an_array { let mut a = [0, 1]; if b { a = [x, 4]; } a[0] * a[1] }

    and_guards_an_assignment { let mut t = 0; if x > 0 && { t += 5; true } {} t }
    or_guards_an_assignment { let mut t = 0; let _ = x > 0 || { t += 5; false }; t }
    and_then_or { let mut t = 0; let c = (b && { t += 1; x > 1 }) || { t += 10; y > 0 }; t + 100 * c as i64 }
    long_and { let mut t = 0; let _ = b && { t += 1; x > 0 } && { t *= 3; y > 0 } && { t -= 7; true }; t }
    or_guards_a_requirement { require(x > 0 || { require(y <= 0); true }); x + y }
    and_guards_a_requirement { let _ = b && { require(x == 2); true }; x }
    data_short_circuits { let mut t = 0; let n = 0; if n > 0 && { t += 5; x > 0 } { t += 1; } t + x }
    and_guards_a_division { (x != 0 && 6.0 / x as f64 > 2.5) as i64 }
    any_stops_at_the_first { let mut n = 0; let _ = v.iter().any(|&a| { n += 1; a == 2 }); n }
    all_stops_at_the_first { let mut n = 0; let ok = v.iter().all(|&a| { n += a; a > 0 }); n + 10 * ok as i64 }
    any_stops_the_map_before_it { let mut n = 0; let _ = (0..4).map(|i| { n += 1; i }).any(|i| x == i); n }
    any_guards_a_requirement { let _ = v.iter().any(|&a| { require(a <= 1); a == 1 }); v[2] }
    all_guards_a_requirement { let _ = v.iter().all(|&a| { require(a != 1); a == 0 }); v[1] }
    any_of_nothing { v[..0].iter().any(|&a| a > 0) as i64 + x }
    nested_quantifiers { let mut n = 0; let _ = (0..2).all(|i| (0..3).any(|j| { n += 1; v[j] == i })); n }

    requirement_under_if { if b { require(x <= 1); } else { require(x >= 2); } x }
    requirement_in_a_loop { for i in 0..2 { if v[i] > 0 { require(v[i + 1] < v[i]); } } v[2] }
    requirement_in_a_closure { let cap = |a| require(a <= 1); if b { cap(x); } x }
    requirements_as_branches { let cap = |a, top| require(a <= top); if b { cap(x, 1) } else { cap(y, 0) }; x + y }

    closure_on_both { let square = |a| a * a; square(x) + square(3) }
    closure_with_a_branch { let relu = |a| if a > 0 { a } else { 0 }; relu(y) + relu(x - 2) }
    closure_that_accumulates { let mut t = 0; let mut add = |a| t += a; add(x); add(y); t }
    closure_with_a_guarded_assignment { let mut t = 0; let mut add = |a| if a > 1 { t += a; }; add(x); add(y); t }
    closure_defined_under_if { let mut t = 0; if b { let mut add = |a: i64| t += a; add(2); add(3); } t }
    inline_closure_under_if { let mut t = 0; if b { [1, 2].iter().for_each(|a| t += a); } t }
    pure_closure_under_if { let w = [4, 6]; let at = |i: usize| w[i]; if b { at(1) } else { (0..2).map(at).sum::<i64>() } }
    closure_that_returns_early { let f = |i: usize| { if i == 0 { return 7; } v[i] }; f(0) + f(2) }
    return_inside_a_guarded_closure { if b { let f = |i: i64| { if i == 0 { return 7; } i }; f(0) + f(2) } else { x } }
    question_mark_inside_a_guarded_closure { if b { let f = |s: &str| Some(s.parse::<i64>().ok()? + 1); f("4").unwrap_or(0) } else { x } }

    break_on_data { let mut t = 0; for i in 0..3 { if i == 2 { break; } t += v[i]; } t }
    continue_on_data { let mut t = 0; for i in 0..3 { if i == 1 { continue; } t += v[i]; } t }
    break_inside_a_branch { let mut t = 0; if b { for i in 0..9 { if i == 3 { break; } t += x; } } t }
    label_inside_a_branch { let mut t = 0; if b { 'rows: for i in 0..3 { for j in 0..3 { if j > i { continue 'rows; } t += 1; } } } t }
    loop_inside_a_branch { let mut t = 0; if x > 1 { let mut n = 9; while n > 0 { n /= 2; t += 1; } } t }
    loop_with_a_value { let mut n = 0; let k = loop { n += 3; if n > 7 { break n; } }; k * x }
    labelled_block { let n = 2; x + 'found: { if n > 5 { break 'found 1; } 4 } }

    sum { v.iter().sum::<i64>() }
    product { v.iter().map(|a| a + 1).product::<i64>() }
    fold { v.iter().fold(0, |t, a| 3 * t + a) }
    fold_with_a_branch { v.iter().fold(0, |t, &a| if a == 0 { 0 } else { t + a }) }
    extremes { v.iter().max().unwrap() - v.iter().min().unwrap() }
    windows { v.windows(2).map(|w| (w[0] - w[1]).abs()).sum::<i64>() }
    zip_and_rev { v.iter().zip(v.iter().rev()).map(|(a, c)| a * c).sum::<i64>() }
    chain { v.iter().chain(&[5]).map(|a| a * a).sum::<i64>() }
    filter_count { v.iter().filter(|&&a| a > 0).count() }
    filter_sum { v.iter().filter(|&&a| a != 1).sum::<i64>() }
    filter_map_sum { (0..3).filter(|&i| v[i] > 0).map(|i| [3, 5, 9][i]).sum::<i64>() }
    filter_product { v.iter().filter(|&&a| a > 0).map(|a| a + 1).product::<i64>() }
    filter_twice { v.iter().enumerate().filter(|(_, a)| **a > 0).filter(|(i, _)| *i != 1).map(|(i, a)| i as i64 + a).sum::<i64>() }
    filter_after_map { v.iter().map(|a| a + y).filter(|&a| a > 0).map(|a| a * a).filter(|&a| a < 9).count() }
    filter_guards_a_division { v.iter().filter(|&&a| a != 0).map(|&a| 1.0 / a as f64).sum::<f64>() }
    filter_guards_an_assignment { let mut n = 0; let t: i64 = v.iter().filter(|&&a| a == 2).map(|a| { n += 1; a }).sum(); t + 10 * n }
    filter_guards_a_requirement { v.iter().copied().filter(|&a| a > 0).for_each(|a| require(a >= x)); x }
    filter_all { v.iter().filter(|&&a| a > 0).all(|&a| a == x) as i64 }
    filter_any { v.iter().filter(|&&a| a < 2).copied().any(|a| a == x) as i64 }
    filter_in_a_loop { let mut t = 0; for i in (0..3).filter(|&i| v[i] == 1) { t = 2 * t + i; } t }
    filter_kept_in_a_name { let on = (0..3).filter(|&i| v[i] > 0); on.map(|i| i * i).sum::<usize>() }

    if_gives_a_tuple { let (a, c) = if b { (x, 1) } else { (2, y) }; a * 5 + c }
    if_gives_a_tuple_of_data { let (a, c) = if x > y { (1, 2.5) } else { (4, 0.5) }; a as f64 * c }
    if_gives_a_named_tuple { let (low, high) = ((1, 2), (5, 9)); let pair = if b { low } else { high }; pair.1 - pair.0 }
    if_gives_a_number_and_a_flag { let (a, ok) = if b { (x, y > 0) } else { (1, true) }; if ok { a } else { -1 } }
    if_gives_an_array { let a = if b { [x, y] } else { [y, 3] }; a[0] - 2 * a[1] }
    if_gives_data_flags { let (on, off) = (true, false); let c = if b { on } else { off }; if c { x } else { y } }
    if_gives_a_condition { (if b { x > 1 } else { y > 1 }) as i64 }
    match_on_literals { match x { 0 => 5, 1 => y, _ => 9 } }
    match_on_alternatives { match y { -2 | 2 => 1, 0 => x, _ => 7 } }
    match_on_ranges { match x + y { ..0 => 1, 0..=1 => 2, 2..4 => 3, _ => 4 } }
    match_with_a_binding { match x - y { 0 => 1, d @ 1..=2 => d * d, d => -d } }
    match_with_a_guard { match x { 0 if b => 1, n if n > y => n + 10, _ => 3 } }
    match_on_a_constant { const TOP: i64 = 3; match x { TOP => 1, _ => 0 } }
    match_on_a_bit { match b { true => x, false => y } }
    match_on_a_condition { match x > y { false => 2, true => 5 } }
    match_on_a_pair { match (x, b) { (0, _) => 1, (_, true) => 2, (n, false) => n * 3 } }
    match_with_an_unreachable_arm { match x { 0 | 1 => 4, 2 => 6, 3 => 1, _ => unreachable!() } }
    match_with_effects { let mut t = 0; match y { 0 => t += 1, 1 => require(x > 1), _ => { t = x; } } t }
    match_gives_a_tuple { let (a, c) = match x { 0 => (1, y), _ => (x, 2) }; a * c }
    matches { matches!(x, 1 | 3) as i64 + matches!(y, n if n < 0) as i64 }
}
