//! Zap's IDL, held to Meteora's published one.

use serde_json::{json, Value};

fn idl(name: &str) -> Value {
    serde_json::from_slice(
        &std::fs::read(zap_tests::backend::workspace().join(format!("idls/{name}.json"))).unwrap(),
    )
    .unwrap()
}

/// Without what does not reach the wire.
fn wire_form(value: &Value) -> Value {
    match value {
        Value::Object(fields) => {
            let kept =
                fields.iter().filter(|(key, _)| !["docs", "pda", "relations", "msg"].contains(&key.as_str()));
            Value::Object(kept.map(|(key, field)| (key.clone(), wire_form(field))).collect())
        }
        Value::Array(items) => items.iter().map(wire_form).collect(),
        other => other.clone(),
    }
}

#[test]
fn every_instruction_account_argument_type_and_error_of_meteoras_is_ours() {
    let (ours, theirs) = (idl("zap"), idl("meteora_zap"));
    for (section, count) in [("instructions", 8), ("accounts", 1), ("errors", 9), ("types", 6)] {
        let published = theirs[section].as_array().unwrap();
        assert_eq!(published.len(), count);
        for item in published {
            let same_name =
                ours[section].as_array().unwrap().iter().find(|candidate| candidate["name"] == item["name"]);
            assert_eq!(same_name.map(wire_form), Some(wire_form(item)));
        }
    }
}

#[test]
fn the_program_has_an_id_of_its_own() {
    assert_eq!(idl("zap")["address"], json!(zap::ID.to_string()));
    assert_ne!(idl("zap")["address"], idl("meteora_zap")["address"]);
}

#[test]
fn our_own_error_codes_never_move() {
    let names = "InvalidTokenAccount TokenAccountNotOwned MintMismatch InvalidPool InsufficientBalance BudgetExceeded \
                 PositionTooWide InvalidBalanceRecord StaleBalanceRecord PoolNotActive InsufficientLiquidity \
                 NothingToDeposit LiquidityBelowMinimum ExceededBinDrift ExceededSwapPrice InvalidBinArray \
                 RouteAccountMismatch OutputBelowMinimum GainBelowMinimum LamportsExceeded";
    let errors = wire_form(&idl("zap")["errors"]);
    for (index, name) in (9..).zip(names.split_whitespace()) {
        assert_eq!(errors[index], json!({ "code": 6_000 + index, "name": name }));
    }
}
