//! The limits of a cluster that a row of the table cannot show.

use anchor_lang::solana_program::system_instruction;
use zap::math::Side;
use zap_client::plan::{self, Position, ZapInRequest};
use zap_client::{AccountMeta, Error, Instruction, Pubkey};
use zap_tests::chain::ADMIN;
use zap_tests::jupiter::{JupiterSwap, Kind};
use zap_tests::scenarios::{new_position, owner, Scenario, World};
use zap_tests::{Chain, ZAP};

use super::scenarios::row;

fn pad(chain: &mut Chain, instruction: &mut Instruction, count: usize) -> Vec<Pubkey> {
    let padding: Vec<Pubkey> = (0..count).map(|_| chain.new_address()).collect();
    instruction.accounts.extend(padding.iter().map(|address| AccountMeta::new_readonly(*address, false)));
    padding
}

#[test]
fn the_harness_refuses_a_transaction_of_65_accounts() {
    let mut chain = Chain::default();
    // With the payer, the system program and the compute budget's.
    for (padding, error) in [(61, None), (62, Some("TooManyAccountLocks"))] {
        let mut transfer = system_instruction::transfer(&ADMIN, &ADMIN, 0);
        pad(&mut chain, &mut transfer, padding);
        assert_eq!(chain.send(&[transfer]).error(), error);
    }
}

#[test]
#[ignore = "needs the real binaries"]
fn a_route_that_takes_a_plan_past_64_accounts_is_refused_though_its_bytes_fit() {
    let mut world = World::named("dammV2 third");
    let (pool, [input_mint, output_mint]) = (world.address("cb"), ["c", "b"].map(|name| world.address(name)));
    let (amount_in, quoted_out) = (1_000_000, 999_000);
    let swap = JupiterSwap {
        kind: Kind::RouteV2,
        pool,
        owner: owner(),
        input: Side::A,
        amount_in,
        quoted_out,
        slippage_bps: 50,
    };
    let mut plan_padded = |padding: usize| {
        let mut instruction = swap.instruction(&mut world.chain);
        pad(&mut world.chain, &mut instruction, padding);
        let table =
            world.chain.create_lookup_table(instruction.accounts.iter().map(|meta| meta.pubkey).collect());
        let request = ZapInRequest {
            position: Some(Position::New(new_position())),
            jupiter: Some(plan::JupiterSwap { instruction, input_mint, output_mint }),
            lookup_tables: vec![table],
            ..ZapInRequest::new(owner(), world.address("pool"), input_mint, amount_in, 50)
        };
        ZAP.plan_zap_in(&world.chain, &request).err()
    };
    assert_eq!(plan_padded(30), None);
    assert_eq!(plan_padded(45), Some(Error::TransactionTooLarge));
}

#[test]
#[ignore = "needs the real binaries"]
fn the_row_about_cut_logs_does_cut_them() {
    let row = row("limits", "a journey whose logs are cut lands");
    let mut scenario = Scenario::new(&row);
    let plan = scenario.plan().unwrap();
    assert!(scenario.world.chain.land(&plan).ok().logs_were_cut());
}
