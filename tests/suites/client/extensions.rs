//! The mints that no pool can hold, and so have no row in the table.

use std::panic::{catch_unwind, AssertUnwindSafe};

use zap::math::Pair;
use zap_client::Pubkey;
use zap_tests::extensions::MintExtension::{self, *};
use zap_tests::extensions::MintSpec;
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::Chain;

/// The logs of the transaction that keeps a pool from getting its first liquidity, badge and all.
fn refusal(amm: Amm, extensions: &[MintExtension]) -> String {
    let mut chain = Chain::real();
    let extended =
        chain.create_mint_with(&MintSpec { extensions: extensions.to_vec(), ..MintSpec::default() });
    let mints: Pair<Pubkey> = Pair::new(extended.mint, chain.create_mint(MintKind::Plain).mint);
    let opened = catch_unwind(AssertUnwindSafe(|| chain.open_market(&Market::new(amm, mints, 1 << 40, 25))));
    *opened.expect_err("the pool opened").downcast().unwrap()
}

#[test]
#[ignore = "needs the real binaries"]
fn some_mints_can_never_be_in_a_pool() {
    let cases: [(Amm, &[MintExtension], &str); 6] = [
        (Amm::DammV2, &[NonTransferable], "Transfer is disabled for this mint"),
        (Amm::Dlmm, &[NonTransferable], "Transfer is disabled for this mint"),
        (Amm::DammV2, &[TransferHook], "MissingAccount"),
        // Such a mint has no public balances.
        (
            Amm::DammV2,
            &[ConfidentialTransfer, ConfidentialMintBurn],
            "Conversions from normal to confidential",
        ),
        (Amm::Dlmm, &[ConfidentialTransfer, ConfidentialMintBurn], "Conversions from normal to confidential"),
        // DAMM v1 has only the original token program.
        (Amm::DammV1, &[Metadata], "AccountOwnedByWrongProgram"),
    ];
    for (amm, extensions, cause) in cases {
        let logs = refusal(amm, extensions);
        assert!(logs.contains(cause), "{amm:?} {extensions:?}: {logs}");
    }
}
