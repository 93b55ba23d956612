//! Whatever the tokens, the macro gives an expression and never panics.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use quote::quote;

use crate::{compile, limits};

const MODELS: [&str; 4] = [
    "let side: [Binary; n];
     let cut = edges.iter().map(|&(u, v)| (side[u] - side[v]).powi(2)).sum();
     let size = side.iter().sum();
     require(size >= 1 && size <= n - 1);
     minimize(cut / size + cut / (n - size));
     Split { side, cut, name: format!(\"{cut} {}\", self.name) }",
    "#[encoding(base = [1, 3, 9])] let k: Int<-3, { n - 1 }>;
     let x: Real<0.0, 2.0, step = 0.25>;
     let v: OneOf<2, 4, 6>;
     #[soft(2)] require(!(k == v) || 9 / v > ln(x));
     #[transform(ln)] #[tolerance(0.1)]
     maximize(taylor(x.exp(), order = 2, at = 0.0) + spline(x, points = [(0, 1), (2, 3)], degree = 1));",
    "let p: Permutation<n>; let b: [[Spin; 2]; 3];
     let mut load = vec![0.0; 3];
     for (i, row) in b.iter().enumerate() {
         if row[0] > 0 { load[p[i]] += 2; require(row[1] < 0) } else if i == 0 { continue; }
         match i { 0 if n > 1 => load[i] *= dist[p[i]][p[0]].x, _ => load.push(apply(|a| a * w, p[0])) }
     }
     minimize(load.iter().fold(0, |a, b| a.max(b)) + b[0][..1].iter().filter(|v| **v == 1).count());",
    "let x: Int<0, 8>; let y: Real<-1.0, 1.0>;
     fn f(x: Expr) -> Expr { x }
     let g = |a, b: f64| { if let Some(c) = d { return a; } a % b };
     while i < 3 { require(2 * x != 5); }
     minimize(1 / x + y.sqrt() + g(x, 2.0) * f(y) / x.clamp(1, 2) as f64)",
];

const WORDS: &str = "let if else for in match | || = == < > <= , ; . .. & ! - ^ # ? 0 1e999 0.5 \
    99999999999999999999999999999999999999999 x Binary Int OneOf require minimize apply taylor sum \
    self () [] {} 'a \"{\" => -> :: :";

/// Each edit picks a token, an action and a word.
type Edit = (usize, u8, usize);

fn count(tokens: &TokenStream) -> usize {
    let inside = |token| match token {
        TokenTree::Group(group) => 1 + count(&group.stream()),
        _ => 1,
    };
    tokens.clone().into_iter().map(inside).sum()
}

fn mutate(
    tokens: TokenStream,
    target: &mut Option<usize>,
    action: u8,
    word: &TokenStream,
) -> TokenStream {
    let mut mutated = TokenStream::new();
    for token in tokens {
        let is_target = *target == Some(0);
        *target = target.and_then(|target| target.checked_sub(1));
        mutated.extend(match (is_target, action, token) {
            (true, 0, _) => quote!(),
            (true, 1, _) => quote!(#word),
            (true, 2, token) => quote!(#token #word),
            (true, 3, token) => quote!(#token #token),
            (true, 4, TokenTree::Group(group)) => group.stream(),
            (true, 5, token) => {
                let group = Group::new(Delimiter::None, quote!(#token));
                quote!(#group)
            }
            (true, _, _) => return mutated,
            (false, _, TokenTree::Group(group)) => {
                let inner = mutate(group.stream(), target, action, word);
                let group = Group::new(group.delimiter(), inner);
                quote!(#group)
            }
            (false, _, token) => quote!(#token),
        });
    }
    mutated
}

fn mutated(model: &str, edits: &[Edit]) -> TokenStream {
    let words: Vec<_> = WORDS.split_whitespace().collect();
    edits
        .iter()
        .fold(model.parse().unwrap(), |tokens, &(place, action, word)| {
            let mut target = Some(place % count(&tokens).max(1));
            let word = words[word % words.len()].parse().unwrap();
            mutate(tokens, &mut target, action, &word)
        })
}

proptest! {
    #![proptest_config(Config {
        cases: 600,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn mutated_models_expand_to_an_expression(
        model in 0..MODELS.len(),
        edits in prop::collection::vec((0..1000_usize, 0..7_u8, 0..1000_usize), 0..4),
    ) {
        let model = mutated(MODELS[model], &edits);
        let expansion = compile(quote!(qubo #model));
        let parsed = syn::parse2::<syn::Expr>(expansion.clone());
        prop_assert!(parsed.is_ok(), "{:?} in {}\ngives {}", parsed.err(), model, expansion);
    }
}

/// Expands on a stack as large as the compiler's.
fn expansion(objective: String) -> String {
    let model = format!("qubo let x: Binary; minimize({objective});");
    let thread = std::thread::Builder::new().stack_size(8 << 20);
    let expand = move || compile(model.parse().unwrap()).to_string();
    thread.spawn(expand).unwrap().join().unwrap()
}

#[test]
fn every_kind_of_nesting_expands_up_to_the_limit_and_is_refused_past_it() {
    let kinds = [
        ("(", ")"),
        ("{", "}"),
        ("-", ""),
        ("& ", ""),
        ("|a, b| ", ""),
        ("|| ", ""),
        ("a = ", ""),
        ("return ", ""),
        ("f(1, ", ")"),
        ("", ".abs()"),
        ("", " as f64"),
        ("w[", "]"),
        ("if x > 0 { 1 } else ", ""),
        ("f::<A, ", ">"),
    ];
    for (open, close) in kinds {
        let nested = |depth| format!("{}{{x}}{}", open.repeat(depth), close.repeat(depth));
        let is_refused = |depth| expansion(nested(depth)).contains("levels deep");
        assert!(!is_refused(limits::NESTING / 3), "{open}x{close}");
        assert!(is_refused(limits::NESTING * 20), "{open}x{close}");
    }
    assert!(!expansion(format!("{0}x{1}", "(".repeat(120), ")".repeat(120))).contains("error"));
}

#[test]
fn a_chain_expands_up_to_the_limit_and_is_refused_past_it() {
    let chain = |operators| expansion(format!("x{}", " + x".repeat(operators)));
    assert!(!chain(limits::CHAIN).contains("compile_error"));
    assert!(chain(limits::CHAIN + 1).contains("chains more than"));
}
