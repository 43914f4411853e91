use anchor_lang::prelude::*;
use stand_in_kit::{take, Caller, Outcome};
use zap::amm::lb_clmm::accounts::{BinArray, BinArrayBitmapExtension, LbPair};
use zap::amm::lb_clmm::types::CustomizableParams;

use crate::pair::seeds;

static BASE_KEY: Pubkey = pubkey!("MFGQxwAmB91SwuYX36okv2Qmdc9aMuHTwWGUrp4AtB1");
const PROTOCOL_SHARE_BPS: u16 = 2_000;

pub fn pair(caller: &Caller, params: &CustomizableParams) -> Outcome {
    let ([pair, extension, mint_x, mint_y, reserve_x, reserve_y, oracle, _, funder], _) =
        take(caller.accounts)?;
    for (mint, reserve) in [(mint_x, reserve_x), (mint_y, reserve_y)] {
        caller.create_token_account(
            funder,
            reserve,
            mint,
            pair.key,
            &[pair.key.as_ref(), mint.key.as_ref()],
        )?;
    }
    if *extension.key != caller.program {
        create_extension(caller, pair, extension, funder)?;
    }
    let mut pair = caller.create::<LbPair>(funder, pair, &seeds(&BASE_KEY, mint_x.key, mint_y.key))?;
    (pair.base_key, pair.parameters.protocol_share) = (BASE_KEY, PROTOCOL_SHARE_BPS);
    (pair.token_x_mint, pair.token_y_mint) = (*mint_x.key, *mint_y.key);
    (pair.reserve_x, pair.reserve_y, pair.oracle) = (*reserve_x.key, *reserve_y.key, *oracle.key);
    (pair.active_id, pair.bin_step, pair.pair_type) = (params.active_id, params.bin_step, 2);
    (pair.parameters.base_factor, pair.parameters.collect_fee_mode) =
        (params.base_factor, params.collect_fee_mode);
    Ok(())
}

pub fn bin_array(caller: &Caller, index: i64) -> Outcome {
    let ([pair, array, funder], _) = take(caller.accounts)?;
    let mut array =
        caller.create::<BinArray>(funder, array, &[b"bin_array", pair.key.as_ref(), &index.to_le_bytes()])?;
    (array.lb_pair, array.index) = (*pair.key, index);
    Ok(())
}

pub fn bitmap_extension(caller: &Caller) -> Outcome {
    let ([pair, extension, funder], _) = take(caller.accounts)?;
    create_extension(caller, pair, extension, funder)
}

fn create_extension(
    caller: &Caller,
    pair: &AccountInfo,
    extension: &AccountInfo,
    funder: &AccountInfo,
) -> Outcome {
    caller.create::<BinArrayBitmapExtension>(funder, extension, &[b"bitmap", pair.key.as_ref()])?.lb_pair =
        *pair.key;
    Ok(())
}
