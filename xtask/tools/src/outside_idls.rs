//! Regenerates the other programs' IDLs from pinned npm packages, trimmed to what Zap uses.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result};
use serde_json::{json, Value};
use xtask::shell::{announce, command, output, root, run};

use crate::error_names::Catalogue;

struct Source {
    name: &'static str,
    /// What an error message calls it, if Zap's transactions run it.
    title: Option<&'static str>,
    package: &'static str,
    version: &'static str,
    export: &'static str,
    /// Only the legacy format needs it; the current one names its own.
    address: Option<&'static str>,
    /// Instructions, accounts and types, separated by spaces. `*` keeps every instruction and error.
    keep: &'static str,
}

/// The `zap` crate exports an enum of each one's instructions, so its lists can never grow.
const DAMM_V2: Source = Source {
    name: "cp_amm",
    title: Some("DAMM v2"),
    package: "@meteora-ag/cp-amm-sdk",
    version: "1.5.0",
    export: "CpAmmIdl",
    address: None,
    keep: "add_liquidity claim_position_fee create_position initialize_customizable_pool \
           remove_liquidity swap swap2 Pool Position EvtSwap2",
};
const DLMM: Source = Source {
    name: "lb_clmm",
    title: Some("DLMM"),
    package: "@meteora-ag/dlmm",
    version: "1.9.14",
    export: "IDL",
    address: None,
    keep: "claim_fee2 increase_position_length initialize_bin_array \
           initialize_bin_array_bitmap_extension initialize_customizable_permissionless_lb_pair2 \
           initialize_position2 place_limit_order rebalance_liquidity remove_liquidity_by_range2 swap2 \
           BinArray BinArrayBitmapExtension LbPair PositionV2 PositionBinData TokenBadge",
};

const SOURCES: [Source; 7] = [
    DAMM_V2,
    DLMM,
    // What only the clients and the tests call.
    Source {
        name: "cp_amm_upkeep",
        title: None,
        keep: "claim_reward close_position lock_inner_position lock_position permanent_lock_position \
               refresh_vesting Vesting",
        ..DAMM_V2
    },
    Source { name: "lb_clmm_upkeep", title: None, keep: "claim_reward2 close_position2", ..DLMM },
    Source {
        name: "dynamic_amm",
        title: Some("DAMM v1"),
        package: "@meteora-ag/dynamic-amm-sdk",
        version: "1.4.1",
        export: "AmmIdl",
        address: Some("Eo7WjKq67rjJQSZxS6z3YkapzY3eMj6Xy8X5EQVn5UaB"),
        keep: "add_balance_liquidity add_imbalance_liquidity initialize_permissionless_pool \
               remove_balance_liquidity swap Pool",
    },
    Source {
        name: "dynamic_vault",
        title: Some("DAMM v1's vault"),
        package: "@meteora-ag/vault-sdk",
        version: "2.3.1",
        export: "IDL",
        address: Some("24Uqj9JCLxUeoC3hGfh5W3s9FM9uCHDS2SG3LYwBpyTi"),
        keep: "deposit initialize Vault",
    },
    Source {
        name: "meteora_zap",
        title: None,
        package: "@meteora-ag/zap-sdk",
        version: "1.3.2",
        export: "ZapIdl",
        address: None,
        keep: "* UserLedger",
    },
];

const ANCHOR: (&str, &str) = ("@coral-xyz/anchor", "0.31.1");

/// Borsh types of a fixed size, whose bytes equal a packed struct's.
const READ_IN_PLACE: [&str; 3] = ["Vault", "VaultBumps", "LockedProfitTracker"];

