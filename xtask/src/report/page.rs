//! Generated text within a page of the docs.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Replaces the text between `<!-- PREFIX:TOPIC -->` and `<!-- /PREFIX:TOPIC -->`. A new topic is
/// put where `order` wants it.
pub fn write_section(
    path: &Path,
    prefix: &str,
    order: &[&str],
    topic: &str,
    markdown: &str,
) -> Result<()> {
    let rewrite = || -> Result<()> {
        let page = splice(&fs::read_to_string(path)?, prefix, order, topic, markdown)?;
        Ok(fs::write(path, page)?)
    };
    rewrite().with_context(|| path.display().to_string())
}

fn splice(page: &str, prefix: &str, order: &[&str], topic: &str, markdown: &str) -> Result<String> {
    let opening = |topic: &str| format!("<!-- {prefix}:{topic} -->");
    let closing = format!("<!-- /{prefix}:{topic} -->");
    let section = format!("{}\n{markdown}{closing}", opening(topic));
    if let Some((before, rest)) = page.split_once(&opening(topic)) {
        let (_, after) =
            rest.split_once(&closing).with_context(|| format!("{closing} is missing"))?;
        return Ok(format!("{before}{section}{after}"));
    }
    let mut later = order.iter().skip_while(|&&other| other != topic);
    Ok(match later.find_map(|other| page.find(&opening(other))) {
        Some(at) => format!("{}{section}\n\n{}", &page[..at], &page[at..]),
        None => format!("{}\n\n{section}\n", page.trim_end()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_keep_their_order_and_the_text_around_them() {
        let put = |page: &str, topic, text| splice(page, "x", &["a", "b"], topic, text).unwrap();
        let page = put(&put("# Page\n", "b", "old\n"), "a", "first\n") + "After.\n";
        assert_eq!(
            put(&page, "b", "new\n"),
            "# Page\n\n<!-- x:a -->\nfirst\n<!-- /x:a -->\n\n<!-- x:b -->\nnew\n<!-- /x:b -->\nAfter.\n"
        );
        assert!(splice("<!-- x:a -->\nunclosed", "x", &["a"], "a", "").is_err());
    }
}
