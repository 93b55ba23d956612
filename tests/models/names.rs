//! Names of elements, values and requirements, in bits, messages and the report.

use qubo::{Assignment, Builder, Domain};

use crate::support::Outcome;

#[test]
fn elements_take_only_the_bits_of_their_own_ranges() -> Outcome {
    let builder = Builder::new();
    let declare = |(i, top)| builder.variable(&format!("n[{i}]"), Domain::int(0, top));
    let n: Vec<_> = [1, 3, 100].into_iter().enumerate().map(declare).collect();
    builder.maximize(n[0] + n[1] + n[2]);
    let model = builder.finish(|_| ())?;
    assert_eq!(model.qubo()?.num_bits(), 1 + 2 + 7);
    let report = model.report()?.to_string();
    assert!(
        report.contains("n[3 elements]: binary, 10 bits"),
        "{report}"
    );
    assert_eq!(model.solve()?.assignment().get("n[2]"), Some(100.0));
    Ok(())
}

#[test]
fn element_and_array_of_one_name_stay_apart() -> Outcome {
    let builder = Builder::new();
    builder.variables("x", &[2], Domain::binary());
    builder.variable("x[1]", Domain::binary());
    let assignment = builder.finish(|_| ())?.solve()?.assignment();
    let names: Vec<_> = assignment.iter().map(|pair| pair.0).collect();
    assert_eq!(names, ["x[0]", "x[1]", "x[1]#2"]);
    Ok(())
}

#[test]
fn violation_names_the_requirement_and_the_value() -> Outcome {
    let builder = Builder::new();
    let size = builder.variable("size", Domain::labelled(["S", "M", "L"]));
    builder.named("fits the van").require(size.ne(2));
    builder.require(size.ge(0));
    let model = builder.finish(|_| ())?;
    assert_eq!(model.qubo()?.name(1), "size=M");
    let large = model.evaluate(&Assignment::from_iter([("size", 2.0)]))?;
    assert_eq!(large.violations()[0].name(), Some("fits the van"));
    let text = large.violations()[0].to_string();
    assert!(text.starts_with("fits the van: `size != L`"), "{text}");
    Ok(())
}

#[test]
fn impossible_requirement_is_named() {
    let builder = Builder::new();
    let x = builder.variable("x", Domain::int(0, 3));
    builder.named("demand of Leeds").require(x.ge(4));
    let solved = builder.finish(|_| ()).and_then(|model| model.solve());
    let message = solved.unwrap_err().to_string();
    assert!(message.contains("demand of Leeds"), "{message}");
}
