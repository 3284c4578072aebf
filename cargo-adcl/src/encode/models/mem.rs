// Free functions of `mem` and `hint`. A type with a destructor is a gap wherever it is made.
// `forget` has no model, since that of `drain` relies on its destructor.

fn mem_replace(place: _, value: _) -> _ { let old = *place; *place = value; old }
fn mem_swap(left: _, right: _) { *left = mem_replace(right, *left); }
fn mem_take<T>(place: &mut T) -> T { mem_replace(place, default_value::<T>()) }
fn mem_drop(value: _) {}
fn mem_size_of<T>() -> usize { let (low, high) = size_bounds::<T>(); any_between(low, high) }
fn mem_discriminant(value: _) -> _ { Discriminant(variant_of(value) as usize) }
fn hint_black_box(value: _) -> _ { value }
fn hint_spin_loop() {}

#[derive(Debug, PartialEq)]
struct Discriminant(usize);
