//! Joins the script's modules into one, so that the page is one file and building needs no Node.js.
//!
//! Each module keeps a scope of its own, and its exports become constants that later modules see.
//! That holds for this subset of JavaScript, which `eslint.config.js` enforces: imports are by
//! name and not renamed, and an export is a `const` or a `function` whose name no other export has.
//! No string spans lines.

macro_rules! modules {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../page/script/", $name, ".js")))),*]
    };
}

/// Names and sources. Each module comes after those that it imports.
pub(crate) type Modules = &'static [(&'static str, &'static str)];

pub(crate) const REVIEW: Modules = modules![
    "dom" "series" "data" "state" "format" "view" "history" "save" "episodes" "edit-trends"
    "groups" "edit-episodes" "edit-events" "beats" "plot" "time-axis" "marks" "lanes" "families"
    "drift" "notes" "t-waves"
    "handles" "gestures" "panel" "trends" "average" "timeline" "calipers" "strips"
    "reveal" "reasons" "table" "detail" "small-chart" "context" "hours" "edit-list" "summary"
    "toolbar" "keys" "print" "main"
];
/// What a server adds to those.
#[cfg(any(test, feature = "server"))]
pub(crate) const SERVED: Modules = modules!["requests" "sync" "disclosure" "viewer" "served"];
pub(crate) const INDEX: Modules = modules!["dom" "study"];

pub(crate) fn script(lists: &[Modules]) -> String {
    lists.iter().copied().flatten().map(|(name, source)| scoped(name, source)).collect()
}

/// Indents and lines of comment are left out, which saves a third.
fn scoped(name: &str, source: &str) -> String {
    let (mut body, mut in_import, mut in_comment) = (String::new(), false, false);
    for line in source.lines().map(str::trim) {
        if in_import || line.starts_with("import ") {
            in_import = !line.ends_with(';');
        } else if in_comment || (line.starts_with("/*") && !line.contains("*/ ")) {
            in_comment = !line.ends_with("*/");
        } else if !line.is_empty() && !line.starts_with("//") {
            body.extend([line.strip_prefix("export ").unwrap_or(line), "\n"]);
        }
    }
    let names = exports(source).collect::<Vec<_>>().join(", ");
    format!("// {name}.js\nconst {{ {names} }} = (() => {{\n{body}return {{ {names} }};\n}})();\n")
}

fn exports(source: &str) -> impl Iterator<Item = &str> {
    source.lines().filter_map(|line| line.strip_prefix("export ")?.split([' ', '(']).nth(1))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn a_module_loses_its_imports_and_returns_its_exports() {
        let source = "import {\r\n  a,\r\n} from \"./a.js\";\r\nexport const b = a;\r\n/**\n * c\n */\n  let c;\n// d";
        let expected =
            "// b.js\nconst { b } = (() => {\nconst b = a;\nlet c;\nreturn { b };\n})();\n";
        assert_eq!(scoped("b", source), expected);
    }

    #[test]
    fn modules_are_in_order_and_no_name_is_exported_twice() {
        [[REVIEW, SERVED].concat(), INDEX.to_vec()].iter().for_each(|page| check_order(page));
    }

    fn check_order(page: &[(&str, &str)]) {
        let (mut modules, mut names) = (HashSet::new(), HashSet::new());
        for (module, source) in page {
            let imports = source.lines().filter_map(|line| line.strip_suffix(".js\";"));
            for imported in imports.filter_map(|line| line.rsplit('/').next()) {
                assert!(modules.contains(imported), "{module} comes before {imported}");
            }
            exports(source).for_each(|name| assert!(names.insert(name), "{name} in {module}"));
            modules.insert(*module);
        }
    }

    #[test]
    fn the_script_cannot_end_its_own_element() {
        let script = script(&[REVIEW, SERVED, INDEX]).to_lowercase();
        assert!(!script.contains("</script") && !script.contains("<!--"));
    }
}
