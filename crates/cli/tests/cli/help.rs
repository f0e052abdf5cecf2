//! Help, completions and wrong usage.

use crate::sandbox::{Sandbox, assert_says};

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run("--help").stdout;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let lines = lines.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = lines.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

#[test]
fn every_command_has_an_example_and_is_in_the_manual_with_its_flags() {
    let sandbox = Sandbox::new();
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/command-line.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let commands = commands(&sandbox);
    assert!(commands.len() >= 6);
    for command in commands {
        let help = sandbox.run(&format!("{command} -h")).stdout;
        assert_says(&help, &["Example", &format!("\n  stwatch {command}")]);
        let flags = help.lines().filter_map(|line| line.trim_start().split([' ', '[']).next());
        let flags = flags.filter(|word| word.starts_with("--"));
        for word in flags.chain([&*format!("stwatch {command}")]) {
            assert!(manual.contains(word), "docs/command-line.md lacks {word}");
        }
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).stdout;
        assert_says(&script, &["analyze", "st-reference"]);
    }
}

#[test]
fn wrong_usage_is_status_2_and_writes_nothing() {
    let sandbox = Sandbox::new();
    for (arguments, phrase) in [
        ("", "Usage"),
        ("analyze", "INPUT"),
        ("analyze r --protocol d", "a, b, c"),
        ("analyze r --jobs 0", "--jobs"),
        ("analyze r --rate 0", "--rate"),
        ("analyze r --rate NaN", "--rate"),
        ("analyze r --gain -1", "--gain"),
        ("analyze r --unit mmHg", "--unit"),
        ("analyze r --unit mV --gain 200", "--gain"),
        ("analyze a b --beats a.atr", "--beats"),
        ("score episodes r --test stw", "--reference"),
        ("score episodes r --reference atr --test stw --from -1", "--from"),
    ] {
        let printed = sandbox.exits(2, arguments);
        assert_says(&printed.stderr, &[phrase]);
        assert_eq!(printed.stdout, "");
    }
    assert!(!sandbox.path("out").exists());
}
