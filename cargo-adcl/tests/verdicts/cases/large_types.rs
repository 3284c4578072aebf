//! Types that are small as graphs, and huge as trees.

pub struct Thrice<T>(Box<T>, Box<T>, Box<T>);
type Large = Thrice<Thrice<Thrice<Thrice<Thrice<Thrice<Thrice<Thrice<*const u8>>>>>>>>;

/// The pointer keeps adcl from making inputs, so only the translation unfolds the type.
#[adcl::check]
fn number_behind_a_large_field_safe(pair: &(Large, bool)) -> u8 {
    u8::from(pair.1) + 254
}

type Fan<'a, T> = [&'a T; 16];
type Wide<'a> = Fan<'a, Fan<'a, Fan<'a, Fan<'a, Fan<'a, Fan<'a, Fan<'a, Leaf>>>>>>>;

pub struct Leaf(bool, fn());

#[adcl::check]
fn arrays_behind_pointers_safe(all: &Wide) -> u8 {
    u8::from(all[1][2][3][4][5][6][7].0) + 254
}
