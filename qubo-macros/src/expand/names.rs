//! The names that the model binds, and what is known about each.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::Ident;
use syn::Pat;

use super::kind::{Key, Kind, key};
use crate::parse::MacroArguments;

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) name: String,
    pub(super) key: Key,
    pub(super) kind: Kind,
    /// The number of its declaration, if it is a decision variable.
    pub(super) declaration: Option<usize>,
    /// The `if`s on decision variables that were open when it was bound.
    pub(super) depth: usize,
    /// The collection that it borrows an item of for writing.
    pub(super) owner: Option<Key>,
}

/// What a later statement reveals about an earlier one, such as that `total = 0.0` goes on to
/// hold a term. The model is walked again until no more is learnt.
#[derive(Default)]
pub(super) struct Facts {
    kinds: HashMap<Key, Kind>,
    /// Closures that outlive the block, and so must own what they use.
    owning: HashSet<Key>,
    /// Parsed once, so that the keys of what is inside stay the same.
    macros: HashMap<Key, Option<Rc<MacroArguments>>>,
    pub(super) have_grown: bool,
}

impl Facts {
    pub(super) fn kind(&self, key: Key) -> Kind {
        self.kinds.get(&key).cloned().unwrap_or(Kind::Plain)
    }

    pub(super) fn learn(&mut self, key: Key, kind: &Kind) {
        let known = self.kind(key);
        let joined = known.join(kind);
        if joined != known {
            self.kinds.insert(key, joined);
            self.have_grown = true;
        }
    }

    pub(super) fn is_owning(&self, closure: Key) -> bool {
        self.owning.contains(&closure)
    }

    pub(super) fn learn_owning(&mut self, closure: Key) {
        self.have_grown |= self.owning.insert(closure);
    }

    pub(super) fn arguments(&mut self, call: &syn::Macro) -> Option<Rc<MacroArguments>> {
        let parse = || call.parse_body().ok().map(Rc::new);
        self.macros.entry(key(call)).or_insert_with(parse).clone()
    }

    /// The kind that the value for a pattern has to be converted to.
    pub(super) fn wanted_by(&self, pattern: &Pat) -> Kind {
        match pattern {
            Pat::Ident(name) => self.kind(key(name)),
            Pat::Tuple(tuple) => Kind::tuple(tuple.elems.iter().map(|item| self.wanted_by(item))),
            Pat::Type(typed) => match Kind::of_type(&typed.ty) {
                Some(kind) if kind.is_symbolic() => kind,
                _ => self.wanted_by(&typed.pat),
            },
            _ => Kind::Plain,
        }
    }
}

/// The bindings in scope, innermost last.
#[derive(Default)]
pub(super) struct Names {
    pub(super) bindings: Vec<Binding>,
    /// The `if`s on decision variables that are open.
    pub(super) depth: usize,
}

impl Names {
    pub(super) fn get(&self, name: &Ident) -> Option<&Binding> {
        self.find(&name.to_string())
    }

    pub(super) fn find(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    pub(super) fn kind(&self, name: &Ident) -> Kind {
        self.get(name)
            .map_or(Kind::Plain, |binding| binding.kind.clone())
    }

    pub(super) fn add(&mut self, name: &Ident, key: Key, kind: Kind, declaration: Option<usize>) {
        self.bindings.push(Binding {
            name: name.to_string(),
            key,
            kind,
            declaration,
            depth: self.depth,
            owner: None,
        });
    }

    /// Binds the names of a pattern that matches a value of `kind`.
    pub(super) fn bind(&mut self, pattern: &Pat, kind: &Kind, facts: &Facts) {
        let part = Kind::made_from([kind]);
        match pattern {
            Pat::Ident(name) => {
                let learnt = facts.kind(key(name));
                let stays = learnt.is_plain() && (name.mutability.is_none() || kind.is_plain());
                let own = if stays {
                    kind.clone()
                } else {
                    kind.join(&learnt)
                };
                self.add(&name.ident, key(name), own, None);
                if let Some((_, inner)) = &name.subpat {
                    self.bind(inner, kind, facts);
                }
            }
            Pat::Type(typed) => match Kind::of_type(&typed.ty) {
                Some(promised) if !kind.is_symbolic() => self.bind(&typed.pat, &promised, facts),
                _ => self.bind(&typed.pat, kind, facts),
            },
            Pat::Reference(inner) => self.bind(&inner.pat, kind, facts),
            Pat::Paren(inner) => self.bind(&inner.pat, kind, facts),
            Pat::Guard(inner) => self.bind(&inner.pat, kind, facts),
            Pat::Or(any) => any
                .cases
                .iter()
                .for_each(|case| self.bind(case, kind, facts)),
            Pat::Tuple(tuple) => {
                for (position, item) in tuple.elems.iter().enumerate() {
                    match kind {
                        Kind::Tuple(kinds) if kinds.len() == tuple.elems.len() => {
                            self.bind(item, &kinds[position], facts);
                        }
                        _ => self.bind(item, &part, facts),
                    }
                }
            }
            Pat::TupleStruct(variant) => {
                let part = if variant.path.is_ident("Some") {
                    kind.item()
                } else {
                    part
                };
                variant
                    .elems
                    .iter()
                    .for_each(|item| self.bind(item, &part, facts));
            }
            Pat::Slice(slice) => {
                for item in &slice.elems {
                    let is_rest = matches!(item, Pat::Ident(name) if name.subpat.is_some());
                    self.bind(
                        item,
                        &if is_rest { kind.clone() } else { kind.item() },
                        facts,
                    );
                }
            }
            Pat::Struct(record) => {
                record
                    .fields
                    .iter()
                    .for_each(|field| self.bind(&field.pat, &kind.field(&field.member), facts));
            }
            _ => {}
        }
    }
}
