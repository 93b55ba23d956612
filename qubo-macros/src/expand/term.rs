//! An expression after rewriting.

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream};
use quote::ToTokens;
use syn::{Expr, Lit};

use super::kind::{Kind, Sort};
use crate::check::Form;
use crate::parse::{bare, is_float, literal};

pub(super) struct Term<'a> {
    pub(super) tokens: TokenStream,
    pub(super) kind: Kind,
    /// What the user wrote, unless the macro made this up.
    pub(super) source: Option<&'a Expr>,
    /// The tokens are the user's own.
    pub(super) is_untouched: bool,
    /// The tokens give an `Expr` or a `Condition` by value, and a method can be called on them.
    pub(super) is_exact: bool,
    /// The table of plain data that the tokens make a term or a condition of.
    pub(super) table: Option<TokenStream>,
    /// It is the result of a call that was given a term, so as a test it is a condition.
    pub(super) is_of_terms: bool,
}

impl Term<'_> {
    pub(super) fn new(tokens: TokenStream, kind: Kind) -> Self {
        Self {
            tokens,
            kind,
            source: None,
            is_untouched: false,
            is_exact: false,
            table: None,
            is_of_terms: false,
        }
    }

    pub(super) fn exact(tokens: TokenStream, kind: Kind) -> Self {
        Self {
            is_exact: true,
            ..Self::new(tokens, kind)
        }
    }

    pub(super) fn scalar(tokens: TokenStream, form: Option<Form>, sort: Sort) -> Self {
        Self::exact(tokens, Kind::Scalar(form, sort))
    }

    /// A term about which nothing more is known.
    pub(super) fn opaque(tokens: TokenStream) -> Self {
        Self::exact(tokens, Kind::SCALAR)
    }

    pub(super) fn sort(&self) -> Sort {
        match self.source {
            Some(number) if is_float(number) => Sort::Real,
            _ if self.kind == Kind::Unknown => Sort::Real,
            _ => self.kind.sort(),
        }
    }

    pub(super) fn is_literal(&self) -> bool {
        self.source.and_then(literal).is_some()
    }

    pub(super) fn condition(tokens: TokenStream, form: Option<Form>) -> Self {
        Self::exact(tokens, Kind::Condition(form))
    }

    pub(super) fn form(&self) -> Option<Form> {
        if self.kind.is_plain() {
            return Some(Form::number(self.source.and_then(literal)));
        }
        self.kind.form()
    }

    /// The tokens that a message about this should underline.
    pub(super) fn written(&self) -> TokenStream {
        self.source.map_or_else(
            || self.tokens.clone(),
            |source| bare(source).to_token_stream(),
        )
    }

    /// `method(&value)` for a method of a trait in `rt`, such as `Term::term`. If the value does not
    /// have the trait, the compiler underlines what the user wrote.
    pub(super) fn through(&self, method: TokenStream) -> TokenStream {
        through(method, &self.written(), &self.argument())
    }

    /// [`Self::through`] for data that has to stay the user's, and so is only borrowed.
    pub(super) fn through_place(&self, method: TokenStream) -> TokenStream {
        let written = self.written();
        call_at(&written, method, located(&written, &code!(&(#self))))
    }

    /// The tokens, without brackets that the compiler would call needless around an argument.
    pub(super) fn argument(&self) -> TokenStream {
        if self.is_untouched {
            self.written()
        } else {
            self.tokens.clone()
        }
    }
}

impl ToTokens for Term<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// See [`Term::through`].
pub(super) fn through(
    method: TokenStream,
    written: &TokenStream,
    value: &TokenStream,
) -> TokenStream {
    let value = located(written, value);
    let lend = spread(code!(&), ends(written));
    call_at(written, method, code!(#lend #value))
}

/// `function(arguments)`, which the compiler takes to lie where `written` does.
pub(super) fn call_at(
    written: &TokenStream,
    function: TokenStream,
    arguments: TokenStream,
) -> TokenStream {
    let (first, last) = ends(written);
    let function = spread(function, (first, last));
    let arguments = delimited(Delimiter::Parenthesis, last, arguments);
    code!(#function #arguments)
}

/// `value`, which the compiler takes to lie where `written` does.
pub(super) fn located(written: &TokenStream, value: &TokenStream) -> TokenStream {
    call_at(written, code!(::core::convert::identity), value.clone())
}

/// Generated spans at the first and the last token. A stable macro cannot join the two.
pub(super) fn ends(written: &TokenStream) -> (Span, Span) {
    let mut spans = written.clone().into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    let last = spans.last().unwrap_or(first);
    (
        Span::mixed_site().located_at(first),
        Span::mixed_site().located_at(last),
    )
}

pub(super) fn spread(tokens: TokenStream, (first, last): (Span, Span)) -> TokenStream {
    let spans = std::iter::once(first).chain(std::iter::repeat(last));
    let moved = tokens.into_iter().zip(spans).map(|(mut token, span)| {
        token.set_span(span);
        token
    });
    moved.collect()
}

/// A number that is written out, with a type. Left open, the type would default to `i32`, which
/// is too narrow for some, and thousands of open types make the compiler slow.
pub(super) fn typed_literal(expr: &Expr) -> Option<TokenStream> {
    let value = literal(expr).filter(|value| value.is_finite())?;
    let magnitude = Literal::f64_suffixed(value.abs());
    Some(if value < 0.0 {
        code!(-#magnitude)
    } else {
        code!(#magnitude)
    })
}

pub(super) fn is_bool_literal(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Lit(lit) if matches!(lit.lit, Lit::Bool(_)))
}

/// `inner` in delimiters that lie where the user's did.
pub(super) fn delimited(delimiter: Delimiter, span: Span, inner: TokenStream) -> TokenStream {
    let mut group = Group::new(delimiter, inner);
    group.set_span(span);
    group.into_token_stream()
}

pub(super) fn parenthesized(parens: &syn::token::Paren, inner: TokenStream) -> TokenStream {
    delimited(Delimiter::Parenthesis, parens.span.join(), inner)
}

pub(super) fn bracketed(brackets: &syn::token::Bracket, inner: TokenStream) -> TokenStream {
    delimited(Delimiter::Bracket, brackets.span.join(), inner)
}

pub(super) fn braced(braces: &syn::token::Brace, inner: TokenStream) -> TokenStream {
    delimited(Delimiter::Brace, braces.span.join(), inner)
}

/// A generated name.
pub(super) fn local(name: &str) -> proc_macro2::Ident {
    proc_macro2::Ident::new(name, Span::mixed_site())
}

/// The call as the user wrote it, with these parts.
pub(super) fn rebuilt(
    call: &syn::ExprMethodCall,
    receiver: &TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let (dot, method, turbofish) = (call.dot_token, &call.method, &call.turbofish);
    let arguments = parenthesized(&call.paren_token, quote::quote!(#(#arguments),*));
    quote::quote!(#receiver #dot #method #turbofish #arguments)
}

/// The value inside `option`. Without one, the current entry of a table is left out.
pub(super) fn or_skip(option: TokenStream) -> TokenStream {
    code!((match #option {
        ::core::option::Option::Some(value) => value,
        ::core::option::Option::None => break 'entry,
    }))
}
