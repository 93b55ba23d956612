//! Collects many squares and products of linear forms in few variables into one small quadratic.

use std::collections::BTreeMap;

use foldhash::HashMap;
use nalgebra::{DMatrix, DVector};

use crate::model::{Affine, FlatSum, Node, NodeId, Problem, VariableId};
use crate::union_find::UnionFind;

/// A quadratic is collected over at most this many variables.
const VARIABLES: usize = 1024;

/// A linear form as its value at the middle of the grid, and its slope in each variable.
struct CentredForm {
    middle: f64,
    slopes: Vec<(VariableId, f64)>,
}

/// A weighted product of two lines, by their places, and the node that it came from.
struct FormProduct {
    node: NodeId,
    lines: [usize; 2],
    weight: f64,
}

/// A polynomial equal to `root`, with its crowded products multiplied out and added up.
pub(super) fn collect(problem: &mut Problem, root: NodeId) -> NodeId {
    let sum = FlatSum::new(&problem.graph, root, |node| node);
    let mut terms = vec![Affine::constant(sum.constant)];
    let (mut lines, mut places, mut products) = (Vec::new(), HashMap::default(), Vec::new());
    let mut place_of = |id: NodeId| {
        *places.entry(id).or_insert_with(|| {
            lines.push(line(problem, id)?);
            Some(lines.len() - 1)
        })
    };
    for (node, weight) in sum.terms {
        let factors = match problem.graph[node] {
            Node::Power(a, 2) => place_of(a).map(|a| [a, a]),
            Node::Product(a, b) => place_of(a).zip(place_of(b)).map(Into::into),
            _ => None,
        };
        match factors {
            Some(lines) => products.push(FormProduct {
                node,
                lines,
                weight,
            }),
            None => terms.push(Affine::from(node).scaled(weight)),
        }
    }
    for cluster in clusters(problem, &lines, products) {
        terms.extend(add_up(problem, &lines, &cluster));
    }
    let sum = problem.graph.sum(terms);
    problem.graph.node(sum)
}

fn middle(problem: &Problem, variable: VariableId) -> f64 {
    let levels = &problem.variable(variable).levels;
    levels.value(levels.top() / 2)
}

fn line(problem: &Problem, id: NodeId) -> Option<CentredForm> {
    let (variables, constant) = problem.linear(id)?;
    let at_middle = |&(variable, slope): &(VariableId, f64)| slope * middle(problem, variable);
    let middle = constant + variables.iter().map(at_middle).sum::<f64>();
    (!variables.is_empty()).then_some(CentredForm {
        middle,
        slopes: variables,
    })
}

/// The products, in groups that share no variable.
fn clusters(
    problem: &Problem,
    lines: &[CentredForm],
    products: Vec<FormProduct>,
) -> Vec<Vec<FormProduct>> {
    let mut sets = UnionFind::new(problem.variables.len());
    let first = |product: &FormProduct| lines[product.lines[0]].slopes[0].0;
    for product in &products {
        let slopes = product.lines.iter().flat_map(|&line| &lines[line].slopes);
        sets.join(slopes.map(|slope| slope.0.index()));
    }
    let mut clusters = BTreeMap::<usize, Vec<FormProduct>>::new();
    for product in products {
        clusters
            .entry(sets.root(first(&product).index()))
            .or_default()
            .push(product);
    }
    clusters.into_values().collect()
}

/// The sum of `products`: as one quadratic if that is shorter, and otherwise as they are.
fn add_up(problem: &mut Problem, lines: &[CentredForm], products: &[FormProduct]) -> Vec<Affine> {
    let (mut places, mut variables) = (HashMap::default(), Vec::new());
    for &(variable, _) in products
        .iter()
        .flat_map(|p| p.lines)
        .flat_map(|line| &lines[line].slopes)
    {
        places.entry(variable).or_insert_with(|| {
            variables.push(variable);
            variables.len() - 1
        });
    }
    let count = variables.len();
    let pairs: usize = products
        .iter()
        .map(|p| {
            p.lines
                .map(|line| lines[line].slopes.len())
                .iter()
                .product::<usize>()
        })
        .sum();
    if count > VARIABLES || pairs <= count * count {
        return products
            .iter()
            .map(|p| Affine::from(p.node).scaled(p.weight))
            .collect();
    }
    let (mut matrix, mut slopes, mut constant) = (
        DMatrix::<f64>::zeros(count, count),
        DVector::<f64>::zeros(count),
        0.0,
    );
    for product in products {
        let [a, b] = product.lines.map(|line| &lines[line]);
        let rows: Vec<(usize, f64)> = a
            .slopes
            .iter()
            .map(|(v, slope)| (places[v], product.weight * slope))
            .collect();
        constant += product.weight * a.middle * b.middle;
        rows.iter()
            .for_each(|&(i, slope)| slopes[i] += slope * b.middle);
        for (variable, other) in &b.slopes {
            let j = places[variable];
            slopes[j] += product.weight * a.middle * other;
            rows.iter()
                .for_each(|&(i, slope)| matrix[(i, j)] += slope * other);
        }
    }
    let mut moves = Vec::new();
    for &variable in &variables {
        let term =
            Affine::from(problem.variable(variable).node).shifted(-middle(problem, variable));
        moves.push(Affine::from(problem.graph.node(term)));
    }
    let mut terms = vec![Affine::constant(constant)];
    for i in 0..count {
        terms.push(moves[i].scaled(slopes[i]));
        for j in i..count {
            let weight = if i == j {
                matrix[(i, i)]
            } else {
                matrix[(i, j)] + matrix[(j, i)]
            };
            if weight != 0.0 {
                terms.push(problem.graph.mul(moves[i], moves[j]).scaled(weight));
            }
        }
    }
    terms
}
