//! The two numberings of leads: in the order analysed, and as in the file.

use ecg_core::Episode;

use super::Analysis;

impl Analysis {
    /// The index in the file of an analysed lead; the lead itself if there is no file.
    pub fn file_lead(&self, lead: usize) -> usize {
        self.source.as_ref().and_then(|file| file.leads.get(lead)).map_or(lead, |lead| lead.index)
    }

    /// The analysed lead that has this index in the file, if it was analysed.
    pub fn lead_of(&self, file_lead: usize) -> Option<usize> {
        (0..self.leads.len()).find(|&lead| self.file_lead(lead) == file_lead)
    }

    /// The episodes with each lead's index in the file, as annotations and output files have it.
    pub fn episodes_by_file_lead(&self) -> Vec<Episode> {
        let renumber = |own: &Episode| own.lead.map_or(*own, |l| own.with_lead(self.file_lead(l)));
        self.episodes.iter().map(renumber).collect()
    }

    /// The label of an analysed lead in its file, or `signal N` if there is no file.
    ///
    /// This is text from the file: see [`terminal_text`](ecg_io::terminal_text).
    pub fn lead_name(&self, lead: usize) -> String {
        let channel = self.source.as_ref().and_then(|source| source.leads.get(lead));
        channel.map_or_else(|| format!("signal {lead}"), |channel| channel.name.clone())
    }
}
