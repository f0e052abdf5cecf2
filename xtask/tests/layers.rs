//! Holds the workspace to its layers. Dev-dependencies are free of them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use toml::{Table, Value};

/// A package may depend only on those in earlier rows.
const LAYERS: [&[&str]; 8] = [
    &["ecg-core"],
    &["ecg-io", "ecg-preproc", "ecg-sim"],
    &["st-measure", "ecg-klt"],
    &["st-detectors"],
    &["st-eval", "st-predict"],
    &["stwatch"],
    &["st-report"],
    &["stwatch-cli", "stwatch-python"],
];

const FILE_FORMATS: [&str; 7] =
    ["ecg-io", "wfdb", "csv", "claxon", "encoding_rs", "serde_json", "toml"];

fn layer(package: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&package))
}

/// Each package in `crates/` with its direct dependencies, optional ones included.
fn packages() -> BTreeMap<String, BTreeSet<String>> {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("crates");
    let folders = fs::read_dir(crates).unwrap().map(|entry| entry.unwrap().path());
    let manifests = folders.filter(|path| path.is_dir()).map(|folder| {
        Value::Table(
            fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse::<Table>().unwrap(),
        )
    });
    manifests.map(|m| (m["package"]["name"].as_str().unwrap().into(), dependencies(&m))).collect()
}

fn dependencies(manifest: &Value) -> BTreeSet<String> {
    let targets =
        manifest.get("target").and_then(Value::as_table).into_iter().flat_map(Table::values);
    targets
        .chain([manifest])
        .flat_map(|scope| ["dependencies", "build-dependencies"].map(|key| scope.get(key)))
        .filter_map(|list| list?.as_table())
        .flatten()
        .map(|(name, entry)| entry.get("package").and_then(Value::as_str).unwrap_or(name).into())
        .collect()
}

/// What a package depends on, itself or through our other packages.
fn pulled_in(package: &str, packages: &BTreeMap<String, BTreeSet<String>>) -> BTreeSet<String> {
    let direct = packages.get(package).cloned().unwrap_or_default();
    let indirect: Vec<_> = direct.iter().flat_map(|name| pulled_in(name, packages)).collect();
    direct.into_iter().chain(indirect).collect()
}

#[test]
fn packages_depend_only_on_lower_layers() {
    let packages = packages();
    assert!(packages["ecg-sim"].contains("ecg-core"));
    for (package, dependencies) in &packages {
        assert!(layer(package).is_some(), "{package} has no layer");
        for dependency in dependencies {
            assert!(layer(dependency) < layer(package), "{package} depends on {dependency}");
        }
    }
}

#[test]
fn scoring_and_measuring_need_no_file_format() {
    let packages = packages();
    for package in ["st-eval", "st-measure"] {
        let pulled_in = pulled_in(package, &packages);
        for format in FILE_FORMATS {
            assert!(!pulled_in.contains(format), "{package} pulls in {format}");
        }
    }
}

#[test]
fn no_library_pulls_in_clap() {
    for (package, dependencies) in packages() {
        let has_clap = dependencies.iter().any(|name| name.starts_with("clap"));
        assert!(!has_clap || package == "stwatch-cli", "{package} depends on clap");
    }
}
