//! The procedural macro behind `qubo::qubo!`. Depend on `qubo`, which documents it.
//!
//! `parse` turns tokens into statements, `expand` walks them and writes calls of the builder, and
//! `check` holds the rules that it applies on the way.

mod check;
mod expand;
#[cfg(test)]
mod fuzz;
mod limits;
mod parse;
mod report;

use proc_macro2::TokenStream;

/// Takes the path of the `qubo` crate as one token, then the model.
#[doc(hidden)]
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(input.into()).into()
}

/// Reads the body of a function or a method as the block of `qubo!` is read, so that it can compare
/// terms, branch on them and `require`. Call it from the block, or from another such function.
///
/// If the `qubo` crate has another name, give it: `#[terms(crate = name)]`.
#[proc_macro_attribute]
pub fn terms(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    let item = TokenStream::from(item);
    match parse::function(options.into(), item.clone()) {
        Ok((library, function)) => expand::function(&library, &function),
        Err(error) => error.into_compile_error().into_iter().chain(item).collect(),
    }
    .into()
}

fn compile(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let library = input.next().into_iter().collect();
    match parse::body(input.collect()) {
        Ok(body) => expand::model(&library, &body),
        Err(error) => report::stand_in(&error),
    }
}
