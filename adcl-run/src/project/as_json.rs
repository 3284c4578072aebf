//! Serialises a field as JSON text. Cargo's metadata needs a format that names its fields, and the
//! compact one in which a project goes to another process does not.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

pub fn serialize<S: Serializer>(value: &impl Serialize, output: S) -> Result<S::Ok, S::Error> {
    output.serialize_str(&serde_json::to_string(value).map_err(ser::Error::custom)?)
}

pub fn deserialize<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    input: D,
) -> Result<T, D::Error> {
    serde_json::from_str(&String::deserialize(input)?).map_err(de::Error::custom)
}
