pub(crate) fn sigmoid(value: f64) -> f64 {
    1.0 / (1.0 + (-value).exp())
}

/// The inner product of two slices of one length, in eight sums that vectorise.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Solves `matrix x = vector` by Cholesky's method, from the lower triangle of a symmetric matrix.
/// The result is not finite unless that is positive definite.
pub(crate) fn solve<const N: usize>(mut matrix: [[f64; N]; N], mut vector: [f64; N]) -> [f64; N] {
    for row in 0..N {
        for column in 0..=row {
            let rest = matrix[row][column] - dot(&matrix[row][..column], &matrix[column][..column]);
            matrix[row][column] =
                if column == row { rest.sqrt() } else { rest / matrix[column][column] };
        }
        vector[row] = (vector[row] - dot(&matrix[row][..row], &vector[..row])) / matrix[row][row];
    }
    for row in (0..N).rev() {
        let known: f64 = (row + 1..N).map(|later| matrix[later][row] * vector[later]).sum();
        vector[row] = (vector[row] - known) / matrix[row][row];
    }
    vector
}

/// Six decimals keep a stored model short, and hide most rounding differences between machines.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

#[cfg(test)]
mod tests {
    #[test]
    fn solves_a_known_system() {
        let lower = [[4.0, 0.0, 0.0], [2.0, 5.0, 0.0], [-2.0, 1.0, 6.0]];
        assert_eq!(super::solve(lower, [2.0, 15.0, 18.0]).map(super::rounded), [1.0, 2.0, 3.0]);
    }

    #[test]
    fn dot_equals_the_plain_sum() {
        for len in [0, 7, 8, 116] {
            let (a, b): (Vec<f64>, Vec<f64>) =
                (0..len).map(|i| (f64::from(i % 7 - 3), f64::from(i))).unzip();
            assert_eq!(super::dot(&a, &b), a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>());
        }
    }
}
