//! `idl.json` is the release's IDL without its prose.

use serde_json::Value;

fn without_prose(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|key, _| key != "docs" && key != "msg");
            fields.values_mut().for_each(without_prose);
        }
        Value::Array(items) => items.iter_mut().for_each(without_prose),
        _ => {}
    }
}

#[test]
fn every_released_instruction_account_event_error_and_type_is_unchanged() {
    let released: Value = serde_json::from_str(include_str!("idl.json")).unwrap();
    let mut today: Value = serde_json::from_str(include_str!("../../idls/zap.json")).unwrap();
    without_prose(&mut today);
    for section in ["instructions", "accounts", "events", "errors", "types"] {
        for item in released[section].as_array().unwrap() {
            let namesake =
                today[section].as_array().unwrap().iter().find(|other| other["name"] == item["name"]);
            assert_eq!(namesake, Some(item), "{section}");
        }
    }
}
