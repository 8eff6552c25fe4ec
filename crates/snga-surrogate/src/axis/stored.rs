//! A range in a snapshot: its declaration, from which the rest follows.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use snga_space::{Choice, Float, Int, Range};

/// The ends, the step, and whether the scale is logarithmic.
#[derive(Serialize, Deserialize)]
enum Declared {
    Int(i64, i64, i64, bool),
    Float(f64, f64, Option<f64>, bool),
}

pub fn serialize<S: Serializer>(range: &Range, serializer: S) -> Result<S::Ok, S::Error> {
    let real = |value: Choice| value.as_f64().unwrap_or_default();
    match (range.low(), range.high(), range.step()) {
        (Choice::Int(low), Choice::Int(high), Some(Choice::Int(step))) => {
            Declared::Int(low, high, step, range.is_log())
        }
        (low, high, step) => Declared::Float(real(low), real(high), step.map(real), range.is_log()),
    }
    .serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Box<Range>, D::Error> {
    Ok(Box::new(match Declared::deserialize(deserializer)? {
        Declared::Int(low, high, step, is_log) => {
            let int = Int::new(low, high).step(step);
            if is_log { int.log() } else { int }.into()
        }
        Declared::Float(low, high, step, is_log) => {
            let float = Float::new(low, high);
            let float = step.map_or(float, |step| float.step(step));
            if is_log { float.log() } else { float }.into()
        }
    }))
}
