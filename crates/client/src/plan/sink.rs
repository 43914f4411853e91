//! The last stage: a position or the wallet, and the journey's guarantee.

use zap::arguments::Budget;
use zap::math::{Pair, Side};

use super::assembly::Assembly;
use super::source::Held;
use super::usability::{self, Transfer};
use super::{load, Amount, Deposited, Step, Swap, VenueId};
use crate::pools::{Entrance, Terms};
use crate::token::Token;
use crate::Result;

pub(crate) enum Goal {
    Token(Token),
    /// Whatever the source yields.
    AsTheyCome,
    Position(Box<dyn Entrance>),
}

#[derive(Default)]
pub(super) struct Arrival {
    pub minimum: Vec<Amount>,
    pub deposited: Option<Deposited>,
    /// What the deposit would hold at the price before the journey.
    pub worth: Pair<f64>,
}

impl Goal {
    /// The tokens that it takes, where it takes only some.
    pub fn tokens(&self) -> Vec<Token> {
        match self {
            Self::Token(token) => vec![*token],
            Self::AsTheyCome => Vec::new(),
            Self::Position(entrance) => vec![entrance.pool().tokens().a, entrance.pool().tokens().b],
        }
    }

    /// Whether the journey may end with this token.
    pub fn takes(&self, held: &Held) -> bool {
        matches!(self, Self::AsTheyCome) || self.tokens().iter().any(|token| token.mint == held.token.mint)
    }

    pub(super) fn arrive(&self, assembly: &mut Assembly, opens_ahead: bool) -> Result<Arrival> {
        let slippage = assembly.context.slippage;
        match self {
            Self::Token(token) => {
                Ok(check_gains(assembly, vec![(*token, slippage.below(assembly.amount_of(token)))]))
            }
            // Nothing on chain can add two tokens up, so each is held to its least within the slippage.
            Self::AsTheyCome => {
                let principal = assembly.yielded.held.iter().filter(|held| !held.is_reward);
                let floors = principal.map(|held| (held.token, slippage.below(held.least))).collect();
                Ok(check_gains(assembly, floors))
            }
            Self::Position(entrance) => deposit(assembly, &**entrance, opens_ahead),
        }
    }
}

fn check_gains(assembly: &mut Assembly, floors: Vec<(Token, u64)>) -> Arrival {
    let context = assembly.context;
    for (token, floor) in floors.iter().filter(|(_, floor)| *floor > 0) {
        assembly.use_record(token, true);
        let check = context.zap.check_gain(context.owner, context.account(token), *floor);
        assembly.draft.core.push(Step::new(check, load::RELAY));
    }
    Arrival {
        minimum: floors.into_iter().map(|(token, floor)| (token.mint, floor).into()).collect(),
        ..Arrival::default()
    }
}

fn deposit(assembly: &mut Assembly, entrance: &dyn Entrance, opens_ahead: bool) -> Result<Arrival> {
    let (context, pool) = (assembly.context, entrance.pool());
    let tokens = pool.tokens();
    let held = tokens.map(|token| assembly.amount_of(&token));
    let budgets = Pair::from_fn(|side| {
        if assembly.is_known(&tokens[side]) {
            return Budget::Exact { amount: held[side] };
        }
        assembly.use_record(&tokens[side], true);
        Budget::Gain { cap: u64::MAX }
    });
    let is_listed = assembly.swaps_list(&pool.address());
    let entry = entrance
        .entry(context, &Terms { budgets, held, swing: assembly.yielded.swing(), is_listed, opens_ahead })?;

    let receipt = entry.deposited.receipt;
    let [spent, swapped, received, left_over] =
        [receipt.spent, receipt.swapped, receipt.received, receipt.left_over].map(Pair::from);
    for side in Side::BOTH {
        let (token, other) = (tokens[side], side.other());
        for (is_incoming, amount) in [(false, spent[side]), (true, received[side])] {
            if amount > 0 {
                usability::check(
                    context,
                    &token,
                    Transfer { is_incoming, is_served: pool.serves_extensions() },
                )?;
            }
        }
        if swapped[side] > 0 {
            assembly.charges.add_trade(tokens, &pool.trade(side, swapped[side]).unwrap_or_default());
            let venue = VenueId::Pool(pool.address());
            assembly.swaps.push(Swap::new(
                venue,
                (token.mint, swapped[side]),
                (tokens[other].mint, received[other]),
            ));
        }
        assembly.charges.swap_fees.push((token.mint, entry.fees[side]).into());
        assembly
            .charges
            .transfer_fees
            .push((token.mint, token.transfer_fee.fee(spent[side] - swapped[side])).into());
        assembly.set_amount(&token, left_over[side]);
    }
    assembly.accounts.extend([tokens.a, tokens.b].into_iter().chain(entry.lp_token));
    assembly.warnings.extend(entry.warnings);
    assembly.draft.setup.extend(entry.setup);
    assembly.draft.core.push(entry.zap);
    Ok(Arrival { minimum: Vec::new(), deposited: Some(entry.deposited), worth: entry.worth })
}
