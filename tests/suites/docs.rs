//! Keeps the manual true. `clients/js/test` runs its shell and TypeScript examples.

use serde_json::Value;

fn assert_quotes(page: &str, source: &str) {
    let compact = |code: &str| code.replace([' ', '\n', ','], "");
    let examples: Vec<&str> =
        page.split("```rust").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert!(compact(source).contains(&compact(example)), "{example}");
    }
}

#[test]
fn rust_examples_are_quoted_from_code_that_the_suites_run() {
    assert_quotes(include_str!("../../docs/integration.md"), include_str!("../programs/vault/src/lib.rs"));
    assert_quotes(include_str!("../../docs/clients.md"), include_str!("client/example.rs"));
}

#[test]
fn every_instruction_and_error_is_listed() {
    let page = include_str!("../../docs/instructions.md");
    let idl: Value = serde_json::from_str(include_str!("../../idls/zap.json")).unwrap();
    for instruction in idl["instructions"].as_array().unwrap() {
        assert!(page.contains(&format!("`{}`", instruction["name"].as_str().unwrap())), "{instruction}");
    }
    for error in idl["errors"].as_array().unwrap() {
        let [name, message] = ["name", "msg"].map(|key| error[key].as_str().unwrap());
        assert!(page.contains(&format!("| {} | `{name}` | {message} |", error["code"])), "{name}");
    }
}
