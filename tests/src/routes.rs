//! A wallet about to swap A for B, through each route that a zap out supports.

use anchor_lang::InstructionData;
use zap::amm::cp_amm::client::args::Swap2;
use zap::amm::cp_amm::types::SwapParameters2;
use zap::amm::route::{Route, ROUTES};
use zap::arguments::Budget;
use zap::instructions::ZapOutParameters;
use zap::math::zap_out::Rate;
use zap::math::{Pair, Side};
use zap_client::token::Token;
use zap_client::{Instruction, Pubkey, Zap};

use crate::damm_v1::V1Spec;
use crate::damm_v2::PoolSpec;
use crate::dlmm::PairSpec;
use crate::jupiter::{JupiterSwap, Kind};
use crate::{Chain, ZAP};

/// Every route is quoted for this input, with a minimum of as much again. All the pools pay more.
pub const QUOTED_AMOUNT: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteKind {
    DammV2Swap,
    DammV2Swap2,
    DlmmSwap2,
    Jupiter(Kind),
    DammV1Swap,
}

/// In the order of the program's table. The first three also run on the stand-ins.
pub const ALL_ROUTES: [RouteKind; ROUTES.len()] = [
    RouteKind::DammV2Swap,
    RouteKind::DammV2Swap2,
    RouteKind::DlmmSwap2,
    RouteKind::Jupiter(Kind::Route),
    RouteKind::Jupiter(Kind::SharedAccountsRoute),
    RouteKind::Jupiter(Kind::RouteV2),
    RouteKind::Jupiter(Kind::SharedAccountsRouteV2),
    RouteKind::DammV1Swap,
];

#[derive(Clone, Debug)]
pub struct RouteSwap {
    pub owner: Pubkey,
    pub tokens: Pair<Token>,
    pub instruction: Instruction,
    pub amount_offset: u16,
}

pub fn swap2_data(amount_0: u64, amount_1: u64, swap_mode: u8) -> Vec<u8> {
    Swap2 { _params: SwapParameters2 { amount_0, amount_1, swap_mode } }.data()
}

impl RouteKind {
    pub fn route(self) -> &'static Route {
        &ROUTES[ALL_ROUTES.iter().position(|kind| *kind == self).unwrap()]
    }

    /// Opens a pool, and a wallet that holds `balance` of token A.
    pub fn open(self, chain: &mut Chain, balance: u64) -> RouteSwap {
        let (held, quoted) = (Pair::new(balance, 0), QUOTED_AMOUNT);
        let (owner, tokens, instruction) = match self {
            Self::DlmmSwap2 => {
                let pair = chain.open_liquid_dlmm(&PairSpec::default(), Pair::new(1 << 40, 1 << 41)).pair;
                let maker = chain.new_maker(pair, held);
                (maker.owner, chain.dlmm(&pair).tokens, maker.swap(chain, Side::A, quoted, quoted))
            }
            Self::DammV1Swap => {
                let (pool, _) = chain.open_damm_v1(&V1Spec::default());
                let (owner, pool) = (chain.new_v1_holder(&pool, held), chain.damm_v1(&pool));
                (owner, pool.tokens, pool.swap(owner, Side::A, quoted, quoted))
            }
            _ => {
                let address = chain.open_damm_v2(&PoolSpec::default()).pool;
                let pool = chain.damm_v2(&address);
                let owner = chain.new_holder(pool.tokens, held);
                let direct = pool.swap(owner, Side::A, quoted, quoted);
                let instruction = match self {
                    Self::Jupiter(kind) => JupiterSwap {
                        kind,
                        pool: address,
                        owner,
                        input: Side::A,
                        amount_in: quoted,
                        quoted_out: quoted,
                        slippage_bps: 0,
                    }
                    .instruction(chain),
                    Self::DammV2Swap2 => Instruction { data: swap2_data(quoted, quoted, 0), ..direct },
                    _ => direct,
                };
                (owner, pool.tokens, instruction)
            }
        };
        let amount_offset =
            instruction.data.windows(8).position(|window| window == quoted.to_le_bytes()).unwrap() as u16;
        RouteSwap { owner, tokens, instruction, amount_offset }
    }
}

impl RouteSwap {
    pub fn wallet(&self) -> (Pubkey, Pubkey) {
        (self.tokens.a.account_of(&self.owner), self.tokens.b.account_of(&self.owner))
    }

    pub fn holdings(&self, chain: &Chain) -> Pair<u64> {
        chain.holdings(&self.owner, self.tokens)
    }

    /// Swaps the whole balance.
    pub fn whole_gain(&self) -> ZapOutParameters {
        ZapOutParameters {
            percentage: 100,
            offset_amount_in: self.amount_offset,
            pre_user_token_balance: 0,
            max_swap_amount: u64::MAX,
            payload_data: self.instruction.data.clone(),
        }
    }

    pub fn zap_out(&self, zap: Zap, params: ZapOutParameters) -> Instruction {
        zap.zap_out(self.wallet().0, &self.instruction, params)
    }

    pub fn checked(&self, budget: Budget, min_rate: Rate) -> Instruction {
        ZAP.zap_out_checked(self.owner, self.wallet(), &self.instruction, budget, min_rate)
    }
}
