/// The curve `z` that minimises `Σ wᵢ (yᵢ − zᵢ)² + stiffness · Σ (zᵢ₊₁ − zᵢ)²` (Whittaker, 1923).
///
/// `points` are pairs of `y` and `w`. The curve runs straight through those of no weight, whatever
/// their value. At least one must have weight.
pub(super) fn whittaker(
    points: impl ExactSizeIterator<Item = (f32, f64)>,
    stiffness: f64,
) -> Vec<f32> {
    // The forward pass accumulates, for each point, the weight and weighted sum of those before it.
    let mut gathered = Vec::with_capacity(points.len());
    let (mut weight, mut sum) = (0.0, 0.0);
    for (value, own_weight) in points {
        let passed = stiffness / (stiffness + weight);
        weight = passed * weight + own_weight;
        sum = passed * sum + if own_weight > 0.0 { own_weight * f64::from(value) } else { 0.0 };
        gathered.push((weight, sum));
    }
    let mut next = sum / weight;
    let backwards = gathered.iter().rev().map(|(weight, sum)| {
        next = (sum + stiffness * next) / (weight + stiffness);
        next as f32
    });
    let mut curve: Vec<f32> = backwards.collect();
    curve.reverse();
    curve
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_has_no_slope_of_cost_at_any_point() {
        let points = [(3.0, 1.0), (f32::NAN, 0.0), (-4.0, 0.2), (9.0, 5.0), (1.0, 0.5), (7.0, 0.0)];
        let curve = whittaker(points.into_iter(), 2.0);
        for (i, &(value, weight)) in points.iter().enumerate() {
            let neighbours = [i.saturating_sub(1), (i + 1).min(points.len() - 1)];
            let bend: f32 = neighbours.iter().map(|&j| curve[i] - curve[j]).sum();
            let pull = if weight > 0.0 { weight as f32 * (curve[i] - value) } else { 0.0 };
            assert!((pull + 2.0 * bend).abs() < 1e-4, "point {i} of {curve:?}");
        }
    }
}
