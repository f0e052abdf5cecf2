//! Counts and durations of Long-Term ST labels, against those that the database's authors published.

mod cnt;

use std::fs;

use anyhow::{Context, Result};
use st_eval::{Counts, Tally};

use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table};

const PUBLISHED: &str = include_str!("published.txt");

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Counts and durations");
    compare_with_cnt(&mut section, &data.record(Database::LtstTrends, "s20011")?)?;
    compare_with_paper(&mut section, &data.records_with(Database::LtstLabels, "sta")?)?;
    Ok(section)
}

fn compare_with_cnt(section: &mut Section, record: &Record) -> Result<()> {
    let (rate, duration_s) = (record.rate()?, record.duration_s()?);
    let lead_count = record.header()?.signal_names().len();
    let path = record.existing_file("cnt")?;
    let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let mut table =
        Table::new(["Protocol", "Episodes, leads combined", "Duration", "Lines", "Equal"]);
    for (protocol, extension) in [("A", "sta"), ("B", "stb"), ("C", "stc")] {
        let labels = record.annotations(extension)?;
        let (episodes, events) =
            (labels.episodes(rate, duration_s), labels.events(rate, duration_s));
        let (ours, theirs) =
            (cnt::lines(&episodes, &events, lead_count, duration_s)?, cnt::parse(&text, extension));
        let equal =
            ours.iter().filter(|&(line, figures)| theirs.get(line) == Some(figures)).count();
        let lines = ours.len().max(theirs.len());
        section.count(
            format!("lines equal to {}.cnt, protocol {protocol}", record.name),
            equal,
            lines,
        );
        let Tally { count, duration_s, .. } = Counts::combined(&episodes, &events)?.episodes;
        table.row([
            protocol.into(),
            count.to_string(),
            cnt::clock(duration_s),
            lines.to_string(),
            equal.to_string(),
        ]);
    }
    section.detail(format!(
        "Every count, duration and percentage of `{}.cnt`, made again from the annotation files.",
        record.name
    ));
    section.detail(table);
    Ok(())
}

/// The counts of a record's protocol A labels.
struct RecordCounts {
    leads: Vec<Counts>,
    combined: Counts,
}

fn compare_with_paper(section: &mut Section, records: &[Record]) -> Result<()> {
    let counts = map_records(records, RecordCounts::read)?;
    section.detail(format!("The protocol A labels of {} whole records.", records.len()));
    section.detail(totals(&counts));

    let mut differences = Table::new(["Record", "Ours", "Paper"]);
    let (mut compared, mut different) = (0, 0);
    for (record, counts) in records.iter().zip(&counts) {
        let published = PUBLISHED.lines().find_map(|row| row.strip_prefix(&record.name));
        let Some(published) = published.map(str::trim) else { continue };
        compared += 1;
        if counts.as_in_paper() != published {
            different += 1;
            differences.row([record.name.clone(), counts.as_in_paper(), published.into()]);
        }
    }
    section.text(format!(
        "Our counts of labelled episodes and shifts equal those in Table 3 of Jager et al. (2003) \
         for {} of {compared} records.",
        compared - different
    ));
    if different > 0 {
        section.table(differences);
    }
    section.at_least("records compared with the paper's table", compared as f64, 1.0);
    section.at_most("records that differ from the paper's table", different as f64, 0.0);
    Ok(())
}

fn totals(records: &[RecordCounts]) -> Table {
    let mut table = Table::new([
        "Lead",
        "Ischemic",
        "Duration",
        "Rate-related",
        "Duration",
        "Any kind",
        "Duration",
        "Axis shifts",
        "Conduction changes",
    ]);
    let mut row = |name: String, counts: Counts, shifts: bool| {
        let episodes = [counts.ischemic, counts.rate_related, counts.episodes];
        let episodes =
            episodes.map(|tally| [tally.count.to_string(), cnt::clock(tally.duration_s)]).concat();
        let shifts = [counts.axis_shift, counts.conduction_change]
            .map(|tally| if shifts { tally.count.to_string() } else { "–".into() });
        table.row([name].into_iter().chain(episodes).chain(shifts));
    };
    for lead in 0..records.iter().map(|record| record.leads.len()).max().unwrap_or(0) {
        row(
            lead.to_string(),
            records.iter().filter_map(|record| record.leads.get(lead)).sum(),
            true,
        );
    }
    row("Combined".into(), records.iter().map(|record| record.combined).sum(), false);
    table
}

impl RecordCounts {
    fn read(record: &Record) -> Result<Self> {
        let (episodes, events) = (record.episodes()?, record.events()?);
        let leads = 0..record.header()?.signal_names().len();
        Ok(Self {
            leads: leads
                .map(|lead| Counts::of_lead(&episodes, &events, lead))
                .collect::<Result<_, _>>()?,
            combined: Counts::combined(&episodes, &events)?,
        })
    }

    fn as_in_paper(&self) -> String {
        let by_lead = |tally: fn(&Counts) -> Tally| {
            self.leads
                .iter()
                .map(|lead| tally(lead).count.to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        let mut shifts = by_lead(|lead| lead.axis_shift);
        if self.combined.conduction_change.count > 0 {
            shifts = format!("{shifts}/{}", by_lead(|lead| lead.conduction_change));
        }
        let (ischemic, rate_related) =
            (by_lead(|lead| lead.ischemic), by_lead(|lead| lead.rate_related));
        let Counts { episodes: any, ischemic: combined, .. } = self.combined;
        format!("{ischemic} {rate_related} {}/{} {shifts}", any.count, combined.count)
    }
}
