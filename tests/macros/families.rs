//! `#[each]`, `#[keyed]`, `OneOf` over any values, named requirements and `#[qubo::terms]`.

use std::collections::HashMap;

use qubo::{Choice, Condition, Expr, Keyed, qubo};

use crate::{assert_optimum, assert_refused, on_both_roads};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Colour {
    Red,
    Green,
    Blue,
}

impl Colour {
    fn cost(self) -> u32 {
        [1, 2, 4][self as usize]
    }
}

const COLOURS: [Colour; 3] = [Colour::Red, Colour::Green, Colour::Blue];

struct Item {
    stock: u32,
    price: f64,
    packs: Vec<u8>,
}

fn items() -> Vec<Item> {
    let item = |(stock, price, packs): (_, _, &[u8])| Item {
        stock,
        price,
        packs: packs.to_vec(),
    };
    [(1, 3.0, &[2, 5][..]), (7, 1.0, &[1]), (3, 2.0, &[3, 4, 9])]
        .map(item)
        .into()
}

fn labels<T>(model: &qubo::Model<T>) -> Vec<String> {
    let qubo = model.qubo().unwrap();
    (0..qubo.num_bits()).map(|bit| qubo.name(bit)).collect()
}

#[test]
fn each_element_has_its_own_bounds_and_only_their_bits() {
    let items = items();
    let model = qubo!({
        #[each(item in &items)]
        #[encoding(binary)]
        let n: Int<0, { item.stock }>;
        maximize(n.iter().zip(&items).map(|(n, item)| n * item.price).sum());
    });
    assert_eq!(labels(model.as_ref().unwrap()).len(), 1 + 3 + 2);
    assert_eq!(on_both_roads(model).n, [1, 7, 3]);
}

#[test]
fn each_gives_ragged_arrays_and_lists() {
    let items = items();
    let best = on_both_roads(qubo!({
        #[each(item in &items)]
        let take: [Binary; item.packs.len()];
        #[each(item in items.iter())]
        let pack: OneOf<{ item.packs }>;
        #[each(i in 0..2, j in 0..=i)]
        let corner: Int<j, { i + j }>;
        maximize(take.iter().flatten().sum() - pack.iter().sum() + corner[1][0] + corner[1][1]);
    }));
    assert_eq!(best.take, [vec![true; 2], vec![true], vec![true; 3]]);
    assert_eq!(best.pack, [2, 1, 3]);
    assert_eq!(best.corner, [vec![0], vec![1, 2]]);
}

#[test]
fn each_may_hold_permutations() {
    let best = on_both_roads(qubo!({
        #[each(size in [2, 3])]
        let p: Permutation<size>;
        maximize(p[0][0] + 2 * p[1][0] + p[1][1]);
    }));
    assert_eq!(best.p, [vec![1, 0], vec![2, 1, 0]]);
}

