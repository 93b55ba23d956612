use std::path::PathBuf;

use nalgebra::{DMatrix, DVector};

use crate::dataset::{Dataset, dot};
use crate::{experiment, series_model, table, text, true_model};

const BOUND: f64 = 50.0;
const CLEAN: &str = "1.5,2,a\n-0.25,3,b\n4,5.75,a\n6,7,b\n";

fn loss(data: &Dataset, theta: &[f64]) -> f64 {
    let term = |(x, _, y): (&[f64], usize, f64)| {
        let z = dot(theta, x);
        z.max(0.0) + (-z.abs()).exp().ln_1p() - y * z
    };
    data.cases().map(term).sum::<f64>() / data.len() as f64
}

/// The least loss within the bounds, by Newton's method on the weights that no bound holds.
fn newton(data: &Dataset) -> f64 {
    let mut theta = DVector::<f64>::zeros(data.width());
    for _ in 0..100 {
        let mut gradient = DVector::<f64>::zeros(data.width());
        let mut hessian = DMatrix::<f64>::identity(data.width(), data.width()) * 1e-9;
        for (x, _, y) in data.cases() {
            let x = DVector::from_column_slice(x);
            let p = 1.0 / (1.0 + (-theta.dot(&x)).exp());
            gradient += (p - y) * &x;
            hessian.ger(p * (1.0 - p), &x, &x, 1.0);
        }
        for held in (0..data.width())
            .filter(|&i| theta[i].abs() > BOUND - 1e-9 && theta[i] * gradient[i] < 0.0)
        {
            hessian[(held, held)] = 1e30;
        }
        let step = hessian.cholesky().unwrap().solve(&gradient);
        let trials = (0..20).map(|halvings| {
            (&theta - &step / f64::from(1 << halvings)).map(|w| w.clamp(-BOUND, BOUND))
        });
        let now = loss(data, theta.as_slice());
        match trials
            .into_iter()
            .find(|trial| loss(data, trial.as_slice()) < now)
        {
            Some(better) => theta = better,
            None => break,
        }
    }
    loss(data, theta.as_slice())
}

fn assert_near_newton(data: &Dataset) {
    let refined = true_model(data, BOUND).unwrap().solve().unwrap();
    let reference = newton(data);
    assert!((refined.objective() - loss(data, &refined[0])).abs() < 1e-9);
    assert!(
        (refined.objective() / reference - 1.0).abs() < 0.01,
        "{} against {reference}",
        refined.objective()
    );
}

#[test]
fn refined_loss_is_that_of_newtons_method() {
    assert_near_newton(&Dataset::generate(1, 0.9, 1).0);
}

#[test]
fn refinement_beats_the_series_on_clean_labels() {
    let (train, test) = Dataset::generate(4, 1.0, 1);
    let mean = |weights| test.accuracy_by_output(weights).iter().sum::<f64>() / 4.0;
    let series = series_model(&train).unwrap().solve().unwrap();
    let refined = true_model(&train, BOUND).unwrap().solve().unwrap();
    assert!(
        mean(&refined) >= 0.985 && mean(&refined) > mean(&series),
        "{} and {}",
        mean(&refined),
        mean(&series)
    );
}

#[test]
fn short_experiment_is_near_the_published_means() {
    let rows = experiment::run(2, 1, |data| Ok(series_model(data)?.solve()?.into_inner())).unwrap();
    for (row, (p, mean, _)) in rows.iter().zip(experiment::PUBLISHED) {
        assert!(
            (row.mean - mean).abs() < 0.03,
            "at p = {p} the mean is {}",
            row.mean
        );
    }
}

#[test]
#[ignore = "needs the UCI files in QUBO_DATA"]
fn refined_loss_on_public_data_is_that_of_newtons_method() {
    let folder =
        PathBuf::from(std::env::var_os("QUBO_DATA").expect("QUBO_DATA is set")).join("classify");
    for name in [
        "banknote_authentication",
        "pima-indians-diabetes",
        "breast-cancer-wisconsin",
    ] {
        let table = table::parse(
            &text::read_text(&folder.join(name).with_extension("csv")).unwrap(),
            None,
        )
        .unwrap();
        assert_near_newton(&Dataset::split(&table.features, &table.labels, 1).unwrap().0);
    }
}

