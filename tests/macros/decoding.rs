use qubo::{Model, qubo};

use crate::solved;

#[derive(Debug, PartialEq)]
struct Plan {
    chosen: Vec<String>,
    weight: f64,
    title: &'static str,
}

struct Shop {
    names: Vec<String>,
    weights: Vec<u32>,
    _cannot_be_cloned: std::sync::Mutex<()>,
}

impl Shop {
    fn model(&self, title: &'static str) -> Result<Model<Plan>, qubo::Error> {
        qubo!({
            let take: [Binary; self.names.len()];
            let weight = take.iter().zip(&self.weights).map(|(x, w)| x * w).sum();
            require(weight <= 7);
            maximize(weight);
            Plan {
                chosen: (0..take.len())
                    .filter(|&i| take[i])
                    .map(|i| self.names[i].clone())
                    .collect(),
                weight,
                title,
            }
        })
    }
}

#[test]
fn the_last_expression_outlives_the_data_that_it_uses() {
    let shop = Shop {
        names: ["tea", "rice", "oil"].map(String::from).to_vec(),
        weights: vec![2, 4, 5],
        _cannot_be_cloned: std::sync::Mutex::new(()),
    };
    let model = shop.model("basket");
    drop(shop);
    let expected = Plan {
        chosen: vec!["tea".into(), "oil".into()],
        weight: 7.0,
        title: "basket",
    };
    let best = std::thread::spawn(|| model.unwrap().solve().unwrap().chosen.clone());
    assert_eq!(best.join().unwrap(), expected.chosen);
}

#[test]
fn symbolic_lets_decode_by_their_shape() {
    let best = solved(qubo!({
        let x: [Int<0, 3>; 2];
        let doubled: Vec<_> = x.iter().map(|v| 2 * v).collect();
        let is_ordered = x[0] < x[1];
        let pair = (x[0] + 0.5, "first");
        require(x[0] == 1 && x[1] == 3);
        (doubled, is_ordered, pair)
    }));
    assert_eq!(*best, (vec![2.0, 6.0], true, (1.5, "first".to_owned())));
}

#[test]
fn the_last_expression_sees_data_under_its_own_type() {
    fn total(prices: &[f64], count: i64) -> f64 {
        prices.iter().sum::<f64>() * count as f64
    }
    let (owned, unit) = (vec![1.0, 2.0], String::from("kg"));
    let (prices, unit) = (&owned[..], unit.as_str());
    let best = solved(qubo!({
        let k: Int<0, 3>;
        let label = |count: i64| format!("{count} {unit}");
        maximize(k);
        (format!("{k}: {}", label(k)), total(prices, k), owned)
    }));
    assert_eq!(*best, ("3: 3 kg".to_owned(), 9.0, owned));
}

#[test]
fn the_default_struct_prints_and_compares() {
    let best = solved(qubo!({
        let a: Binary;
        let r#type: Int<2, 2>;
        maximize(a + r#type);
    }));
    assert_eq!(format!("{:?}", *best), "Variables { a: true, type: 2 }");
    assert_eq!((*best).clone(), *best);
}

#[test]
fn the_last_expression_is_not_run_on_a_point_that_breaks_a_requirement() {
    let names = ["north", "south"];
    let model = qubo!({
        let k: Int<0, 3>;
        require(k < 2);
        maximize(k);
        names[k as usize]
    });
    let model = model.unwrap();
    let excluded = model.evaluate(&[("k", 3.0)].into_iter().collect()).unwrap();
    assert!(!excluded.is_feasible());
    assert_eq!(*model.solve().unwrap(), "south");
}
