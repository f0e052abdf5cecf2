//! The SVG files of `sweep` and `klt`.

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, assert_says};

#[test]
fn a_sweep_draws_each_point_that_has_both_figures() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    sandbox.run("analyze a --no-report");
    std::fs::copy(sandbox.path("out/a.stw"), sandbox.path("a.ref")).unwrap();
    let sweep = "sweep a --reference ref --vary custom_protocol.confirm_uv=100,900 --svg";
    sandbox.run(&format!("{sweep} roc.svg"));
    let svg = sandbox.text("roc.svg");
    // Se and +P of 100 % are the top right corner.
    let corner =
        r#"class="front" cx="740.0" cy="82.0" r="4"><title>custom_protocol.confirm_uv = 100<"#;
    assert_says(&svg, &[corner, "Se or +P: 1 of 2"]);
    sandbox.exits(2, &format!("{sweep} a.dat"));
    let printed = sandbox.exits(1, &format!("{sweep} absent/roc.svg"));
    assert!(printed.stderr.contains("roc.svg") && printed.stdout.contains("Merit"));
}

#[test]
fn the_klt_commands_draw_bases_and_series_and_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    sandbox.edit("a.hea", "V5", "<b>&V5");
    let curves = |arguments: &str| {
        sandbox.run(&format!("klt {arguments} --svg figure.svg"));
        let svg = sandbox.text("figure.svg");
        let is_curve = |line: &&str| line.contains("class=\"curve\"") && line.len() > 500;
        (svg.lines().filter(is_curve).count(), svg)
    };
    assert_eq!(curves("train a --vectors 3").0, 3);
    assert_eq!(curves("salvos a").0, 4);
    let (count, svg) = curves("angioplasty a --inflation 0-70 --recovery 70-140");
    assert_says(&svg, &["&lt;b&gt;&amp;V5: kl0", ">inflation<", ">recovery<"]);
    assert!(count == 4 && !svg.contains("<b>") && !svg.contains("NaN"));
    sandbox.exits(2, "klt salvos a a --svg figure.svg");
}
