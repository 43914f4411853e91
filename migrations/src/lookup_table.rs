//! Creates the lookup table of the addresses that every zap shares, and gives its address to both clients.

use std::fs;

use anyhow::{ensure, Result};
use serde::Deserialize;
use xtask::shell::{announce, root};
use zap_client::lookup_table::{shared_addresses, ADDRESS};

use crate::solana::Solana;

/// Each names the table's address once.
const CLIENTS: [&str; 2] =
    ["crates/client/src/chain/lookup_table.rs", "clients/js/src/chain/lookup-table.ts"];
const ADDRESSES_PER_TRANSACTION: usize = 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Table {
    #[serde(rename = "lookupTableAddress")]
    address: String,
    /// A frozen table has none.
    authority: Option<String>,
    deactivation_slot: u64,
    addresses: Vec<String>,
}

impl Table {
    fn missing(&self) -> Vec<String> {
        let shared = shared_addresses().into_iter().map(|address| address.to_string());
        shared.filter(|address| !self.addresses.contains(address)).collect()
    }

    fn is_active(&self) -> bool {
        self.deactivation_slot == u64::MAX
    }

    /// Frozen, so that no key can close it or change what an index means.
    fn is_finished(&self) -> bool {
        self.is_active() && self.authority.is_none() && self.missing().is_empty()
    }

    fn can_be_finished_by(&self, key: &str) -> bool {
        self.is_active() && self.authority.as_deref() == Some(key)
    }
}

pub fn provide(solana: &Solana) -> Result<()> {
    let named = ADDRESS.to_string();
    check_clients(&named)?;
    let table = match solana.exists(&named)?.then(|| read(solana, &named)).transpose()? {
        Some(table) if table.is_finished() => {
            announce(&format!("The lookup table {named} is complete already"));
            return Ok(());
        }
        Some(table) if table.can_be_finished_by(&solana.authority) => table,
        _ => {
            let table = create(solana)?;
            // Before it is filled, so that the next run finds a table that this one leaves unfinished.
            write_to_clients(&named, &table.address)?;
            table
        }
    };
    fill_and_freeze(solana, &table)
}

fn read(solana: &Solana, address: &str) -> Result<Table> {
    solana.read(&format!("address-lookup-table get {address}"))
}

fn create(solana: &Solana) -> Result<Table> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Created {
        lookup_table_address: String,
    }
    announce("Creating the lookup table");
    let created: Created = solana.read("address-lookup-table create")?;
    Ok(Table {
        address: created.lookup_table_address,
        authority: Some(solana.authority.clone()),
        deactivation_slot: u64::MAX,
        addresses: Vec::new(),
    })
}

fn fill_and_freeze(solana: &Solana, table: &Table) -> Result<()> {
    let address = &table.address;
    announce(&format!("Filling and freezing the lookup table {address}"));
    for addresses in table.missing().chunks(ADDRESSES_PER_TRANSACTION) {
        solana.run(&format!("address-lookup-table extend {address} --addresses {}", addresses.join(",")))?;
    }
    solana.run(&format!("address-lookup-table freeze {address} --bypass-warning"))?;
    let is_finished = read(solana, address)?.is_finished();
    ensure!(is_finished, "the lookup table is not complete. The RPC may lag: run this command again");
    Ok(())
}

fn check_clients(address: &str) -> Result<()> {
    for file in CLIENTS {
        let mentions = fs::read_to_string(root().join(file))?.matches(address).count();
        ensure!(mentions == 1, "{file} must name the lookup table {address} once");
    }
    Ok(())
}

fn write_to_clients(old: &str, new: &str) -> Result<()> {
    for file in CLIENTS {
        let path = root().join(file);
        fs::write(&path, fs::read_to_string(&path)?.replace(old, new))?;
        eprintln!("Wrote its address to {file}. Commit that, and rebuild what uses the client.");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn full(authority: Option<&str>) -> Table {
        Table {
            address: ADDRESS.to_string(),
            authority: authority.map(String::from),
            deactivation_slot: u64::MAX,
            addresses: shared_addresses().iter().map(ToString::to_string).collect(),
        }
    }

    #[test]
    fn both_clients_name_the_same_table() {
        check_clients(&ADDRESS.to_string()).unwrap();
    }

    #[test]
    fn a_table_is_finished_when_it_is_full_and_frozen() {
        let mut frozen = full(None);
        assert!(frozen.is_finished() && !full(Some("ours")).is_finished());
        let removed = frozen.addresses.remove(0);
        assert_eq!(frozen.missing(), [removed]);
        assert!(!frozen.is_finished() && !frozen.can_be_finished_by("ours"));
    }

    #[test]
    fn only_our_own_active_table_is_resumed() {
        assert!(full(Some("ours")).can_be_finished_by("ours"));
        assert!(!full(Some("theirs")).can_be_finished_by("ours"));
        assert!(!Table { deactivation_slot: 7, ..full(Some("ours")) }.can_be_finished_by("ours"));
    }
}
