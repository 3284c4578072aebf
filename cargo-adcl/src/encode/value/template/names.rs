//! Names for parameters, after the source's variables and fields.

use rustc_hash::FxHashMap;

use crate::encode::value::zip::Part;
use crate::encode::value::{Slot, Symbols};

/// The names of the slots that have one.
pub type Names = FxHashMap<Slot, String>;

pub fn name_of(names: &Names, slot: Slot) -> String {
    names.get(&slot).map_or("value", String::as_str).to_owned()
}

/// The name of a part of the value called `whole`.
pub fn part_name(symbols: &Symbols, whole: &str, part: &Part) -> String {
    let field = |adt, variant: usize, at: usize| {
        &symbols.program.adts[adt as usize].variants[variant].fields[at].name
    };
    match part {
        Part::Field(Some(instance), at) => match field(instance.adt.0, 0, *at).as_str() {
            // The start of a range is the variable of the loop over it.
            "start"
                if symbols.program[instance.adt]
                    .header
                    .name
                    .starts_with("Range") =>
            {
                whole.into()
            }
            name => format!("{whole}.{name}"),
        },
        Part::Field(None, at) => format!("{whole}.{at}"),
        Part::Variant(value, variant, at) => {
            let variant_name = &symbols.program[value.instance.adt].variants[*variant].name;
            format!(
                "{whole}.{variant_name}.{}",
                field(value.instance.adt.0, *variant, *at)
            )
        }
        Part::Named(name) => format!("{whole}.{name}"),
    }
}
