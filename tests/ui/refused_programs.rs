//! Programs that are valid on plain numbers, but whose effects would depend on decision variables.
//! Each gets one error. `macros/differential` holds the programs that are accepted.

#![allow(unused)]

use std::cell::Cell;
use std::fmt::Write;

struct Bill(i64);

impl Bill {
    fn add(&mut self, amount: i64) {
        self.0 += amount;
    }
}

fn clear(items: &mut Vec<i64>) {
    items.clear();
}

macro_rules! programs {
    ($x:ident $($body:block)*) => {
        fn functions($x: i64) -> Option<()> {
            $($body;)*
            None
        }

        fn models() {
            $({
                fn model() -> Option<()> {
                    qubo::qubo!({ let $x: Int<0, 3>; $body; });
                    None
                }
            })*
        }
    };
}

programs! {
    x
    { let mut bill = Bill(0); if x > 0 { bill.add(5); } }
    { let mut a = vec![2, 1]; if x > 0 { a.sort(); } }
    { let mut a = vec![x, x]; if x > 0 { a.pop(); } }
    { let mut a = vec![x]; if x > 0 { a.push(x); } }
    { let mut a = 0..3; if x > 0 { a.next(); } }
    { let mut a = vec![1]; if x > 0 { clear(&mut a); } }
    { let mut a = vec![1]; let r = &mut a; if x > 0 { clear(r); } }
    { let mut a = vec![1]; let r = &mut a; if x > 0 { let s = r; s.clear(); } }
    { let mut t = 0; let mut add = |v: i64| t += v; if x > 0 { (0..2).for_each(add); } }
    { let mut a = vec![1]; let _ = x > 0 && a.pop().is_some(); }
    { let mut a = vec![1]; let _ = (0..3).any(|i| a.pop().is_some() || x == i); }
    { let mut a = vec![1]; for i in (0..3).filter(|&i| x > i) { a.clear(); } }
    { let mut a = vec![1]; match x { 0 => a.clear(), _ => {} } }
    { let mut s = String::new(); if x > 0 { write!(s, "on"); } }
    { let count = Cell::new(0); if x > 0 { count.set(1); } }
    { if x > 0 { "a".parse::<i64>().ok()?; } }
    { if x > 0 { return None; } }
    { for i in 0..3 { let _ = x > i || continue; } }
    { 'all: for i in 0..3 { if x > i { for _ in 0..2 { break 'all; } } } }
    { let once = std::cell::OnceCell::new(); if x > 0 { once.set(1); } }
    { let most = std::sync::atomic::AtomicU8::new(0); if x > 0 { most.fetch_max(1, std::sync::atomic::Ordering::Relaxed); } }
}

fn main() {}
