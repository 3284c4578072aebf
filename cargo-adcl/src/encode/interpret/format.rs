//! `format!` and its kin. The text is not modelled, but whether producing it can panic is.

use adcl_source::{BinaryOp, Expr, Mutability, Sink, Style, Type};

use super::{Flow, Interpreter};
use crate::encode::GapKind;
use crate::encode::library::Lookup;
use crate::encode::value::{Integer, Value, unknown_type};

/// Whether this is an opaque type of the standard library that the models make values of, and
/// that can be cloned, compared and printed without a panic.
pub fn is_plain_error(ty: &Type) -> bool {
    [
        "ParseIntError",
        "ParseFloatError",
        "ParseBoolError",
        "ParseCharError",
        "Utf8Error",
        "FromUtf8Error",
        "PhantomData",
    ]
    .iter()
    .any(|name| ty.as_std(name).is_some())
}

impl<'p> Interpreter<'p> {
    pub(super) fn format(&mut self, sink: &'p Sink, arguments: &'p [(Expr, Style)]) -> Flow<Value> {
        let writer = match sink {
            Sink::Writer(writer) => Some(self.place(writer, Mutability::Mutable)?),
            _ => None,
        };
        let values = arguments
            .iter()
            .map(|(argument, _)| self.eval(argument))
            .collect::<Flow<Vec<_>>>()?;
        let mut succeeds = adcl_core::Term::from(true);
        for (value, (_, style)) in values.into_iter().zip(arguments) {
            succeeds = succeeds & self.display(value, *style)?;
        }
        let outcome = vec![Value::Bool(succeeds)];
        let Some(writer) = writer else {
            let model = match sink {
                Sink::String => "format_string",
                Sink::Console => "format_console",
                _ => "format_arguments",
            };
            return self.call_model(model, outcome);
        };
        let text = self.call_model("format_arguments", outcome)?;
        let lookup = Lookup::of_trait("Write", "write_fmt");
        let Some(receiver) = self.receiver(writer.clone(), &lookup, 2, Mutability::Mutable)? else {
            return self.opaque_method("write_fmt", &writer, Vec::new(), &unknown_type());
        };
        let arguments = vec![receiver, text];
        match self.select(&lookup, &unknown_type(), &[], &arguments, &unknown_type()) {
            Some(callee) => self.invoke(callee, arguments, &unknown_type()),
            None => self.opaque_call("write_fmt", &arguments, &unknown_type()),
        }
    }

    /// Formats one value, and gives the formula that its `fmt` reports no error of its own.
    pub(super) fn display(&mut self, value: Value, style: Style) -> Flow<adcl_core::Term> {
        let value = self.peel(value)?;
        let ty = self.type_of(&value);
        let of_trait = if style == Style::Debug {
            "Debug"
        } else {
            "Display"
        };
        let is_builtin = matches!(value, Value::Int(_) | Value::Bool(_)) || value.is_float();
        match style {
            Style::Count => {
                let count = self.integer(value)?;
                let is_small = self.compare(BinaryOp::Le, &count, &Integer::usize(u16::MAX.into()));
                self.check(&is_small)?;
            }
            _ if is_builtin => {}
            Style::Display | Style::Debug
                if matches!(ty, Type::Adt(..))
                    && self
                        .library
                        .is_customised(&Lookup::of_trait(of_trait, "fmt"), &ty) =>
            {
                let formatter = self.model_value("Formatter", vec![Value::Bool(false.into())]);
                let formatter = Value::Mutable(self.temporary(formatter));
                let outcome = self.call_trait(
                    of_trait,
                    "fmt",
                    &ty,
                    vec![value.shared(), formatter],
                    &unknown_type(),
                )?;
                if let Value::Enum(outcome) = outcome {
                    return Ok(outcome.is(0));
                }
            }
            _ if self.model_name(&value) == Some("Arguments") => {
                return self.truth(value.parts()[0].clone());
            }
            _ if style != Style::Other && self.is_derived(&value, of_trait) => {}
            _ => self.gap(GapKind::Opaque, format!("this value's `{of_trait}`")),
        }
        Ok(true.into())
    }
}
