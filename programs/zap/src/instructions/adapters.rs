//! Gathers an instruction's accounts for its AMM's adapter.
//!
//! Sibling instructions give these accounts the same names. They cannot share a nested struct,
//! because that would nest the accounts in the IDL, and Meteora's is flat.

macro_rules! damm_v2_accounts {
    ($accounts:ident, $referral:expr, $remaining:expr) => {{
        use $crate::math::Pair;
        $crate::amm::damm_v2::DammV2 {
            pool: &$accounts.pool,
            pool_authority: &$accounts.pool_authority,
            position: &$accounts.position,
            position_nft_account: &$accounts.position_nft_account,
            owner: &$accounts.owner,
            wallet: Pair::new(&$accounts.token_a_account, &$accounts.token_b_account),
            vaults: Pair::new(&$accounts.token_a_vault, &$accounts.token_b_vault),
            mints: Pair::new(&$accounts.token_a_mint, &$accounts.token_b_mint),
            token_programs: Pair::new(&$accounts.token_a_program, &$accounts.token_b_program),
            event_authority: &$accounts.damm_event_authority,
            program: &$accounts.damm_program,
            referral: $referral,
            swap_extras: $remaining,
            lent: $crate::amm::Lent::default(),
        }
    }};
}

macro_rules! dlmm_accounts {
    ($accounts:ident, $oracle:expr, $slices:expr, $remaining:expr) => {{
        use $crate::math::Pair;
        $crate::amm::dlmm::Dlmm {
            pair: &$accounts.lb_pair,
            position: &$accounts.position,
            bitmap_extension: $accounts.bin_array_bitmap_extension.as_deref(),
            owner: &$accounts.owner,
            rent_payer: &$accounts.rent_payer,
            wallet: Pair::new(&$accounts.user_token_x, &$accounts.user_token_y),
            reserves: Pair::new(&$accounts.reserve_x, &$accounts.reserve_y),
            mints: Pair::new(&$accounts.token_x_mint, &$accounts.token_y_mint),
            token_programs: Pair::new(&$accounts.token_x_program, &$accounts.token_y_program),
            memo_program: &$accounts.memo_program,
            system_program: &$accounts.system_program,
            event_authority: &$accounts.dlmm_event_authority,
            program: &$accounts.dlmm_program,
            oracle: $oracle,
            slices: $slices,
            remaining: $remaining,
            lent: $crate::amm::Lent::default(),
        }
    }};
}

pub(super) use {damm_v2_accounts, dlmm_accounts};
