//! One table, as different programs would write it.

use super::{Counts, Files};

/// Each variant's name, its lines above the table, and the pattern of a row. In a pattern, `N` is
/// the row's number; `S`, `M` and `G` its time in seconds, milliseconds and nanoseconds; `C` and
/// `D` clock text without and with a date; `A` and `B` the leads in µV; `X` and `Y` the same in mV;
/// `E` and `F` the same in volts; and `P` and `Q` their counts.
#[rustfmt::skip]
const LAYOUTS: &[(&str, &str, &str)] = &[
    ("commas", "time_s,V4 (uV),MLIII (uV)\n", "S,A,B"),
    ("tabs", "Time [ms]\tV4 [mV]\tMLIII [mV]\n", "M\tX\tY\t"),
    ("spaces", "Time (s)  V4 (mV) Lead III (mV)\n", "  S   X  Y"),
    ("bars", "t | V4/mV | MLIII/mV\n--+--+--\n", "S | X | Y"),
    ("nanoseconds", "Phone timestamp;sensor timestamp [ns];ecg1 [µV];ecg2 [µV]\n", "D;G;A;B"),
    ("times without a unit", "Timestamp,ecg1_uv,ecg2_uv\n", "M, A, B"),
    ("clock text", "'Elapsed time','V4','MLIII'\n'hh:mm:ss.mmm','mV','mV'\n", "'C',X,Y"),
    ("dates", "datetime,V4 in mV,MLIII in mV\n", "D,X,Y"),
    ("quotes", "\"time\",\"V4, mV\",\"MLIII, mV\"\n", "\"S\",\"X\",\"Y\""),
    ("exponents", "# time(s) V4(V) MLIII(V)\n", "S E F"),
    ("titles", "sep=;\nHolter 2;;\n;;\nLeads;;\nZeit;V4;MLIII\ns;µV;µV\n", "S;A;B"),
    ("metadata", "Name,Surname\nSample Rate,250 Hz\nUnit,mV\n\nV4,MLIII\n", "X,Y"),
    ("no headings", "# fs = 250\n# units: uV\n", "A B"),
    ("unnamed times", "% Values in mV\n", "S,X,Y"),
    ("sample numbers", "# Sampling rate (Hz): 250\n# Gain: 200 adu/mV\n'sample #',V4,MLIII\n", "N,P,Q"),
    ("pandas", "# sampled at 250 Hz, in uV\n,0,1\n", "N,A,B"),
    ("units in the cells", "", "M ms,A uV,B uV"),
    ("units in the cells, between spaces", "time V4 MLIII\n", "S s X mV Y mV"),
    ("units joined to the numbers", "Zeit;V4;MLIII\n", "Mms;XmV;BµV"),
    ("LabChart's ranges", "Interval=\t0.004 s\nChannelTitle=\tV4\tMLIII\nRange=\t2.000 mV\t500.0 µV\n", "S\tX\tB"),
    ("other columns", "Note,V4 (uV),HR (bpm),MLIII (uV),time,RESP (mV)\n", "\"ok, seen\",A,61,B,S,0.5"),
];

/// A row's first cells, and the letter of its others.
type LeadRow = (&'static str, &'static str);

/// Tables with a row for each lead: the name, the lines above, the separator and the rows.
#[rustfmt::skip]
const LEAD_ROWS: &[(&str, &str, &str, &[LeadRow])] = &[
    ("times", "", ",", &[("time_s,", "S"), ("V4 (uV),", "A"), ("MLIII (mV),", "Y")]),
    ("no labels", "# fs = 250\n# units: V\n", " ", &[("", "E"), ("", "F")]),
    ("spaces", "fs=250\n", " ", &[("Lead V4 (mV) ", "X"), ("MLIII (uV) ", "B")]),
    ("a cell of units", "Sample rate;250\n", ";", &[("V4;mV;", "X"), ("MLIII;uV;", "B")]),
    ("sample numbers", "# 250 Hz\n# in uV\n", "\t", &[("lead\t", "N"), ("V4\t", "A"), ("MLIII\t", "B")]),
];

type Change = fn(String) -> Vec<u8>;

/// Ways of saving a table with semicolons.
const CHANGES: &[(&str, Change)] = &[
    ("decimal commas", |text| text.replace('.', ",").into()),
    ("quoted decimal commas", |text| {
        let cells = text.replace('.', ",").replace(';', "\",\"");
        cells.lines().flat_map(|line| format!("\"{line}\"\n").into_bytes()).collect()
    }),
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("UTF-16 big-endian, unmarked", |text| {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
    ("Windows-1252", |text| text.chars().map(|c| c as u8).collect()),
    ("CR LF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("double spacing", |text| text.replace('\n', "\r\r\n").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("empty rows and comments", |text| {
        (text.replacen('\n', "\n;;\n \n# 1;2\n", 9) + ";;\n").into()
    }),
    ("typographic minus signs", |text| text.replace('-', "−").into()),
    ("zeros at the end", |text| (text + &"\0".repeat(600)).into()),
];

pub(super) fn forms(counts: &Counts) -> impl Iterator<Item = (String, Files)> {
    let layouts = LAYOUTS.iter().map(|&(name, top, row)| (name, table(counts, top, row).into()));
    let base = table(counts, "Time (s);V4 (µV);MLIII (mV)\n", "S;A;Y");
    let changes = CHANGES.iter().map(move |&(name, change)| (name, change(base.clone())));
    let texts = layouts.chain(changes).map(|(name, bytes)| (format!("text with {name}"), bytes));
    let lead_rows = LEAD_ROWS.iter().map(|&(name, top, separator, rows)| {
        let row = |&(label, letter): &(&str, &str)| {
            table(counts, label, letter).trim_end().replace('\n', separator) + "\n"
        };
        let text = top.to_owned() + &rows.iter().map(row).collect::<String>();
        let bytes = match separator {
            "\t" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.into_bytes(),
        };
        (format!("rows of leads with {name}"), bytes)
    });
    texts.chain(lead_rows).map(|(name, bytes)| (name, Files::of("r.txt", bytes)))
}

pub(super) fn table(counts: &Counts, top: &str, pattern: &str) -> String {
    let clock = |ms: usize| {
        format!(
            "{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    let mut text = top.to_owned();
    for (row, (&a, &b)) in counts[0].iter().zip(&counts[1]).enumerate() {
        let ms = 4 * row;
        for c in pattern.chars() {
            let count = if "AXEP".contains(c) { a } else { b };
            text += &match c {
                'N' => row.to_string(),
                'S' => (ms as f64 / 1e3).to_string(),
                'M' => (665_440 + ms).to_string(),
                'G' => (674_467_726_216_804_212 + 1_000_000 * ms as u64).to_string(),
                'C' => clock(ms),
                // The year ends one second after the first row.
                'D' if ms < 1000 => format!("2020-12-31 {}", clock(86_399_000 + ms)),
                'D' => format!("2021-01-01 {}", clock(ms - 1000)),
                'A' | 'B' => (5 * count).to_string(),
                'X' | 'Y' => format!("{:.3}", f64::from(count) / 200.0),
                'E' | 'F' => format!("{:.18e}", f64::from(count) / 2e5),
                'P' | 'Q' => count.to_string(),
                other => other.to_string(),
            };
        }
        text.push('\n');
    }
    text
}
