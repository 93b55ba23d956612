//! The numbers in the instances' files.

pub(crate) fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace()
        .filter_map(|w| w.parse().ok())
        .collect()
}

pub(crate) fn whole(text: &str) -> Vec<usize> {
    numbers(text).iter().map(|&v| v as usize).collect()
}

pub(crate) fn rows(v: &[usize], width: usize, height: usize) -> Vec<Vec<usize>> {
    v.chunks(width)
        .take(height)
        .map(<[usize]>::to_vec)
        .collect()
}

pub(crate) fn section(text: &str, name: &str) -> Vec<f64> {
    text.split(name)
        .nth(1)
        .unwrap()
        .split_whitespace()
        .map_while(|w| w.parse().ok())
        .collect()
}

pub(crate) fn distances(text: &str) -> Vec<Vec<usize>> {
    let v = section(text, "NODE_COORD_SECTION");
    v.chunks(3)
        .map(|a| {
            v.chunks(3)
                .map(|b| ((a[1] - b[1]).hypot(a[2] - b[2]) + 0.5) as usize)
                .collect()
        })
        .collect()
}

pub(crate) fn dimacs(text: &str) -> (usize, Vec<(usize, usize)>) {
    let n = whole(text.lines().find(|l| l.starts_with("p ")).unwrap())[0];
    let edges = text.lines().filter(|l| l.starts_with("e ")).map(whole);
    let edges: std::collections::BTreeSet<_> = edges
        .map(|e| (e[0].min(e[1]) - 1, e[0].max(e[1]) - 1))
        .collect();
    (n, edges.into_iter().collect())
}
