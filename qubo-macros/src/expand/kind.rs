//! What the macro knows of a value, in place of its type.

use std::rc::Rc;

use quote::ToTokens;
use syn::visit::Visit;
use syn::{GenericArgument, Member, PathArguments, Type};

use crate::check::Form;

/// Identifies a piece of syntax from one pass to the next: its address.
pub(super) type Key = usize;

pub(super) fn key<T>(node: &T) -> Key {
    std::ptr::from_ref(node).addr()
}

#[derive(Clone, PartialEq)]
pub(super) enum Kind {
    /// Data: it does not depend on a decision variable.
    Plain,
    /// Data that is a range, so that indexing by it gives a slice.
    Range,
    /// An `Expr`, behind any number of references.
    Scalar(Option<Form>, Sort),
    /// What a variable picks, or a `OneOf` over a list: a term, a condition or a choice among other
    /// data, as its type decides. It has the number of its declaration, if it is a variable.
    Picked(Option<usize>),
    /// A `Condition`, behind any number of references.
    Condition(Option<Form>),
    /// A reference to declared variables, or to rows of them.
    Array(Rc<Kind>),
    /// Any other collection, iterator or `Option` of symbolic items.
    Sequence(Rc<Kind>),
    /// Declared variables by key.
    Map(Rc<Kind>),
    /// An iterator after a `filter` on decision variables.
    Filtered(Rc<Kind>),
    /// A product or a sum of matrices, of which one holds terms.
    Matrix,
    Tuple(Rc<[Kind]>),
    /// A struct that the model has built, by the fields that it named.
    Record(Rc<[(String, Kind)]>),
    /// A closure or function that the model defines.
    Function(Rc<Signature>),
    /// It was computed from decision variables, and may or may not be symbolic itself.
    Unknown,
}

/// What type a term would have on plain numbers. Arithmetic gives the later of its operands' sorts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Unknown,
    Integer,
    /// An integer in Rust, but a fraction here because of this `/`.
    Quotient(Key),
    Real,
}

#[derive(PartialEq)]
pub(super) struct Signature {
    pub(super) key: Key,
    /// For each parameter, its key if it has no type, so that calls have to supply its kind.
    pub(super) parameters: Vec<Option<Key>>,
    pub(super) result: Kind,
    pub(super) is_closure: bool,
}

impl Kind {
    pub(super) const SCALAR: Self = Self::Scalar(None, Sort::Unknown);
    pub(super) const PICKED: Self = Self::Picked(None);
    pub(super) const CONDITION: Self = Self::Condition(None);

    pub(super) fn sequence(item: Self) -> Self {
        if item.is_plain() {
            return Self::Plain;
        }
        Self::Sequence(Rc::new(item))
    }

    pub(super) fn tuple(items: impl IntoIterator<Item = Self>) -> Self {
        let items: Rc<[Self]> = items.into_iter().collect();
        if items.iter().all(Self::is_plain) {
            return Self::Plain;
        }
        Self::Tuple(items)
    }

    /// Something that the macro cannot follow, made from these.
    pub(super) fn made_from<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        if parts.into_iter().all(Self::is_plain) {
            Self::Plain
        } else {
            Self::Unknown
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        match self {
            Self::Function(signature) => signature.result.is_plain(),
            _ => matches!(self, Self::Plain | Self::Range),
        }
    }

    /// Whether it can stand where a number is expected.
    pub(super) fn is_scalar(&self) -> bool {
        matches!(self, Self::Scalar(..) | Self::Picked(_))
    }

    pub(super) fn is_picked(&self) -> bool {
        matches!(self, Self::Picked(_))
    }

    pub(super) fn sort(&self) -> Sort {
        match self {
            Self::Scalar(_, sort) => *sort,
            _ => Sort::Unknown,
        }
    }

    /// The kind after `Lift`, which makes all data in it symbolic.
    pub(super) fn lifted(&self) -> Self {
        match self {
            Self::Array(item) | Self::Sequence(item) => Self::sequence(item.lifted()),
            Self::Tuple(parts) => Self::tuple(parts.iter().map(Self::lifted)),
            symbolic if symbolic.is_symbolic() => symbolic.join(symbolic),
            _ => Self::PICKED,
        }
    }

    pub(super) fn is_condition(&self) -> bool {
        matches!(self, Self::Condition(_))
    }

    /// Whether it is sure to be a term or a condition.
    pub(super) fn is_symbolic(&self) -> bool {
        self.is_scalar() || self.is_condition()
    }

    /// Whether it is sure to hold terms or conditions.
    pub(super) fn is_collection(&self) -> bool {
        matches!(self, Self::Array(item) | Self::Sequence(item) | Self::Map(item)
            if item.is_symbolic() || item.is_collection())
    }

    /// What iterating over it gives.
    pub(super) fn item(&self) -> Self {
        match self {
            Self::Array(item) | Self::Sequence(item) | Self::Filtered(item) => Self::clone(item),
            Self::Map(value) => Self::tuple([Self::Plain, Self::clone(value)]),
            other => Self::made_from([other]),
        }
    }

