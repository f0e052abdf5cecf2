//! Fills the template. Text from a recording enters only as JSON, which the script shows as text.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::bundle;

const FRAME_STYLE: &str = include_str!("../page/style.css");
const CHARTS_STYLE: &str = include_str!("../page/charts.css");
const PRINT_STYLE: &str = include_str!("../page/print.css");
/// The start of each template's content security policy.
const NO_REQUESTS: &str = "default-src 'none';";

/// The parts of one kind of page.
pub(crate) struct Document {
    template: &'static str,
    styles: &'static [&'static str],
    modules: &'static [bundle::Modules],
    /// Whether its script may ask the server that sent it.
    is_connected: bool,
}

impl Document {
    pub(crate) const REVIEW: Self = Self {
        template: include_str!("../page/template.html"),
        styles: &[FRAME_STYLE, CHARTS_STYLE, PRINT_STYLE],
        modules: &[bundle::REVIEW],
        is_connected: false,
    };

    pub(crate) const INDEX: Self = Self {
        template: include_str!("../page/study.html"),
        styles: &[FRAME_STYLE, include_str!("../page/study.css")],
        modules: &[bundle::INDEX],
        is_connected: false,
    };
}

#[cfg(feature = "server")]
impl Document {
    pub(crate) const SERVED_REVIEW: Self = Self {
        styles: &[FRAME_STYLE, CHARTS_STYLE, include_str!("../page/served.css"), PRINT_STYLE],
        modules: &[bundle::REVIEW, bundle::SERVED],
        ..Self::REVIEW.connected()
    };

    pub(crate) const fn connected(self) -> Self {
        Self { is_connected: true, ..self }
    }
}

pub(crate) fn write(
    document: &Document,
    data: &impl Serialize,
    mut out: impl Write,
) -> io::Result<()> {
    for line in document.template.lines() {
        match line.trim() {
            "<!-- style -->" => {
                let rules: Vec<_> =
                    document.styles.iter().flat_map(|style| style.lines()).map(str::trim).collect();
                writeln!(out, "<style>{}</style>", rules.join("\n"))?;
            }
            "<!-- data -->" => {
                write!(out, r#"<script id="data" type="application/json">"#)?;
                data.serialize(&mut Serializer::with_formatter(&mut out, Inert))?;
                writeln!(out, "</script>")?;
            }
            "<!-- script -->" => {
                writeln!(
                    out,
                    "<script type=\"module\">\n{}</script>",
                    bundle::script(document.modules)
                )?;
            }
            policy if document.is_connected && policy.contains(NO_REQUESTS) => {
                let connected = format!("{NO_REQUESTS} connect-src 'self';");
                writeln!(out, "{}", policy.replace(NO_REQUESTS, &connected))?;
            }
            text => writeln!(out, "{text}")?,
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
