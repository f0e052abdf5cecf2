use std::sync::{Arc, Mutex, PoisonError};

use crate::ReadError;
use crate::limits::{FREE_UNPACKED_BYTES, MAX_EXPANSION, MAX_UNPACKED_BYTES};

/// What may be unpacked from one file on the disk, over all its parts and layers. Clones share it.
#[derive(Debug, Clone)]
pub(crate) struct Allowance {
    disk_bytes: u64,
    /// The packed and the unpacked bytes so far.
    spent: Arc<Mutex<(u64, u64)>>,
}

impl Allowance {
    pub(crate) fn new(disk_bytes: u64) -> Self {
        Self { disk_bytes, spent: Arc::default() }
    }

    pub(super) fn spend(&self, packed: u64, unpacked: u64) -> Result<(), ReadError> {
        let mut spent = self.spent.lock().unwrap_or_else(PoisonError::into_inner);
        *spent = (spent.0.saturating_add(packed), spent.1.saturating_add(unpacked));
        self.check(spent.0, spent.1)
    }

    pub(super) fn check(&self, packed: u64, unpacked: u64) -> Result<(), ReadError> {
        let earned = packed.min(self.disk_bytes).saturating_mul(MAX_EXPANSION);
        let limit = if unpacked > MAX_UNPACKED_BYTES {
            format!("{} GiB", MAX_UNPACKED_BYTES >> 30)
        } else if unpacked.saturating_sub(earned) > FREE_UNPACKED_BYTES {
            format!("{MAX_EXPANSION} times its size and {} MiB more", FREE_UNPACKED_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(ReadError::limit(format!(
            "this expands past the limit of {limit}; if it is a recording, save it uncompressed"
        )))
    }
}
