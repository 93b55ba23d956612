//! Models, terms and solutions as text, and assignments as JSON.

use qubo::{Assignment, Builder, Domain, Expr, Model};

use crate::support::Outcome;

fn shop() -> Result<Model<()>, qubo::Error> {
    let builder = Builder::new();
    let take = builder.variables("take", &[2], Domain::binary());
    let size = builder.variable("size", Domain::labelled(["S", "M", "L"]));
    let n = builder.variable("n", Domain::int(0, 9));
    builder.maximize(3 * take[0] + take[1] + n);
    builder.named("budget").require((2.0 * take[0] + n).le(4));
    builder.require(size.eq(1));
    builder.finish(|_| ())
}

#[test]
fn model_prints_as_mathematics() -> Outcome {
    let expected = "\
maximize 3 * take[0] + take[1] + n
subject to
  budget: 2 * take[0] + n <= 4
  size == M
where
  take[2] in {0, 1}
  size in {S, M, L}
  n in {0, 1, ..., 9}";
    assert_eq!(shop()?.to_string(), expected);
    Ok(())
}

#[test]
fn solution_prints_its_variables_and_violations() -> Outcome {
    let point = [
        ("take[0]", 1.0),
        ("take[1]", 0.0),
        ("size", 1.0),
        ("n", 3.0),
    ];
    let text = shop()?.evaluate(&Assignment::from_iter(point))?.to_string();
    let expected =
        "infeasible, objective 6\n  take = [1, 0]\n  size = M\n  n = 3\nbreaks\n  budget: ";
    assert!(text.starts_with(expected), "{text}");
    Ok(())
}

#[test]
fn large_model_and_solution_are_cut_short() -> Outcome {
    let builder = Builder::new();
    let x = builder.variables("x", &[50, 50], Domain::binary());
    builder.minimize(x.iter().sum::<Expr>());
    x.windows(2)
        .for_each(|pair| builder.require(pair[0].le(pair[1])));
    let model = builder.finish(|_| ())?;
    let names = (0..2500).map(|i| (format!("x[{}][{}]", i / 50, i % 50), 0.0));
    let zero = model.evaluate(&names.collect())?;
    for text in [model.to_string(), zero.to_string(), format!("{zero:?}")] {
        assert!(text.len() < 2500, "{text}");
    }
    assert!(model.to_string().contains("and 2469 more"), "{model}");
    Ok(())
}

#[test]
fn term_prints_while_its_model_is_built() {
    let builder = Builder::new();
    let x = builder.variable("x", Domain::int(0, 9));
    let term: Expr = 2 * (x - 3).abs() - 1;
    assert_eq!(term.to_string(), "2 * abs(x - 3) - 1");
    assert_eq!(x.le(4).to_string(), "x <= 4");
    drop(builder);
    assert_eq!(term.to_string(), "<a term of a finished model>");
}

#[test]
fn saved_assignment_scores_the_same_on_a_clone() -> Outcome {
    let model = shop()?;
    let best = model.solve()?;
    let json = serde_json::to_string(&best.assignment()).unwrap();
    assert_eq!(json, r#"{"take[0]":1.0,"take[1]":1.0,"size":1.0,"n":2.0}"#);
    let saved: Assignment = serde_json::from_str(&json).unwrap();
    assert_eq!(saved, best.assignment());
    assert_eq!(model.clone().evaluate(&saved)?.objective(), 6.0);
    Ok(())
}