pub fn regenerate() -> Result<()> {
    announce("Installing the pinned SDKs");
    let scratch = root().join("target/idl-sources");
    fs::create_dir_all(&scratch)?;
    let packages = SOURCES.map(|source| format!("{}@{}", source.package, source.version));
    let mut install = command("npm install --ignore-scripts --legacy-peer-deps --prefix");
    run(install.arg(&scratch).args(packages).arg(format!("{}@{}", ANCHOR.0, ANCHOR.1)))?;

    let export = |package: &str, name: &str| -> Result<Value> {
        let script = format!("JSON.stringify(require('{package}').{name})");
        Ok(serde_json::from_slice(&output(command("node -p").arg(script).current_dir(&scratch))?)?)
    };
    let mut errors = Catalogue::new(&export(ANCHOR.0, "LangErrorCode")?)?;
    for source in &SOURCES {
        let mut idl = export(source.package, source.export)?;
        if let Some(address) = source.address {
            idl = modernise(idl, address)?;
        }
        if let Some(title) = source.title {
            errors.add_idl(title, &idl)?;
        }
        write(source.name, &trim(idl, source))?;
    }
    write("errors", &errors.with_programs_without_idls())
}

fn write(name: &str, json: &Value) -> Result<()> {
    Ok(fs::write(root().join(format!("idls/{name}.json")), serde_json::to_string_pretty(json)? + "\n")?)
}

fn modernise(mut idl: Value, address: &str) -> Result<Value> {
    idl["metadata"] = json!({ "address": address });
    // The SDKs lower-case account names, but discriminators hash the capitalised ones.
    for account in idl["accounts"].as_array_mut().context("an IDL without accounts")? {
        let (initial, rest) = name(account).split_at(1);
        account["name"] = format!("{}{rest}", initial.to_uppercase()).into();
    }
    Ok(serde_json::to_value(anchor_lang_idl::convert::convert_idl(&serde_json::to_vec(&idl)?)?)?)
}

fn trim(mut idl: Value, source: &Source) -> Value {
    drop_keys(&mut idl, &["docs", "pda", "relations"]);
    let mut wanted: BTreeSet<String> = source.keep.split_whitespace().map(String::from).collect();
    let whole = wanted.contains("*");
    let pick = |section: &str, wanted: &BTreeSet<String>, all: bool| -> Vec<Value> {
        let items = idl[section].as_array().into_iter().flatten();
        items.filter(|item| all || wanted.contains(name(item))).cloned().collect()
    };

    let instructions = pick("instructions", &wanted, whole);
    instructions.iter().for_each(|instruction| collect_references(instruction, &mut wanted));
    let mut types = Vec::new();
    while pick("types", &wanted, false).len() > types.len() {
        types = pick("types", &wanted, false);
        types.iter().for_each(|definition| collect_references(definition, &mut wanted));
    }
    if !whole {
        types.iter_mut().for_each(pack);
    }

    json!({
        "address": idl["address"],
        "metadata": {
            "name": source.name,
            "version": idl["metadata"]["version"],
            "spec": "0.1.0",
            "description": format!("By Meteora. Trimmed from {} {}.", source.package, source.version),
        },
        "instructions": instructions,
        "accounts": pick("accounts", &wanted, false),
        "errors": pick("errors", &wanted, whole),
        "types": types,
    })
}

/// Account data is only 8-byte aligned, and some compilers want 16 for a `u128`. These structs have
/// no padding, so packing moves no field and lets them be read in place at any address.
fn pack(definition: &mut Value) {
    if definition["serialization"] == "bytemuck" || READ_IN_PLACE.contains(&name(definition)) {
        definition["serialization"] = "bytemuck".into();
        definition["repr"] = json!({ "kind": "c", "packed": true });
    }
}

fn name(item: &Value) -> &str {
    item["name"].as_str().unwrap_or_default()
}

fn collect_references(value: &Value, names: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => {
            names.extend(fields.get("defined").map(|defined| name(defined).to_owned()));
            fields.values().for_each(|field| collect_references(field, names));
        }
        Value::Array(items) => items.iter().for_each(|item| collect_references(item, names)),
        _ => {}
    }
}

fn drop_keys(value: &mut Value, keys: &[&str]) {
    match value {
        Value::Object(fields) => {
            fields.retain(|key, _| !keys.contains(&key.as_str()));
            fields.values_mut().for_each(|field| drop_keys(field, keys));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| drop_keys(item, keys)),
        _ => {}
    }
}
