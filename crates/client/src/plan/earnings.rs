//! Whether a position's fees and rewards are worth the transaction that takes them.

use zap::math::{Pair, Side};

use super::journey::Journey;
use crate::amm::{value, Holding};
use crate::chain::token::WRAPPED_SOL;
use crate::chain::Context;
use crate::model::{Quote, Warning};
use crate::{Error, Result};

/// Earnings under a millionth of the position are not worth taking.
const LEAST_EARNINGS: f64 = 1e-6;

/// Refuses to compound next to nothing. A claim only gets a warning, since the tokens are the user's to ask for.
pub(super) fn weigh_earnings(context: &Context, journey: &Journey, quote: &mut Quote) -> Result<()> {
    let Some(withdrawal) = journey.withdrawal().filter(|withdrawal| withdrawal.share_bps == 0) else {
        return Ok(());
    };
    let holding = Holding::load(context.source, &context.owner, &withdrawal.position)?;
    let (least, price) = (least_worth_taking(&holding, quote), holding.price);
    match &quote.deposited {
        Some(deposited) => {
            let least = least.max(value(deposited.receipt.left_over.into(), price));
            (value(deposited.amounts, price) > least).then_some(()).ok_or(Error::NothingToCompound)
        }
        None => {
            let is_too_little =
                claimed(&holding, quote).is_some_and(|amounts| value(amounts, price) <= least);
            quote.warnings.extend(is_too_little.then_some(Warning::NotWorthItsFee));
            Ok(())
        }
    }
}

/// In base units of B. Only a pool with SOL in it can weigh the earnings against the fees.
fn least_worth_taking(holding: &Holding, quote: &Quote) -> f64 {
    let prices = Pair::new(holding.price, 1.0);
    let sol = Side::BOTH.into_iter().find(|side| holding.tokens[*side].mint == WRAPPED_SOL);
    let lamports = quote.sol.network_fees.saturating_add(quote.sol.unrefundable_rent);
    let outlay = lamports as f64 * sol.map_or(0.0, |side| prices[side]);
    outlay.max(value(holding.amounts, holding.price) * LEAST_EARNINGS)
}

/// In the pool's tokens. `None` if that leaves out a reward, whose worth the pool does not tell.
fn claimed(holding: &Holding, quote: &Quote) -> Option<Pair<u64>> {
    let withdrawn = quote.withdrawn.as_ref()?;
    withdrawn.rewards.iter().try_fold(withdrawn.fees, |total, reward| {
        total.checked_add(Pair::oriented(holding.side_of(&reward.mint)?, reward.amount, 0))
    })
}
