//! Uploads the binary to a buffer, and deploys or upgrades the program from it.

use std::fs;
use std::path::PathBuf;

use anyhow::{ensure, Context, Result};
use serde::Deserialize;
use xtask::program_id::{self, BINARY};
use xtask::shell::{announce, command, root};

use crate::solana::{finish, Solana};
use crate::Options;

/// Kept between runs. Left to itself the CLI makes a new buffer each time, and a killed run never names it.
const BUFFER_KEYPAIR: &str = "target/deploy/zap-buffer-keypair.json";
const DUMP: &str = "target/deploy/zap-on-chain.bin";
/// What the loader stores before a program's binary.
const PROGRAM_DATA_HEADER: usize = 45;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Buffer {
    address: String,
    data_len: usize,
    lamports: u64,
}

pub fn deploy(solana: &Solana, id: &str, options: &Options) -> Result<()> {
    let binary = fs::read(root().join(BINARY))?;
    if solana.exists(id)? && is_on_chain(solana, id, &binary)? {
        announce("The program on chain is this binary already");
        return Ok(());
    }
    let buffer = prepare_buffer(solana, binary.len())?;
    let rent = sol(solana.rent(PROGRAM_DATA_HEADER + binary.len())?);
    let remedy = format!(
        "Run this command again to resume, or take the SOL back with `solana program close {buffer}`."
    );

    // Said first, because nothing can be said after a kill or a power cut.
    announce(&format!("Uploading {} bytes to the buffer {buffer}", binary.len()));
    eprintln!("It holds {rent} until the upload ends. If it is interrupted: {remedy}");
    upload(solana, options)
        .with_context(|| format!("the buffer {buffer} may still hold {rent}. {remedy}"))?;

    announce("Comparing the binary on chain");
    let is_equal = is_on_chain(solana, id, &binary)?;
    ensure!(is_equal, "the binary on chain differs from {BINARY}. The RPC may lag: run this command again");
    Ok(())
}

/// Names every buffer in which the authority has SOL, whoever uploaded to it.
pub fn report_buffers(solana: &Solana) {
    #[derive(Deserialize)]
    struct Listing {
        buffers: Vec<Buffer>,
    }
    let Ok(Listing { buffers }) = solana.read("program show --buffers") else {
        return eprintln!(
            "warning: this RPC did not list your buffers. Try `solana program show --buffers`."
        );
    };
    for Buffer { address, lamports, .. } in buffers {
        eprintln!(
            "warning: another buffer of yours holds {}. Take it back with `solana program close {address}`.",
            sol(lamports)
        );
    }
}

/// Returns the buffer's address. What an earlier run uploaded there stays, if it was sized for this binary.
fn prepare_buffer(solana: &Solana, length: usize) -> Result<String> {
    if !buffer_keypair().exists() {
        finish(command("solana-keygen new --silent --no-bip39-passphrase --outfile").arg(buffer_keypair()))?;
    }
    let address = program_id::of_keypair(&buffer_keypair())?;
    if solana.exists(&address)? {
        let buffer: Buffer = solana.read(&format!("program show {address}"))?;
        if buffer.data_len == length {
            announce("Resuming an earlier upload");
        } else {
            announce(&format!("Taking {} back from the upload of another binary", sol(buffer.lamports)));
            solana.run(&format!("program close {address}"))?;
        }
    }
    Ok(address)
}

/// The CLI writes only the chunks that differ, and extends a program that has grown.
fn upload(solana: &Solana, options: &Options) -> Result<()> {
    let mut deploy = solana.command(&format!("program deploy {BINARY} --buffer {BUFFER_KEYPAIR}"));
    deploy.arg("--program-id").arg(&options.program_keypair);
    deploy.args(options.use_rpc.then_some("--use-rpc"));
    deploy.args(options.with_compute_unit_price.map(|price| format!("--with-compute-unit-price={price}")));
    finish(&mut deploy).map(drop)
}

fn is_on_chain(solana: &Solana, id: &str, binary: &[u8]) -> Result<bool> {
    solana.run(&format!("program dump {id} {DUMP}"))?;
    let dump = fs::read(root().join(DUMP))?;
    fs::remove_file(root().join(DUMP))?;
    Ok(holds(&dump, binary))
}

/// A program's account never shrinks, so zeros may follow the binary.
fn holds(account: &[u8], binary: &[u8]) -> bool {
    account.strip_prefix(binary).is_some_and(|rest| rest.iter().all(|byte| *byte == 0))
}

fn buffer_keypair() -> PathBuf {
    root().join(BUFFER_KEYPAIR)
}

fn sol(lamports: u64) -> String {
    format!("{} SOL", lamports as f64 / 1e9)
}

#[test]
fn an_account_holds_a_binary_if_only_zeros_follow_it() {
    assert!(holds(b"elf", b"elf") && holds(b"elf\0\0", b"elf"));
    assert!(!holds(b"elf\0more", b"elf") && !holds(b"el", b"elf") && !holds(b"old", b"elf"));
}
