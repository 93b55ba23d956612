//! GraphML, and Gephi's GEXF, which has the same `node` and `edge` elements.

use roxmltree::{Document, Node};

use super::listing::Listing;
use super::{Remark, expected};

pub(super) fn read(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    // A declaration may stand only at the very beginning.
    let blank = text.len() - text.trim_start().len();
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line_at = |offset: usize| 1 + breaks.partition_point(|&at| at < blank + offset);
    let line = |node: Node| line_at(node.range().start);
    let document = Document::parse(&text[blank..])
        .map_err(|error| (0, format!("the XML is malformed: {error}")))?;
    let root = document.root_element();
    let format = match root.tag_name().name() {
        "graphml" => "GraphML",
        "gexf" => "GEXF",
        other => return Err(expected(line(root), "`graphml` or `gexf`", other)),
    };
    if let Some(second) = root
        .children()
        .filter(|node| node.has_tag_name("graph"))
        .nth(1)
    {
        return Err((
            line(second),
            "the file holds a second graph; keep one".into(),
        ));
    }
    let elements = |name| {
        root.descendants()
            .filter(move |node| node.has_tag_name(name))
    };
    if let Some(hyperedge) = elements("hyperedge").next() {
        return Err((
            line(hyperedge),
            "a hyperedge has no place in a ratio cut".into(),
        ));
    }
    let key = |owner: &str, names: [&str; 2]| {
        names.into_iter().find_map(|name| {
            elements("key").find(|key| {
                key.attribute("for")
                    .is_none_or(|scope| scope == owner || scope == "all")
                    && (key.attribute("attr.name").or(key.attribute("id")))
                        .is_some_and(|own| own.eq_ignore_ascii_case(name))
            })
        })
    };
    let (label, weight) = (
        key("node", ["label", "name"]),
        key("edge", ["weight", "value"]),
    );
    for node in elements("node") {
        let id = node
            .attribute("id")
            .ok_or((line(node), "the node has no `id`".into()))?;
        listing.declare(
            line(node),
            id,
            data(node, label).or(node.attribute("label")),
        )?;
    }
    for edge in elements("edge") {
        let end = |name| listing.declared(line(edge), edge.attribute(name));
        let ends = [end("source")?, end("target")?];
        listing.edge(
            line(edge),
            ends,
            data(edge, weight).or(edge.attribute("weight")),
        )?;
    }
    Ok(match weight.and_then(|key| key.attribute("attr.name")) {
        Some(name) => format!("{format}, with weights in `{name}`"),
        None => format.into(),
    })
}

/// The element's value for a GraphML `key`, or else the key's default.
fn data<'a>(element: Node<'a, '_>, key: Option<Node<'a, '_>>) -> Option<&'a str> {
    let key = key?;
    // networkx declares a key for each type of value, under one name.
    let is_alike = |other: &Node| {
        other.has_tag_name("key")
            && ["for", "attr.name"]
                .iter()
                .all(|&name| other.attribute(name) == key.attribute(name))
    };
    let is_wanted = |id| match key.has_attribute("attr.name") {
        true => key
            .next_siblings()
            .filter(is_alike)
            .any(|key| key.attribute("id") == Some(id)),
        false => key.attribute("id") == Some(id),
    };
    let own = element
        .children()
        .find(|child| child.attribute("key").is_some_and(is_wanted));
    let text = own.map(|own| own.text()).unwrap_or_else(|| {
        key.children()
            .find(|child| child.has_tag_name("default"))?
            .text()
    });
    text.map(str::trim)
}
