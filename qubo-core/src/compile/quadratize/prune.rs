//! Drops the products that a cover can do without.

use smallvec::SmallVec;

use super::cover::{Cover, Goal};
use super::monomials::Factors;
use crate::qubo::Bit;

/// Drops each product whose items can be written with other products or finished by an identity at
/// no extra cost. Later products go first, since they may be all that needs an earlier one.
pub(super) fn prune(cover: &mut Cover) {
    let mut users = vec![SmallVec::<[usize; 4]>::new(); cover.products.len()];
    for (index, item) in cover.items.iter().enumerate() {
        let products = item.factors.iter().filter_map(|&f| cover.index(f));
        products.for_each(|product| users[product].push(index));
    }
    // A product that is a factor of another stays for as long as that one does.
    let mut pinned = vec![false; cover.products.len()];
    for product in (0..cover.products.len()).rev() {
        let factorings = (!pinned[product]).then(|| without(cover, product, &users[product]));
        let Some(factorings) = factorings.flatten() else {
            let factors = cover.products[product].into_iter().flatten();
            (factors.filter_map(|factor| cover.index(factor))).for_each(|k| pinned[k] = true);
            continue;
        };
        cover.drop_product(product);
        for (index, factors) in factorings {
            let products = factors.iter().filter_map(|&f| cover.index(f));
            products.for_each(|product| users[product].push(index));
            cover.items[index].factors = factors;
        }
    }
}

/// New factors for the `users` of a product, if none needs it and none costs more.
fn without(cover: &Cover, product: usize, users: &[usize]) -> Option<Vec<(usize, Factors)>> {
    let unwanted = cover.first + product;
    let current = (users.iter()).filter(|&&index| cover.items[index].factors.contains(&unwanted));
    let respelt = current.map(|&index| {
        let item = &cover.items[index];
        let factors = (item.goal != Goal::Name).then(|| respell(cover, &item.factors, unwanted))?;
        (item.goal.bits(factors.len()) <= item.bits()).then_some((index, factors))
    });
    respelt.collect()
}

/// The fewest factors that a short search finds for the same product, `unwanted` not among them.
fn respell(cover: &Cover, factors: &[Bit], unwanted: Bit) -> Factors {
    let open = |is_opened: &dyn Fn(Bit) -> bool| {
        let mut opened = Factors::new();
        for &factor in factors {
            match cover.index(factor).and_then(|k| cover.products[k]) {
                Some(pair) if is_opened(factor) => opened.extend(pair),
                _ => opened.push(factor),
            }
        }
        opened
    };
    let all = open(&|_| true);
    if all.len() > 4 {
        return open(&|factor| factor == unwanted);
    }
    let find = |a, b| cover.find(a, b).filter(|&product| product != unwanted);
    let mut best = all.clone();
    for (place, &a) in all.iter().enumerate() {
        for &b in &all[place + 1..] {
            let Some(product) = find(a, b) else { continue };
            let mut rest: Factors = all.iter().copied().filter(|&f| f != a && f != b).collect();
            if let [c, d] = *rest
                && let Some(other) = find(c, d)
            {
                rest = Factors::from_slice(&[other]);
            }
            rest.push(product);
            if rest.len() < best.len() {
                best = rest;
            }
        }
    }
    best
}
