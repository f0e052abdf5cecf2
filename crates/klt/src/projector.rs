use ecg_core::{BeatWindow, Error, Stage};

use crate::basis::dot;
use crate::{Basis, Coefficients, Pattern};

/// The direct coefficient series of Laguna et al. (1996): each beat's inner product with the
/// first vectors of a basis. Beats keep their amplitude, and none is held back.
#[derive(Debug, Clone)]
pub struct Projector {
    lead_count: usize,
    pattern: Pattern,
    axes: Vec<Vec<f32>>,
    vector_uv: Vec<f32>,
    row_uv: Vec<f32>,
}

impl Projector {
    /// Gives `coefficient_count` coefficients for each of `lead_count` leads. The basis must have a
    /// pattern and that many vectors.
    pub fn new(lead_count: usize, basis: &Basis, coefficient_count: usize) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        let pattern = *basis.pattern().ok_or_else(|| {
            Error::input("the basis has no pattern to say which stretch of a beat it describes")
        })?;
        if !(1..=basis.vector_count()).contains(&coefficient_count) {
            let requirement =
                format!("from 1 to the {} vectors of the basis", basis.vector_count());
            return Err(Error::setting("coefficient_count", coefficient_count, requirement));
        }
        Ok(Self {
            lead_count,
            pattern,
            axes: basis.vectors[..coefficient_count].to_vec(),
            vector_uv: vec![0.0; basis.sample_count()],
            row_uv: vec![0.0; lead_count * coefficient_count],
        })
    }
}

impl Stage for Projector {
    type Input = [BeatWindow];
    type Output = Coefficients;

    fn push(&mut self, input: &[BeatWindow], out: &mut Coefficients) -> Result<(), Error> {
        out.adopt(self.lead_count, self.axes.len())?;
        for window in input {
            Error::check_lead_count(self.lead_count, window.lead_count())?;
            for (lead, values_uv) in self.row_uv.chunks_exact_mut(self.axes.len()).enumerate() {
                let present = self.pattern.fill(window, lead, &mut self.vector_uv)?;
                for (value_uv, axis) in values_uv.iter_mut().zip(&self.axes) {
                    *value_uv = if present { dot(axis, &self.vector_uv) } else { f32::NAN };
                }
            }
            out.push(window.time_s, &self.row_uv)?;
        }
        Ok(())
    }

    fn finish(self, out: &mut Coefficients) -> Result<(), Error> {
        out.adopt(self.lead_count, self.axes.len())
    }
}
