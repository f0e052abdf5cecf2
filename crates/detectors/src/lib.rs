//! Detectors of transient ST episodes: series in, episodes out.
