//! The names that the model binds, and what is known about each.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use syn::{Expr, Pat};

use super::kind::{Key, Kind, key};
use crate::parse::{MacroArguments, place_root};

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) name: String,
    pub(super) key: Key,
    pub(super) kind: Kind,
    /// The number of its declaration, if it is a decision variable.
    pub(super) declaration: Option<usize>,
    /// The guards that were open when it was bound, or when what it may refer to was.
    pub(super) depth: usize,
    pub(super) is_mutable: bool,
    /// The collection that it borrows an item of for writing.
    pub(super) owner: Option<Key>,
}

/// What a later statement reveals about an earlier one, such as that `total = 0.0` goes on to
/// hold a term. The model is walked again until no more is learnt.
#[derive(Default)]
pub(super) struct Facts {
    kinds: HashMap<Key, Kind>,
    marks: HashSet<(Mark, Key)>,
    /// Parsed once, so that the keys of what is inside stay the same.
    macros: HashMap<Key, Option<Rc<MacroArguments>>>,
    /// What stands for an expression, in a form that the macro knows. Made once, for the same reason.
    desugared: HashMap<Key, Option<Rc<Expr>>>,
    pub(super) have_grown: bool,
}

/// Something about a piece of syntax that shows only further on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// A closure outlives the block, and so must own what it uses.
    Owning,
    /// A call has an argument that a variable picks, and so may run many times.
    Tabulated,
    /// A predicate may be symbolic, as its type decides.
    Undecided,
    /// A `/` of integer terms gives a value that is used as an integer.
    Truncating,
}

/// A condition on decision variables around the code being rewritten.
#[derive(Clone)]
pub(super) enum Guard {
    Symbolic,
    /// It may be plain data after all. The local of this name has the type that tells.
    Undecided(Ident),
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

    pub(super) fn has(&self, mark: Mark, key: Key) -> bool {
        self.marks.contains(&(mark, key))
    }

    pub(super) fn mark(&mut self, mark: Mark, key: Key) {
        self.have_grown |= self.marks.insert((mark, key));
    }

    pub(super) fn desugared(
        &mut self,
        key: Key,
        write: impl FnOnce() -> TokenStream,
    ) -> Option<Rc<Expr>> {
        let parse = || syn::parse2(write()).ok().map(Rc::new);
        self.desugared.entry(key).or_insert_with(parse).clone()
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
    /// The guards that are open, outermost first.
    pub(super) guards: Vec<Guard>,
    /// The closures here run inside an `any` or an `all` on decision variables, further on.
    pub(super) is_lazy: bool,
}

impl Names {
    pub(super) fn is_guarded(&self) -> bool {
        self.is_lazy || !self.guards.is_empty()
    }

    /// The guards that were open when `name` was bound.
    pub(super) fn depth(&self, name: &Ident) -> usize {
        self.get(name).map_or(0, |binding| binding.depth)
    }

    /// Notes a loop or a block that `break` can leave.
    pub(super) fn add_label(&mut self, label: Option<&syn::Label>) {
        if let Some(label) = label {
            self.add(&label.name.ident, key(label), Kind::Plain, None);
            if let Some(binding) = self.bindings.last_mut() {
                binding.name = label.name.to_string();
            }
        }
    }

    /// [`Self::bind`] for the parts of `value`. If that is a place, a name that is not `mut` can be
    /// written through only as a reference into it, and so counts as bound where the place is.
    pub(super) fn bind_to(&mut self, pattern: &Pat, value: &Expr, kind: &Kind, facts: &Facts) {
        let (first, depth) = (
            self.bindings.len(),
            place_root(value).map(|root| self.depth(root)),
        );
        self.bind(pattern, kind, facts);
        for binding in self.bindings[first..]
            .iter_mut()
            .filter(|binding| !binding.is_mutable)
        {
            binding.depth = depth.unwrap_or(binding.depth);
        }
    }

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
            depth: self.guards.len(),
            is_mutable: false,
            owner: None,
        });
    }

    /// Binds the names of a pattern that matches a value of `kind`.
    pub(super) fn bind(&mut self, pattern: &Pat, kind: &Kind, facts: &Facts) {
        let part = if kind.is_picked() {
            Kind::PICKED
        } else {
            Kind::made_from([kind])
        };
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
                if let Some(binding) = self.bindings.last_mut() {
                    binding.is_mutable = name.mutability.is_some() && name.by_ref.is_none();
                }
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
