//! Values of variables by name, which outlive the model that they came from.

use foldhash::HashMap;

use super::node::VariableId;
use super::operation::rounding;
use super::problem::Problem;
use crate::error::{Error, Result};

/// Variables by name, such as `x[3]`, with their values. It collects from pairs. With the
/// `serde` feature it is saved and loaded as a map.
///
/// ```
/// let start: qubo_core::Assignment = [("open[3]", 1.0), ("amount", 7.0)].into_iter().collect();
/// assert_eq!(start.get("amount"), Some(7.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment(Vec<(String, f64)>);

impl Assignment {
    /// The value of the variable called `name`. This is a linear search; [`Assignment::iter`]
    /// suits reading them all.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find(|pair| pair.0 == name).map(|pair| pair.1)
    }

    /// The names and values, in the order in which they were declared or collected.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it names no variable.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn of_point(problem: &Problem, point: &[f64]) -> Self {
        Self(problem.unique_names().zip(point.iter().copied()).collect())
    }

    /// The values that it gives to variables of `problem`, and the first name that is none of them.
    /// A value outside its variable's domain is left as it is.
    pub(crate) fn lookup(&self, problem: &Problem) -> (Vec<Option<f64>>, Option<&str>) {
        let ids: HashMap<String, usize> = problem.unique_names().zip(0..).collect();
        let (mut values, mut unknown) = (vec![None; problem.variables.len()], None);
        for (name, value) in self.iter() {
            match ids.get(name) {
                Some(&id) => values[id] = Some(value),
                None => unknown = unknown.or(Some(name)),
            }
        }
        (values, unknown)
    }

    /// As [`Assignment::lookup`], but an unknown name or a value outside its domain is an error.
    pub(crate) fn partial_point(&self, problem: &Problem) -> Result<Vec<Option<f64>>> {
        let (mut values, unknown) = self.lookup(problem);
        if let Some(name) = unknown {
            let example = problem.unique_names().next().unwrap_or_default();
            return Err(Error::invalid(format!(
                "the model has no variable `{name}`; write names as `solution.assignment()` does, such as `{example}`"
            )));
        }
        for (id, value) in VariableId::all().zip(&mut values) {
            *value = value
                .map(|value| in_domain(problem, id, value))
                .transpose()?;
        }
        check_permutations(problem, &values)?;
        Ok(values)
    }

    /// As [`Assignment::partial_point`], but every variable needs a value.
    pub(crate) fn point(&self, problem: &Problem) -> Result<Vec<f64>> {
        let values = VariableId::all().zip(self.partial_point(problem)?);
        let given = |(id, value): (VariableId, Option<f64>)| {
            value.ok_or_else(|| {
                let name = problem.name_of(id);
                Error::invalid(format!(
                    "the assignment has no value for `{name}`; give one for every variable"
                ))
            })
        };
        values.map(given).collect()
    }
}

/// A name that comes twice keeps its first place and its last value, as in a map.
impl<S: Into<String>> FromIterator<(S, f64)> for Assignment {
    fn from_iter<I: IntoIterator<Item = (S, f64)>>(pairs: I) -> Self {
        let (mut places, mut entries) = (HashMap::default(), Vec::new());
        for (name, value) in pairs {
            let place = *places
                .entry(name.into())
                .or_insert_with_key(|name: &String| {
                    entries.push((name.clone(), value));
                    entries.len() - 1
                });
            entries[place].1 = value;
        }
        Self(entries)
    }
}

impl IntoIterator for Assignment {
    type Item = (String, f64);
    type IntoIter = std::vec::IntoIter<(String, f64)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// A map from names to numbers, in order.
#[cfg(feature = "serde")]
impl serde::Serialize for Assignment {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Assignment {
    fn deserialize<D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Self, D::Error> {
        struct Entries;

        impl<'de> serde::de::Visitor<'de> for Entries {
            type Value = Assignment;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a map from the names of variables to numbers")
            }

            fn visit_map<M: serde::de::MapAccess<'de>>(
                self,
                mut map: M,
            ) -> std::result::Result<Assignment, M::Error> {
                std::iter::from_fn(|| map.next_entry::<String, f64>().transpose()).collect()
            }
        }

        deserializer.deserialize_map(Entries)
    }
}

fn in_domain(problem: &Problem, id: VariableId, value: f64) -> Result<f64> {
    let nearest = problem.nearest_value(id, value);
    if value.is_finite() && (nearest - value).abs() <= rounding(value.abs()) {
        return Ok(nearest);
    }
    let name = problem.name_of(id);
    let message = format!("{value} is outside the domain of `{name}`; give it one of its values");
    Err(Error::invalid(message).at(problem.declaration_of(id).site))
}

fn check_permutations(problem: &Problem, values: &[Option<f64>]) -> Result<()> {
    for declaration in problem.declarations.iter().filter(|d| d.is_permutation) {
        let items = &values[declaration.first.index()..][..declaration.len()];
        let mut taken = vec![false; items.len()];
        for &item in items.iter().flatten() {
            if std::mem::replace(&mut taken[item as usize], true) {
                let name = &declaration.name;
                let message = format!(
                    "the permutation `{name}` holds {item} twice; give each item one position"
                );
                return Err(Error::invalid(message).at(declaration.site));
            }
        }
    }
    Ok(())
}
