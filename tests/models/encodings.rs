//! Each encoding spells exactly its domain.

use std::collections::{BTreeSet, HashSet};

use qubo::{Builder, Domain, Encoding, Model, qubo};

use crate::support::{Outcome, assert_optimum, minima};

fn free_variable(domain: Domain) -> Result<Model<i64>, qubo::Error> {
    let builder = Builder::new();
    let x = builder.variable("x", domain);
    builder.finish(move |values| values.int(x))
}

/// The values at the minima of a model without an objective.
fn spelt(model: &Model<i64>) -> Result<BTreeSet<i64>, qubo::Error> {
    minima(model.qubo()?)
        .1
        .iter()
        .map(|bits| Ok(*model.decode(bits)?))
        .collect()
}

#[test]
fn every_encoding_spells_the_domain_in_its_number_of_bits() -> Outcome {
    let encodings = [
        (Encoding::Binary, 4),
        (Encoding::OneHot, 10),
        (Encoding::Unary, 9),
        (Encoding::DomainWall, 9),
        (Encoding::Signed, 5),
        (Encoding::Base(vec![1.0, 1.0, 3.0, 4.0]), 4),
        (Encoding::Base(vec![1.0, -2.0, 4.0, 2.0]), 4),
    ];
    for (encoding, bits) in encodings {
        let model = free_variable(Domain::int(-3, 6).encoding(encoding.clone()))?;
        assert_eq!(model.qubo()?.num_bits(), bits, "{encoding:?}");
        assert_eq!(spelt(&model)?, (-3..=6).collect(), "{encoding:?}");
    }
    Ok(())
}

#[test]
fn base_with_spare_sums_never_leaves_the_domain() -> Outcome {
    let model = qubo!({
        #[encoding(base = [1, 2, 4])]
        let x: Int<0, 5>;
        #[encoding(base = [1, 3, 9])]
        let y: OneOf<0, 1, 4, 12>;
        maximize(x + y);
    })?;
    assert_optimum(&model, 17.0)
}

#[test]
fn base_that_misses_a_value_names_it() {
    let error = free_variable(Domain::int(0, 13).encoding(Encoding::Base(vec![1.0, 3.0, 9.0])))
        .unwrap_err();
    assert!(error.to_string().contains("cannot represent 2"), "{error}");
}

#[test]
fn default_follows_use() -> Outcome {
    let prices = [4, 2, 7, 1, 9, 3, 8, 5];
    let model = qubo!({
        let index: Int<0, 7>;
        let amount: Int<0, 7>;
        minimize(prices[index] + (amount - 3).powi(2));
    })?;
    assert_eq!(model.qubo()?.num_bits(), 8 + 3);
    assert_optimum(&model, 1.0)
}

#[test]
fn bits_that_spell_no_value_are_a_violation() -> Outcome {
    let model = free_variable(Domain::int(0, 2).encoding(Encoding::OneHot))?;
    assert!(model.decode(&[false, true, false])?.is_feasible());
    let broken = model.decode(&[true, true, false])?;
    assert!(
        broken.violations()[0]
            .to_string()
            .contains("the bits of x spell no value")
    );
    Ok(())
}

#[test]
fn bits_have_distinct_readable_names() -> Outcome {
    let builder = Builder::new();
    builder.variables("side", &[2, 2], Domain::binary());
    builder.variable("x", Domain::one_of([2, 5, 6]));
    let x = builder.variable("x", Domain::int(0, 7));
    builder.require((x * x).le(20));
    let model = builder.finish(|_| ())?;
    let qubo = model.qubo()?;
    let names: Vec<String> = (0..qubo.num_bits()).map(|bit| qubo.name(bit)).collect();
    assert_eq!(
        names[2..8],
        ["side[1][0]", "side[1][1]", "x=2", "x=5", "x=6", "x#2.0"]
    );
    assert_eq!(names.iter().collect::<HashSet<_>>().len(), names.len());
    Ok(())
}

#[test]
fn one_table_along_a_chain_keeps_each_links_own_terms() -> Outcome {
    // The short chain's table is rebuilt; in the long one most rows stay where they are.
    [20, 60].into_iter().try_for_each(check_chain)
}

fn check_chain(links: usize) -> Outcome {
    let step = [[3, 0, -2], [1, 4, 0], [-5, 2, 7]];
    // Some links are read twice, backwards or at another weight.
    let extras = [(4, 5, 1), (9, 8, 1), (12, 13, -1), (2, 17, 2)];
    let model = qubo!({
        let x: [Int<0, 2>; links + 1];
        let chain = (0..links).map(|t| step[x[t]][x[t + 1]]).sum();
        minimize(chain + extras.iter().map(|&(s, t, w)| w * step[x[s]][x[t]]).sum());
    })?;
    let qubo = model.qubo()?;
    for seed in 0..200 {
        let x: Vec<usize> = (0..=links)
            .map(|t| (seed * (t + 7) * 2_654_435 / 1013) % 3)
            .collect();
        let bits: Vec<bool> = x
            .iter()
            .flat_map(|&value| [0, 1, 2].map(|k| k == value))
            .collect();
        let chain: i32 = x.windows(2).map(|link| step[link[0]][link[1]]).sum();
        let others: i32 = extras.iter().map(|&(s, t, w)| w * step[x[s]][x[t]]).sum();
        let on = qubo.terms().filter(|&(i, j, _)| bits[i] && bits[j]);
        let energy = qubo.offset() + on.map(|term| term.2).sum::<f64>();
        assert_eq!(energy, f64::from(chain + others), "{x:?}");
    }
    Ok(())
}
