//! Linear algebra between nalgebra's matrices and arrays of terms. nalgebra cannot hold terms
//! itself, since its scalars have to be `PartialEq`.

use nalgebra::{DMatrix, Dim, RawStorage};

use super::decode::{Decode, Reader};
use super::index::out_of_range;
use super::place::{Place, fail, probe};
use super::term::{Term, sum};
use crate::{Condition, Expr, Number};

/// A matrix of terms. One with a single entry also serves as that term.
#[derive(Clone)]
pub struct Matrix {
    shape: (usize, usize),
    /// Column by column, as in nalgebra.
    entries: Vec<Expr>,
    place: Place,
}

/// An operand of a product or a sum of matrices.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix, a vector or a number",
    note = "use a matrix of nalgebra, an array of variables, or a `Vec` of numbers"
)]
pub trait Linear {
    /// The value as a matrix; a list is a column.
    fn matrix(&self, place: Place) -> Matrix;
}

/// A matrix of nalgebra, behind any number of references.
#[diagnostic::on_unimplemented(
    message = "an array of decision variables is not a single number, and `{Self}` is not a matrix",
    note = "pick one variable with `x[i]`, or add them up with `x.iter().sum()`"
)]
pub trait Dense {
    /// The value as a matrix of terms.
    fn dense(&self, place: Place) -> Matrix;
}

#[diagnostic::do_not_recommend]
impl<T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>> Dense for nalgebra::Matrix<T, R, C, S> {
    fn dense(&self, place: Place) -> Matrix {
        Matrix::new(self.shape(), place, |row, column| {
            self[(row, column)].into()
        })
    }
}

#[diagnostic::do_not_recommend]
impl<D: Dense> Dense for &D {
    fn dense(&self, place: Place) -> Matrix {
        D::dense(self, place)
    }
}

macro_rules! operands {
    ($($generics:tt $value:ident: $own:ty => |$place:ident| $body:expr;)*) => {$(
        operands!(@ $generics $value: $own, $own => $place $body);
        operands!(@ $generics $value: $own, &$own => $place $body);
        operands!(@ $generics $value: $own, &&$own => $place $body);
    )*};
    (@ [$($generics:tt)*] $value:ident: $own:ty, $written:ty => $place:ident $body:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Linear for $written {
            fn matrix(&self, $place: Place) -> Matrix {
                let $value: &$own = self;
                $body
            }
        }
    };
}
operands! {
    [] matrix: Matrix => |place| Matrix { place, ..matrix.clone() };
    [] term: Expr => |place| Matrix::new((1, 1), place, |_, _| *term);
    [T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>] data: nalgebra::Matrix<T, R, C, S> => |place| data.dense(place);
    [T: Term] items: [T] => |place| Matrix::new((items.len(), 1), place, |row, _| items[row].term());
    [T: Term] items: Vec<T> => |place| items.as_slice().matrix(place);
    [T: Term, const N: usize] items: [T; N] => |place| items.as_slice().matrix(place);
    [] rows: Vec<Vec<Expr>> => |place| Matrix::of_rows(rows, place);
}

#[diagnostic::do_not_recommend]
impl<T: Number> Linear for T {
    fn matrix(&self, place: Place) -> Matrix {
        Expr::from(*self).matrix(place)
    }
}

impl Matrix {
    fn new(shape: (usize, usize), place: Place, entry: impl Fn(usize, usize) -> Expr) -> Self {
        let entries = (0..shape.0 * shape.1).map(|at| entry(at % shape.0, at / shape.0));
        Self {
            shape,
            entries: entries.collect(),
            place,
        }
    }

    fn of_rows(rows: &[Vec<Expr>], place: Place) -> Self {
        let width = rows.iter().map(Vec::len).min().unwrap_or(0);
        if rows.iter().any(|row| row.len() != width) {
            fail(
                place,
                format_args!("this matrix is ragged; give all rows the same length"),
            );
        }
        Self::new((rows.len(), width), place, |row, column| rows[row][column])
    }

    fn at(&self, row: usize, column: usize) -> Expr {
        self.entries[column * self.shape.0 + row]
    }

    /// Reports that the two do not fit, and gives a stand-in.
    fn mismatch(&self, other: &Self) -> Self {
        let ((a, b), (c, d)) = (self.shape, other.shape);
        fail(
            self.place,
            format_args!(
                "a {a} × {b} matrix does not fit a {c} × {d} one here; check the lengths, or transpose one"
            ),
        );
        self.clone()
    }

    fn zip(&self, other: impl Linear, join: fn(Expr, Expr) -> Expr) -> Self {
        let other = other.matrix(self.place);
        if self.shape != other.shape {
            return self.mismatch(&other);
        }
        Self::new(self.shape, self.place, |row, column| {
            join(self.at(row, column), other.at(row, column))
        })
    }

    /// `self + other`.
    pub fn plus(&self, other: impl Linear) -> Self {
        self.zip(other, |a, b| a + b)
    }

