//! The line of JSON in which OpenSignals (BITalino, biosignalsplux) describes its columns.

/// The name of each column, and the kind of sensor for those that have one.
pub(super) fn columns(preamble: &[String]) -> Option<Vec<(&str, Option<&str>)>> {
    let line = preamble.iter().find(|line| line.contains("\"column\""))?;
    let mut columns = Vec::new();
    // Each device has its own lists, and its sensors are its last columns.
    for (names, sensors) in lists(line, "\"column\"").zip(lists(line, "\"sensor\"")) {
        let others = std::iter::repeat_n(None, names.len().checked_sub(sensors.len())?);
        columns.extend(names.into_iter().zip(others.chain(sensors.into_iter().map(Some))));
    }
    Some(columns)
}

/// The strings of each list that follows `key`.
fn lists<'a>(json: &'a str, key: &'a str) -> impl Iterator<Item = Vec<&'a str>> {
    json.split(key).skip(1).filter_map(|after| {
        let (list, _) = after.trim_start_matches([':', ' ']).strip_prefix('[')?.split_once(']')?;
        Some(list.split('"').skip(1).step_by(2).collect())
    })
}
