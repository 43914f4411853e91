//! DAMM v2's `EvtSwap2`, which arrives as the data of a call from DAMM v2 to itself.

use anchor_lang::event::EVENT_IX_TAG_LE;
use anchor_lang::AnchorDeserialize;
use zap::amm::cp_amm::types::EvtSwap2;
use zap::amm::cp_amm::ID;
use zap::amm::damm_v2::state::COLLECT_FROM_OUTPUT;
use zap::math::{Pair, Side};

use crate::Pubkey;

const DISCRIMINATOR: [u8; 8] = [189, 66, 51, 168, 38, 80, 117, 153];

#[derive(Clone, Copy, Debug)]
pub struct SwapEvent(pub EvtSwap2);

impl SwapEvent {
    /// From one of a transaction's inner instructions.
    pub fn decode(program: &Pubkey, data: &[u8]) -> Option<Self> {
        let mut body = data.strip_prefix(EVENT_IX_TAG_LE)?.strip_prefix(&DISCRIMINATOR)?;
        EvtSwap2::deserialize(&mut body).ok().filter(|_| *program == ID).map(Self)
    }

    pub fn input(&self) -> Side {
        if self.0.trade_direction == 0 {
            Side::A
        } else {
            Side::B
        }
    }

    /// Compounding pools, like B-only ones, charge a B→A swap on its input.
    pub fn fee_token(&self) -> Side {
        if self.0.collect_fee_mode == COLLECT_FROM_OUTPUT {
            self.input().other()
        } else {
            Side::B
        }
    }

    pub fn total_fee(&self) -> u64 {
        let result = &self.0.swap_result;
        let parts = [result.claiming_fee, result.compounding_fee, result.protocol_fee, result.referral_fee];
        parts.into_iter().fold(0, u64::saturating_add)
    }

    /// What entered and left the curve itself.
    pub fn fee_free_amounts(&self) -> Pair<u64> {
        let result = &self.0.swap_result;
        let fee_on_output = if self.fee_token() == self.input() { 0 } else { self.total_fee() };
        Pair::oriented(
            self.input(),
            result.excluded_fee_input_amount,
            result.output_amount.saturating_add(fee_on_output),
        )
    }

    /// The execution price without fees, in base units of B per A. `None` if no A moved.
    pub fn fee_free_price(&self) -> Option<f64> {
        let Pair { a, b } = self.fee_free_amounts();
        (a > 0).then(|| b as f64 / a as f64)
    }
}
