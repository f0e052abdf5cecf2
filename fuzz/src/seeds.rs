use std::path::Path;
use std::{fs, io};

use crate::encode::excel::{sheet, workbook};
use crate::encode::{Files, every_form};
use crate::join;

/// Each target, with the extensions of the files that it starts from.
const TARGETS: [(&str, &[&str]); 8] = [
    ("annotations", &["stw", "edf"]),
    ("archive", &["gz", "zip", "npz"]),
    ("dicom", &["dcm"]),
    ("edf", &["edf", "bdf", "ecg"]),
    ("matlab", &["mat"]),
    ("numpy", &["npy"]),
    ("text", &["txt", "csv"]),
    ("wfdb", &["hea"]),
];

/// Fills the `corpus` of each target in `folder`, which is that of this package.
pub fn write_seeds(folder: &Path) -> io::Result<()> {
    let counts = [7, 11].map(|step| (0..250).map(|at| at * at * step % 127 - 63).collect());
    let mut all: Vec<_> = every_form(&counts).map(|(_, files)| files).collect();
    all.push(Files::of("r.stw", fs::read(folder.join("../testdata/release-0.1.0/simulated.stw"))?));
    for entry in fs::read_dir(folder.join("../testdata/formats"))? {
        let path = entry?.path();
        all.extend(
            path.is_file()
                .then(|| fs::read(&path))
                .transpose()?
                .map(|bytes| Files::of(&path.to_string_lossy(), bytes)),
        );
    }
    let save = |target: &str, number: usize, bytes: &[u8]| {
        let corpus = folder.join("corpus").join(target);
        fs::create_dir_all(&corpus)
            .and_then(|()| fs::write(corpus.join(format!("seed-{number}")), bytes))
    };
    for (number, files) in all.iter().enumerate() {
        let (name, first) = &files.0[0];
        for (target, _) in
            TARGETS.iter().filter(|(_, endings)| endings.iter().any(|end| name.ends_with(end)))
        {
            save(target, number, &if *target == "wfdb" { join(files) } else { first.clone() })?;
        }
    }
    let styled = "<row><c s='1'><v>44332.5</v></c><c t='s'><v>0</v></c></row>";
    let sheets =
        [("a", sheet("time_s,V5 (uV)\n0,5\n0.004,7\n0.008,6\n") + styled), ("b", styled.into())];
    save("excel", 0, &join(&workbook(&sheets[..1])))?;
    save("excel", 1, &join(&workbook(&sheets)))
}
