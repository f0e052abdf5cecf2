//! The times of an array's samples, in a column of its own or in a vector beside it.

use super::Array;
use crate::ReadError;
use crate::matrix::{Column, Matrix};
use crate::text::number_columns::{FIRST_VALUES, Times};

const CHUNK_BYTES: usize = 256 << 10;

/// Takes the columns of times out of `matrix`. Gives the best of them, or of the vector `beside`
/// it, read to its end, and the places that the other columns had.
pub(super) fn take(
    matrix: &mut Matrix,
    headings: &[String],
    beside: Option<(&str, &Array)>,
) -> Result<(Option<Times>, Vec<usize>), ReadError> {
    let (mut found, mut kept) = (Vec::new(), Vec::new());
    for (index, (&column, heading)) in matrix.columns.iter().zip(headings).enumerate() {
        match recognise(matrix, column, index, heading)? {
            // An unnamed ramp is the signal, if nothing else is.
            Some(times)
                if !(heading.is_empty() && kept.is_empty() && index + 1 == headings.len()) =>
            {
                found.push((times, matrix.clone(), column));
            }
            _ => kept.push(index),
        }
    }
    if let Some((name, array)) = beside {
        let (mut vector, _) = array.as_matrix(&mut Vec::new())?;
        vector.sample_count = vector.sample_count.min(matrix.sample_count);
        let column = vector.columns[0];
        found.extend(recognise(&vector, column, 0, name)?.map(|times| (times, vector, column)));
    }
    matrix.columns = kept.iter().map(|&index| matrix.columns[index]).collect();
    let Some((mut times, matrix, column)) =
        found.into_iter().min_by_key(|(times, ..)| times.rank())
    else {
        return Ok((None, kept));
    };
    each_value(&matrix, column, matrix.sample_count, |time| times.push(time))?;
    Ok((Some(times), kept))
}

fn recognise(
    matrix: &Matrix,
    column: Column,
    index: usize,
    heading: &str,
) -> Result<Option<Times>, ReadError> {
    let mut first = Vec::new();
    each_value(matrix, column, matrix.sample_count.min(FIRST_VALUES as u64), |value| {
        first.push(value)
    })?;
    Ok(Times::recognise(index, heading, &first))
}

fn each_value(
    matrix: &Matrix,
    column: Column,
    count: u64,
    mut visit: impl FnMut(f64),
) -> Result<(), ReadError> {
    let (mut data, mut frames, mut values) = (matrix.data.clone(), Vec::new(), Vec::new());
    let (stride, chunk_frames) = (matrix.stride, (CHUNK_BYTES / matrix.stride).max(1));
    for first in (0..count).step_by(chunk_frames) {
        let len = (count - first).min(chunk_frames as u64) as usize * stride;
        data.read_at(column.start + first * stride as u64, len, &mut frames)?;
        column.element.decode(&frames, stride, column.offset, &mut values);
        values.iter().copied().for_each(&mut visit);
    }
    Ok(())
}
