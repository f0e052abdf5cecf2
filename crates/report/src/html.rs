//! Fills the template. Text from a recording enters only as JSON, which the script shows as text.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::bundle;

const TEMPLATE: &str = include_str!("../page/template.html");
const STYLES: [&str; 3] = [
    include_str!("../page/style.css"),
    include_str!("../page/charts.css"),
    include_str!("../page/print.css"),
];

pub(crate) fn write(data: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    for line in TEMPLATE.lines() {
        match line.trim() {
            "<!-- style -->" => writeln!(out, "<style>\n{}</style>", STYLES.concat())?,
            "<!-- data -->" => {
                write!(out, r#"<script id="data" type="application/json">"#)?;
                data.serialize(&mut Serializer::with_formatter(&mut out, Inert))?;
                writeln!(out, "</script>")?;
            }
            "<!-- script -->" => {
                writeln!(out, "<script type=\"module\">\n{}</script>", bundle::script())?;
            }
            _ => writeln!(out, "{line}")?,
        }
    }
    out.flush()
}

/// The bytes that a value adds to the page.
pub(crate) fn size(value: &impl Serialize) -> usize {
    struct Counter(usize);
    impl Write for Counter {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 += bytes.len();
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut counter = Counter(0);
    // A value that cannot be serialised fails when the page is written.
    let _ = value.serialize(&mut Serializer::with_formatter(&mut counter, Inert));
    counter.0
}

/// JSON without `<`, which alone can end a script element or change how it is parsed.
struct Inert;

impl Formatter for Inert {
    fn write_string_fragment<W>(&mut self, out: &mut W, fragment: &str) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        for (index, part) in fragment.split('<').enumerate() {
            if index > 0 {
                out.write_all(br"\u003c")?;
            }
            out.write_all(part.as_bytes())?;
        }
        Ok(())
    }
}
