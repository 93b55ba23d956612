//! The answer, as text and as JSON.

use serde_json::{Value, json};

use crate::graph::Graph;
use crate::paper;

/// The most names that a line of text lists.
const MOST_LISTED: usize = 120;

pub(crate) struct Findings<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) side: &'a [bool],
    pub(crate) rounds: usize,
    pub(crate) paper: Option<paper::Answer>,
}

impl Findings<'_> {
    pub(crate) fn json(&self) -> Value {
        let split = |side: &[bool]| {
            let (cut, ratio) = self.graph.score(side);
            json!({ "ratio_cut": ratio, "cut": cut, "side": self.graph.sides(side)[0] })
        };
        let mut all = split(self.side);
        all["rounds"] = self.rounds.into();
        if let Some(paper) = &self.paper {
            all["paper"] = paper.side.as_deref().map_or(Value::Null, split);
            all["paper"]["error_bound"] = paper.error_bound.into();
        }
        all
    }

    pub(crate) fn text(&self) -> String {
        let split = |side: &[bool]| {
            let ((cut, ratio), [a, b]) = (self.graph.score(side), self.graph.sides(side));
            format!(
                "side A       {}\nside B       {}\ncut          {cut}\nratio cut    {ratio:.6}",
                list(&a),
                list(&b)
            )
        };
        let ours = format!("{}\nrounds       {}", split(self.side), self.rounds);
        let Some(paper) = &self.paper else {
            return ours;
        };
        let theirs = (paper.side.as_deref()).map_or(
            "no split: the weight 100 is too low for this graph".into(),
            split,
        );
        let bound = (paper.error_bound).map_or("unknown".into(), |bound| {
            format!("{bound:.3}, on the logarithm of the ratio cut")
        });
        format!(
            "By the objective as written\n{ours}\n\nBy the paper's series\n{theirs}\nerror bound  {bound}"
        )
    }
}

fn list(names: &[&str]) -> String {
    let shown = names[..names.len().min(MOST_LISTED)].join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
