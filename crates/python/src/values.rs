//! Python's plain values as Rust's, by way of TOML's, which unlike JSON's can be `NaN`.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyMapping, PyString};
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::fault::{Fault, Result};

/// Deeper than any setting. A list that holds itself would else overflow the stack.
const MAX_DEPTH: usize = 16;

pub(crate) fn from_python<T: DeserializeOwned>(object: &Bound<PyAny>) -> Result<T> {
    from_toml(to_toml(object, 0)?)
}

/// An unknown key is a `TypeError`, as an unknown keyword is.
pub(crate) fn from_toml<T: DeserializeOwned>(value: Value) -> Result<T> {
    value.try_into().map_err(|error: toml::de::Error| {
        let message = error.to_string().trim_end().replace('\n', " ");
        let is_misfit =
            ["unknown field", "invalid type"].iter().any(|own| message.starts_with(own));
        if is_misfit { PyTypeError::new_err(message).into() } else { Fault::value(message) }
    })
}

/// Puts the entries of `changes` into `table`, and keeps the rest. `None` removes an entry.
pub(crate) fn overlay(table: &mut Table, changes: &Bound<PyMapping>, depth: usize) -> Result<()> {
    for item in changes.items()? {
        let (key, change): (String, Bound<PyAny>) = item.extract()?;
        let inner = table.get_mut(&key).and_then(Value::as_table_mut);
        match (inner, change.cast::<PyMapping>()) {
            _ if change.is_none() => drop(table.remove(&key)),
            // A table of one entry may be a choice, which another choice replaces.
            (Some(inner), Ok(change)) if inner.len() > 1 => overlay(inner, change, depth + 1)?,
            _ => drop(table.insert(key, to_toml(&change, depth + 1)?)),
        }
    }
    Ok(())
}

fn to_toml(object: &Bound<PyAny>, depth: usize) -> Result<Value> {
    if depth > MAX_DEPTH {
        return Err(Fault::value("the values are nested too deeply"));
    }
    if object.is_instance_of::<PyString>() {
        return Ok(Value::String(object.extract()?));
    }
    if let Ok(entries) = object.cast::<PyMapping>() {
        let mut table = Table::new();
        overlay(&mut table, entries, depth)?;
        return Ok(Value::Table(table));
    }
    if let Ok(items) = object.try_iter() {
        let items = PyList::new(object.py(), items.collect::<PyResult<Vec<_>>>()?)?;
        let values = items.iter().map(|item| to_toml(&item, depth + 1));
        return values.collect::<Result<_>>().map(Value::Array);
    }
    let flag = object.extract().map(Value::Boolean);
    let whole = flag.or_else(|_| object.extract().map(Value::Integer));
    Ok(whole.or_else(|_| object.extract().map(Value::Float))?)
}