#[test]
fn keyed_variables_keep_their_order_and_name_their_bits() {
    let roads = vec![("b", "c"), ("a", "b"), ("a", "c")];
    let length = HashMap::from([(("a", "b"), 1), (("b", "c"), 2), (("a", "c"), 5)]);
    let model = qubo!({
        #[keyed(road in roads)]
        let go: Binary;
        require(go[("a", "b")] + go[&("a", "c")] == 1);
        require(go[("a", "b")] == go[roads[0]]);
        minimize(go.iter().map(|(road, go)| length[road] * go).sum());
    });
    assert!(
        labels(model.as_ref().unwrap())
            .iter()
            .all(|bit| bit.starts_with(r#"go[(""#))
    );
    let best = on_both_roads(model);
    let go: Vec<_> = best.go.iter().map(|(&road, &go)| (road, go)).collect();
    assert_eq!(
        go,
        [(("b", "c"), true), (("a", "b"), true), (("a", "c"), false)]
    );
    assert!(best.go[("a", "b")] && !best.go[&("a", "c")] && best.go.get(("c", "a")).is_none());
}

#[test]
fn keys_are_copied_from_borrowed_data_and_may_be_pairs() {
    let people = ["Ana", "Bo"].map(String::from).to_vec();
    let hours = HashMap::from([("Ana", 2), ("Bo", 1)]);
    let model = qubo!({
        #[keyed(person in &people, colour in COLOURS)]
        let paints: Binary;
        #[keyed(person in &people)]
        let breaks: [Int<0, { hours[person.as_str()] }>; 2];
        for person in &people {
            require(COLOURS.iter().map(|colour| paints[(person, colour)]).sum() == 1);
        }
        if paints[("Ana", Colour::Red)] {
            require(breaks["Ana"][0] == 0);
        }
        let mut cost = 0;
        for ((_, colour), paint) in paints {
            cost += colour.cost() * paint;
        }
        minimize(cost - breaks.values().flatten().sum());
    });
    drop(people);
    let best = on_both_roads(model);
    let paints: &Keyed<(String, Colour), bool> = &best.paints;
    assert!(paints[("Ana", Colour::Green)] && paints[("Bo", Colour::Red)]);
    assert_eq!(
        (&best.breaks["Ana"][..], best.objective()),
        (&[2, 2][..], -3.0)
    );
}

#[test]
fn a_repeated_or_missing_key_is_an_error() {
    let repeated = qubo!({
        #[keyed(name in ["a", "b", "a"])]
        let x: Binary;
        minimize(x["a"]);
    });
    assert_refused(repeated, &[r#"has the key "a" twice"#]);
    let missing = qubo!({
        #[keyed(name in ["a", "b"])]
        let x: Binary;
        minimize(x["c"]);
    });
    assert_refused(missing, &[r#"no variable for the key "c""#, r#"| x["c"]"#]);
}

#[test]
fn one_of_decodes_to_the_value() {
    let names = vec!["north".to_owned(), "up".to_owned(), "east".to_owned()];
    let model = qubo!({
        let colour: OneOf<Colour::Red, Colour::Green, Colour::Blue>;
        let way: OneOf<names>;
        let word: OneOf<"yes", "no">;
        require(colour != Colour::Red && way != "up");
        minimize(colour.cost() + way.len() - word.len());
    });
    assert!(labels(model.as_ref().unwrap()).contains(&"colour=Green".to_owned()));
    let best = on_both_roads(model);
    let found: (Colour, String, &str) = (best.colour, best.way.clone(), best.word);
    assert_eq!(found, (Colour::Green, "east".to_owned(), "yes"));
}

#[test]
fn listed_values_need_not_print_but_must_differ() {
    #[derive(Clone, PartialEq)]
    struct Offer(String, u32);
    let offers = [Offer("a".into(), 4), Offer("b".into(), 2)];
    let best = on_both_roads(qubo!({
        let offer: OneOf<{ &offers }>;
        minimize(offer.1);
        offer.0
    }));
    assert_eq!(*best, "b");
    let repeated = qubo!({
        let colour: OneOf<Colour::Red, Colour::Red>;
        minimize(colour.cost());
    });
    assert_refused(repeated, &["repeats Red"]);
}

#[test]
fn choices_compare_with_each_other_whatever_their_lists() {
    let allowed = [
        &COLOURS[..],
        &[Colour::Blue, Colour::Red],
        &[Colour::Red, Colour::Green],
    ];
    let best = on_both_roads(qubo!({
        #[each(colours in allowed)]
        let c: OneOf<colours>;
        require(all_different(c));
        require(c[1] != c[2]);
        minimize(3 * c[0].cost() + c[2].cost());
    }));
    assert_eq!(best.c, [Colour::Red, Colour::Blue, Colour::Green]);
}

#[test]
fn a_variable_picks_among_choices() {
    let best = on_both_roads(qubo!({
        let c: [OneOf<COLOURS>; 2];
        let k: Int<0, 1>;
        let reds = |row| row.iter().filter(|&&c| c == Colour::Red).count();
        require(c[k] == Colour::Blue && reds(c) == 1 && c.contains(&Colour::Red));
        maximize(c[1].cost());
    }));
    assert_eq!((best.k, &best.c[..]), (1, &[Colour::Red, Colour::Blue][..]));
}

#[test]
fn picked_data_is_read_in_the_last_expression() {
    let names = ["north", "up", "east"].map(String::from);
    let best = on_both_roads(qubo!({
        let k: Int<0, 2>;
        let name = &names[k];
        minimize(name.len());
        name.to_uppercase()
    }));
    assert_eq!(*best, "UP");
}

#[test]
fn all_different_takes_any_terms() {
    let best = on_both_roads(qubo!({
        let q: [Int<0, 3>; 4];
        require(all_different(q) && all_different((0..4).map(|i| q[i] + i)));
        require(all_different(q.iter().enumerate().map(|(i, q)| q - i)));
        minimize(q[0]);
    }));
    assert_eq!(best.q, [1, 3, 0, 2]);
}

#[test]
fn an_own_all_different_is_the_one_called() {
    fn all_different(x: &[Expr]) -> Condition {
        x[0].gt(x[1])
    }
    let model = qubo!({
        let x: [Int<0, 2>; 2];
        require(all_different(x));
        minimize(x[0]);
    });
    assert_optimum(model, 1.0);
}

#[test]
fn a_name_shows_in_a_violation() {
    let model = qubo!({
        let load: [Int<0, 3>; 2];
        for (at, site) in ["north", "south"].into_iter().enumerate() {
            require(load[at] <= 1, "capacity of {site}");
        }
        #[soft(2)]
        require(load[0] >= 1, "at least {}", 1);
    });
    let point = [("load[0]", 0.0), ("load[1]", 3.0)].into_iter().collect();
    let scored = model.unwrap().evaluate(&point).unwrap();
    assert_eq!(scored.violations()[0].name(), Some("capacity of south"));
    assert_eq!(scored.unmet_preferences()[0].name(), Some("at least 1"));
}

#[qubo::terms]
fn capacity(take: &[Expr], weights: &[u32], limit: u32) {
    require(
        take.iter().zip(weights).map(|(x, w)| x * w).sum() <= limit,
        "capacity {limit}",
    );
}

#[qubo::terms]
fn fee(open: Expr, amount: Expr) -> Expr {
    if open { 2 + amount / 2 } else { 0 }
}

#[qubo::terms]
fn is_between(x: Expr, ends: (i32, i32)) -> Condition {
    ends.0 <= x && x <= ends.1
}

#[qubo::terms]
fn at_least_one(x: Expr) {
    require(x >= 1);
}

#[qubo::terms]
fn count(row: &[Choice<Colour>], colour: Colour) -> Expr {
    row.iter().filter(|&&c| c == colour).count()
}

#[test]
fn functions_compare_branch_and_require() {
    let best = on_both_roads(qubo!({
        let take: [Binary; 3];
        let large: Binary;
        let n: Int<0, 3>;
        if large {
            capacity(take, &[2, 3, 4], 7)
        } else {
            capacity(take, &[2, 3, 4], 2)
        }
        at_least_one(n);
        let mut bonus = 0;
        if is_between(n, (2, 2)) {
            bonus += 2;
        }
        maximize(take[0] + 3 * take[1] + 5 * take[2] - fee(large, n) + bonus + 1 / n);
    }));
    assert_eq!(
        (&best.take[..], best.large, best.n),
        (&[false, true, true][..], true, 2)
    );
    assert_eq!(best.objective(), 8.0 - 3.0 + 2.0 + 0.5);
}

#[test]
fn functions_take_choices() {
    let best = on_both_roads(qubo!({
        let c: [OneOf<COLOURS>; 2];
        maximize(count(c, Colour::Green));
    }));
    assert_eq!(best.c, [Colour::Green; 2]);
}

struct Site {
    limit: u32,
    is_closed: bool,
    items: Vec<Item>,
}

struct Shipment {
    amounts: Vec<Expr>,
}

impl Site {
    #[qubo::terms]
    fn worth(&self, amounts: &[Expr]) -> Expr {
        if self.is_closed {
            return 0;
        }
        require(amounts.iter().sum() <= self.limit / 2);
        let mut worth = 0.0;
        for (item, amount) in self.items.iter().zip(amounts) {
            if item.stock > 5 {
                continue;
            }
            if *amount > item.stock {
                worth -= 10;
            }
            worth += item.price * amount;
        }
        worth
    }
}

impl Shipment {
    #[qubo::terms]
    fn is_rising(&self) -> Condition {
        self.amounts.windows(2).all(|pair| pair[0] <= pair[1])
    }

    #[qubo::terms]
    fn start_at(&self, least: i32) {
        if self.amounts[1] >= 1 {
            require(self.amounts[0] >= least);
        }
    }
}

#[test]
fn methods_read_their_fields_as_data_or_as_terms() {
    let site = Site {
        limit: 9,
        is_closed: false,
        items: items(),
    };
    let best = on_both_roads(qubo!({
        let n: [Int<0, 3>; 3];
        let shipment = Shipment {
            amounts: n.to_vec(),
        };
        require(shipment.is_rising());
        shipment.start_at(1);
        maximize(site.worth(n));
    }));
    assert_eq!((&best.n[..], best.objective()), (&[1, 1, 2][..], 7.0));
}

#[test]
fn a_function_that_requires_needs_a_block() {
    let builder = qubo::Builder::new();
    at_least_one(builder.variable("x", qubo::Domain::binary()));
    assert_refused(builder.finish(|_| ()), &["no `qubo!` block is running"]);
}