    /// `self - other`.
    pub fn minus(&self, other: impl Linear) -> Self {
        self.zip(other, |a, b| a - b)
    }

    /// `self * other`. A single entry scales the other side.
    pub fn times(&self, other: impl Linear) -> Self {
        let other = other.matrix(self.place);
        match (self.shape, other.shape) {
            ((1, 1), shape) => {
                Self::new(shape, self.place, |i, j| self.entries[0] * other.at(i, j))
            }
            (shape, (1, 1)) => {
                Self::new(shape, self.place, |i, j| self.at(i, j) * other.entries[0])
            }
            ((rows, inner), (same, columns)) if inner == same => {
                let entry = |i, j| sum((0..inner).map(|k| self.at(i, k) * other.at(k, j)));
                Self::new((rows, columns), self.place, entry)
            }
            _ => self.mismatch(&other),
        }
    }

    /// `self / divisor`.
    pub fn over(&self, divisor: impl Linear) -> Self {
        let divisor = divisor.matrix(self.place).to_scalar();
        Self::new(self.shape, self.place, |i, j| self.at(i, j) / divisor)
    }

    /// The condition that `test` holds between each entry and its counterpart.
    pub fn everywhere(&self, other: impl Linear, test: fn(Expr, Expr) -> Condition) -> Condition {
        let other = other.matrix(self.place);
        if self.shape != other.shape {
            self.mismatch(&other);
        }
        let pairs = self.entries.iter().zip(other.entries);
        pairs.fold(true.into(), |all, (&a, b)| all & test(a, b))
    }

    /// As in nalgebra.
    pub fn transpose(&self) -> Self {
        Self::new((self.shape.1, self.shape.0), self.place, |row, column| {
            self.at(column, row)
        })
    }

    /// As in nalgebra.
    pub fn component_mul(&self, other: impl Linear) -> Self {
        self.zip(other, |a, b| a * b)
    }

    /// As in nalgebra.
    pub fn dot(&self, other: impl Linear) -> Expr {
        self.component_mul(other).sum()
    }

    /// As in nalgebra.
    pub fn sum(&self) -> Expr {
        sum(&self.entries)
    }

    /// As in nalgebra.
    pub fn trace(&self) -> Expr {
        sum((0..self.shape.0.min(self.shape.1)).map(|at| self.at(at, at)))
    }

    /// As in nalgebra.
    pub fn norm_squared(&self) -> Expr {
        sum(self.entries.iter().map(|entry| entry.powi(2)))
    }

    /// As in nalgebra.
    pub fn norm(&self) -> Expr {
        self.norm_squared().sqrt()
    }

    /// As in nalgebra.
    pub fn iter(&self) -> std::vec::IntoIter<Expr> {
        self.entries.clone().into_iter()
    }

    /// The only entry.
    pub fn to_scalar(&self) -> Expr {
        let (rows, columns) = self.shape;
        if self.shape != (1, 1) {
            fail(
                self.place,
                format_args!(
                    "this is a {rows} × {columns} matrix, and not a single number; index it, or add `.sum()`"
                ),
            );
        }
        self.entries.first().copied().unwrap_or_default()
    }

    /// `self[(row, column)]`, or `self[row]` down the columns.
    pub fn entry(&self, row: usize, column: Option<usize>, place: Place) -> Expr {
        let (index, length) = match column {
            Some(column) if column >= self.shape.1 => (column, self.shape.1),
            Some(column) if row < self.shape.0 => return self.at(row, column),
            Some(_) => (row, self.shape.0),
            None if row < self.entries.len() => return self.entries[row],
            None => (row, self.entries.len()),
        };
        out_of_range(index, length, place);
        Expr::default()
    }
}

#[diagnostic::do_not_recommend]
impl Decode for Matrix {
    type Value = DMatrix<f64>;

    fn reader(&self) -> Reader<DMatrix<f64>> {
        let Self {
            shape: (rows, columns),
            entries,
            ..
        } = self.clone();
        Box::new(move |values| {
            DMatrix::from_iterator(
                rows,
                columns,
                entries.iter().map(|&entry| values.real(entry)),
            )
        })
    }
}

probe! {
    /// A probe on the data in `a.dot(b)`, which is ours to compute only if that is nalgebra's.
    Algebra<D, U> => OwnAlgebra
}

/// The probe for `dot`.
pub fn algebra<D: ?Sized>(_: &D) -> Algebra<D, ()> {
    Algebra::default()
}

impl<D: Dense> Algebra<D, ()> {
    /// The receiver as a matrix of terms.
    pub fn receiver(&self, receiver: &impl Linear, place: Place) -> Matrix {
        receiver.matrix(place)
    }
}

impl OwnAlgebra {
    /// The receiver as it is.
    pub fn receiver<'a, T: ?Sized>(&self, receiver: &'a T, _: Place) -> &'a T {
        receiver
    }
}
