//! Refuses, at compile time, the effects that a guard cannot make conditional.
//!
//! Beside a call under a guard, the macro writes a copy that never runs, in which each place from
//! outside the guard lies behind a [`ReadOnly`]. The compiler asks for `DerefMut` exactly if the
//! call borrows that place mutably, so no list of methods is needed. The copy is unreachable, so the
//! borrow checker does not mind if it moves the place.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::{atomic, mpsc};

use super::place::falls_back;
use super::truth::Logic;
use crate::Condition;

/// The condition of code that is there for the type checker alone.
pub const TYPE_CHECK: bool = false;

/// Makes what follows unreachable.
pub fn never() -> ! {
    unreachable!("called only behind `TYPE_CHECK`")
}

/// A value of any type, in unreachable code.
pub fn any_value<T>() -> T {
    never()
}

/// Tells the type checker that the two have one type.
#[inline]
pub fn same_type<T: ?Sized>(_: &T, _: &T) {}

/// Stands for a guard: `bool` if it turns out to be data, and `Condition` if not.
pub type GuardType<L> = PhantomData<L>;

/// A guard whose type a later [`same_type`] gives.
#[inline]
pub fn open_guard<L>() -> GuardType<L> {
    PhantomData
}

/// The type of a guard on `test`.
#[inline]
pub fn guard_on<L: Logic>(_: &L) -> GuardType<L> {
    PhantomData
}

/// The type of one guard inside another.
#[inline]
pub fn both<A: Logic, B: Logic>(_: GuardType<A>, _: GuardType<B>) -> GuardType<A::With<B>> {
    PhantomData
}

/// A guard that is sure to be symbolic.
pub const SYMBOLIC: GuardType<Condition> = PhantomData;

/// The type of a guard under which any effect is allowed.
#[diagnostic::on_unimplemented(
    message = "this runs once, whatever the decision variables turn out to be, so its effect cannot depend on them",
    label = "changes something from outside the condition",
    note = "assign instead, as in `if c {{ total += term; }}`, or let the `if` give a value: `list.push(if c {{ term }} else {{ 0 }})`"
)]
pub trait Unconditional {
    /// Compiles only if the trait is implemented.
    fn check(&self) {}
}

#[diagnostic::do_not_recommend]
impl Unconditional for bool {}

/// The value that stands for a guard in [`Unconditional::check`].
pub fn guard_value<L>(_: GuardType<L>) -> L {
    never()
}

/// A place from outside a guard of type `L`.
pub struct ReadOnly<'a, T: ?Sized, L>(&'a T, GuardType<L>);

/// `guard` has to be open when the place is used: the compiler silently keeps to `Deref` where it
/// knows that there is no `DerefMut`, and leaves the error to the borrow checker.
pub fn read_only<T: ?Sized, L>(place: &T, guard: GuardType<L>) -> ReadOnly<'_, T, L> {
    ReadOnly(place, guard)
}

impl<T: ?Sized, L> Deref for ReadOnly<'_, T, L> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

impl<T: ?Sized, L: Unconditional> DerefMut for ReadOnly<'_, T, L> {
    fn deref_mut(&mut self) -> &mut T {
        never()
    }
}

/// A closure that may be called under a guard of type `L`. Calls of closures and macros are checked
/// by this, since only the kind of a closure around them shows what they borrow.
#[diagnostic::on_unimplemented(
    message = "this runs once, whatever the decision variables turn out to be, so its effect cannot depend on them",
    label = "changes something from outside the condition",
    note = "compute the value and assign it, as in `if c {{ total += term; }}`"
)]
pub trait Pure<L> {
    /// Compiles only if the trait is implemented.
    fn check(&self, _: GuardType<L>) {}
}

#[diagnostic::do_not_recommend]
impl<F> Pure<bool> for F {}

#[diagnostic::do_not_recommend]
impl<F: Fn()> Pure<Condition> for F {}

/// The types of `std` that change behind a shared reference.
pub trait Interior {}

macro_rules! interiors {
    ($([$($generics:tt)*] $interior:ty),*) => {$(impl<$($generics)*> Interior for $interior {})*};
}
interiors!(
    [T] Cell<T>, [T] RefCell<T>, [T] std::sync::RwLock<T>, [T] mpsc::Sender<T>,
    [T] std::cell::OnceCell<T>, [T] std::sync::OnceLock<T>, [T] mpsc::SyncSender<T>,
    [] atomic::AtomicI8, [] atomic::AtomicU8, [] atomic::AtomicI16, [] atomic::AtomicU16,
    [] atomic::AtomicBool, [] atomic::AtomicUsize, [] atomic::AtomicIsize,
    [] atomic::AtomicI32, [] atomic::AtomicU32, [] atomic::AtomicI64, [] atomic::AtomicU64,
    [T: Interior] &T, [T: Interior] std::rc::Rc<T>, [T: Interior] std::sync::Arc<T>
);

/// A probe on the receiver of a method such as `set`, which writes if that is [`Interior`].
pub struct Receiver<T: ?Sized>(OtherReceiver, PhantomData<T>);
/// The end of [`Receiver`].
pub struct OtherReceiver;

falls_back!(Receiver<T> => OtherReceiver);

/// The probe for a receiver.
pub fn receiver<T: ?Sized>(_: &T) -> Receiver<T> {
    Receiver(OtherReceiver, PhantomData)
}

impl<T: Interior> Receiver<T> {
    /// The guard that the write is under.
    pub fn writes_under<L>(&self, _: GuardType<L>) -> L {
        never()
    }
}

impl OtherReceiver {
    /// No write, so no guard matters.
    pub fn writes_under<L>(&self, _: GuardType<L>) -> bool {
        true
    }
}

/// What a statement of a model may stand in.
#[diagnostic::on_unimplemented(
    message = "`require` is a statement of a model, and this is a plain function",
    label = "not in `qubo!`",
    note = "put `#[qubo::terms]` before the function, and call it from the block"
)]
pub trait InModel {}

/// States a constraint, in [`qubo!`](../qubo/macro.qubo.html) or in a function marked
/// [`#[qubo::terms]`](../qubo/attr.terms.html). It needs no import there, and a call anywhere else
/// does not compile.
pub fn require(_condition: impl InModel) {}
