//! ECG front end: resampling, beat detection, baseline removal, noise gates and average beats.

mod fir;