#[test]
fn spreadsheet_forms_read_as_the_clean_file() {
    let clean = table::parse(CLEAN, None).unwrap();
    assert_eq!(clean.features[1], [-0.25, 3.0]);
    let variants = [
        format!("width,height,class\n{CLEAN}"),
        format!("Survey of 2024,,\n\nwidth,height,class\n{CLEAN},,\n"),
        CLEAN.replace(',', "\t"),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")),
        CLEAN.replace('\n', ",\n"),
    ];
    for variant in variants {
        assert_eq!(table::parse(&variant, None).unwrap(), clean, "{variant}");
    }
}

#[test]
fn label_is_chosen_by_name_or_number() {
    let text = "class,x\na,1\nb,2\na,3\nb,4\n";
    for label in ["class", "1"] {
        assert_eq!(
            table::parse(text, Some(label)).unwrap().labels,
            ["a", "b", "a", "b"]
        );
    }
    assert!(
        table::parse(text, Some("kind"))
            .unwrap_err()
            .contains("the columns are class, x")
    );
}

#[test]
fn missing_values_and_faults_name_their_line() {
    let table = table::parse(&format!("{CLEAN}\n?,1,a\n"), None).unwrap();
    assert_eq!(
        table.warnings,
        ["skipped 1 rows with missing values, the first on line 6"]
    );
    assert!(
        table::parse(&format!("{CLEAN}1,x,a\n"), None)
            .unwrap_err()
            .contains("line 5, column 2")
    );
    assert!(
        table::parse(&format!("{CLEAN}\"1,250\",1,a\n"), None)
            .unwrap_err()
            .contains("thousands")
    );
}

#[test]
fn an_incomplete_first_row_is_not_the_header() {
    let (table, assumed) = table::read(include_str!("first_row_blank.csv"), Some("label")).unwrap();
    assert_eq!(assumed, "label in `label`; features in `height`, `weight`");
    assert_eq!(table.labels.len(), 19);
    assert_eq!(
        table.warnings,
        ["skipped 1 rows with missing values, the first on line 2"]
    );
    let spoilt = table::parse(&format!("x,y,class\n#DIV/0!,1,a\n{CLEAN}"), None);
    assert!(spoilt.unwrap_err().contains("line 2, column 1"));
}

#[test]
fn row_and_column_numbers_are_no_data() {
    let numbered: String = (CLEAN.lines().zip(0..))
        .map(|(row, n)| format!("{n},{row}\n"))
        .collect();
    for text in [
        format!(",x,y,class\n{numbered}"),
        format!(",0,1,2\n{numbered}"),
        format!("0,1,2\n{CLEAN}"),
    ] {
        assert_eq!(
            table::parse(&text, None),
            table::parse(CLEAN, None),
            "{text}"
        );
    }
}

#[test]
fn mutated_file_is_refused_or_rectangular() {
    let edits = ["", ",", ";", "\t", "\n", "\"", "?", ".", "é", "0", "a", "-"];
    let pairs = edits.into_iter().flat_map(|a| edits.map(|b| (a, b)));
    for (turn, (first, second)) in pairs.enumerate() {
        for place in 0..CLEAN.len() {
            let mut pieces: Vec<_> = (0..CLEAN.len()).map(|at| &CLEAN[at..=at]).collect();
            pieces[place] = first;
            pieces[(place + turn) % CLEAN.len()] = second;
            let text = pieces.concat();
            if let Ok(table) = table::parse(&text, None) {
                let is_full = |row: &Vec<f64>| row.len() == table.features[0].len();
                assert!(table.features.iter().all(is_full), "{text:?}");
                assert_eq!(table.features.len(), table.labels.len(), "{text:?}");
            }
        }
    }
}