    pub(super) fn field(&self, member: &Member) -> Self {
        match (self, member) {
            (Self::Tuple(kinds), Member::Unnamed(position)) => kinds
                .get(position.index as usize)
                .cloned()
                .unwrap_or(Self::Unknown),
            _ => self.named_field(&member.to_token_stream().to_string()),
        }
    }

    fn named_field(&self, name: &str) -> Self {
        let Self::Record(fields) = self else {
            return Self::made_from([self]);
        };
        let field = fields.iter().find(|field| field.0 == name);
        field.map_or(Self::Unknown, |field| field.1.clone())
    }

    pub(super) fn form(&self) -> Option<Form> {
        match self {
            Self::Scalar(form, _) | Self::Condition(form) => form.clone(),
            _ => None,
        }
    }

    /// The kind of a place that holds either; data in it is made symbolic. No form survives.
    pub(super) fn join(&self, other: &Self) -> Self {
        use Kind::{
            Array, Condition, Filtered, Map, Matrix, Picked, Plain, Range, Record, Scalar,
            Sequence, Tuple, Unknown,
        };
        match (self, other) {
            (Scalar(..), _) | (_, Scalar(..)) => Scalar(None, self.sort().max(other.sort())),
            (Condition(_), _) | (_, Condition(_)) => Self::CONDITION,
            (Picked(a), Picked(b)) => Picked(a.filter(|_| a == b)),
            (Picked(_), whole @ (Array(_) | Sequence(_) | Tuple(_)))
            | (whole @ (Array(_) | Sequence(_) | Tuple(_)), Picked(_)) => whole.lifted(),
            (picked @ Picked(_), _) | (_, picked @ Picked(_)) => picked.clone(),
            (Map(a), Map(b)) => Map(Rc::new(a.join(b))),
            (Filtered(a), Filtered(b)) => Filtered(Rc::new(a.join(b))),
            (Matrix, Matrix) => Matrix,
            (known @ (Map(_) | Filtered(_) | Matrix), Plain)
            | (Plain, known @ (Map(_) | Filtered(_) | Matrix)) => known.join(known),
            (Array(a), Array(b)) => Array(Rc::new(a.join(b))),
            (Array(a) | Sequence(a), Array(b) | Sequence(b)) => Self::sequence(a.join(b)),
            (Tuple(a), Tuple(b)) if a.len() == b.len() => {
                Self::tuple(a.iter().zip(b.iter()).map(|(a, b)| a.join(b)))
            }
            (Record(a), Record(b)) if a.len() == b.len() => {
                let field = |(name, kind): &(String, Self)| {
                    (name.clone(), kind.join(&other.named_field(name)))
                };
                Record(a.iter().map(field).collect())
            }
            (record @ Record(_), Plain) | (Plain, record @ Record(_)) => record.join(record),
            (known @ (Array(_) | Sequence(_) | Tuple(_)), Plain | Range | Unknown)
            | (Plain | Range | Unknown, known @ (Array(_) | Sequence(_) | Tuple(_))) => {
                known.join(known)
            }
            _ => Self::made_from([self, other]),
        }
    }

    /// The kind that a written type promises, if it promises one.
    pub(super) fn of_type(written: &Type) -> Option<Self> {
        let sequence = |item| Self::of_type(item).map(Self::sequence);
        match written {
            Type::Reference(inner) => Self::of_type(&inner.elem),
            Type::Paren(inner) => Self::of_type(&inner.elem),
            Type::Group(inner) => Self::of_type(&inner.elem),
            Type::Slice(inner) => sequence(&inner.elem),
            Type::Array(inner) => sequence(&inner.elem),
            Type::Tuple(inner) => {
                let items: Option<Vec<_>> = inner.elems.iter().map(Self::of_type).collect();
                items.map(Self::tuple)
            }
            Type::Path(path) => {
                let last = path.path.segments.last()?;
                match (last.ident.to_string().as_str(), &last.arguments) {
                    ("Expr", _) => Some(Self::SCALAR),
                    ("Condition", _) => Some(Self::CONDITION),
                    ("Choice", PathArguments::AngleBracketed(_)) => Some(Self::PICKED),
                    ("Keyed", PathArguments::AngleBracketed(inner)) => match inner.args.last()? {
                        GenericArgument::Type(value) => Self::of_type(value)
                            .filter(|value| !value.is_plain())
                            .map(|value| Self::Map(Rc::new(value))),
                        _ => None,
                    },
                    ("Vec" | "Option" | "VecDeque", PathArguments::AngleBracketed(inner)) => {
                        match inner.args.first()? {
                            GenericArgument::Type(item) => sequence(item),
                            _ => None,
                        }
                    }
                    (name, _) if is_primitive(name) => Some(Self::Plain),
                    _ => mentions_expr(written).then_some(Self::Unknown),
                }
            }
            _ => None,
        }
    }
}

pub(super) fn is_primitive(name: &str) -> bool {
    let is_width = |bits: &str| bits == "size" || bits.parse::<u8>().is_ok();
    matches!(name, "bool" | "char" | "str" | "String")
        || name.strip_prefix(['i', 'u', 'f']).is_some_and(is_width)
}

fn mentions_expr(written: &Type) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_ident(&mut self, name: &syn::Ident) {
            self.0 |= name == "Expr";
        }
    }
    let mut search = Search(false);
    search.visit_type(written);
    search.0
}
