//! Random swaps out, and the check that ends them.

use rand::Rng;
use zap::instructions::{SwapAmount, ZapOutParameters};
use zap::math::zap_out::{swap_amount, Rate};
use zap_client::token::Token;
use zap_client::Instruction;
use zap_tests::random::{amount, pick};
use zap_tests::{cases, ZAP};

use super::actions::{Actor, Call, Promise};

impl Actor<'_> {
    /// A swap through any AMM, and its input and output tokens.
    fn route(&mut self) -> (Instruction, Token, Token) {
        let (chain, side, owner) = (&self.world.chain, cases::side(self.random), self.user.owner);
        let (swap, tokens) = match self.random.random_range(0..3) {
            0 => {
                let maker = pick(self.random, &self.user.dlmm);
                (maker.swap(chain, side, 1_000, 1), chain.dlmm(&maker.pair).tokens)
            }
            1 if !self.world.damm_v1.is_empty() => {
                let pool = chain.damm_v1(&pick(self.random, &self.world.damm_v1));
                (pool.swap(owner, side, 1_000, 1), pool.tokens)
            }
            _ => {
                let pool = chain.damm_v2(&pick(self.random, &self.user.damm_v2).pool);
                (pool.swap(owner, side, 1_000, 1), pool.tokens)
            }
        };
        (swap, tokens[side], tokens[side.other()])
    }

    pub fn zap_out(&mut self) -> Call {
        let (swap, from, _) = self.route();
        let (source, gain, cap, percentage) = (
            from.account_of(&self.user.owner),
            amount(self.random, 0, 39),
            self.size(),
            self.random.random_range(0..=101),
        );
        let balance = self.world.chain.balance(&source);
        let params = ZapOutParameters {
            percentage,
            offset_amount_in: pick(self.random, &[8, 8, 8, 8, 8, 8, 3, 99]),
            pre_user_token_balance: balance.saturating_sub(gain),
            max_swap_amount: cap,
            payload_data: swap.data.clone(),
        };
        Call {
            instruction: ZAP.zap_out(source, &swap, params),
            budgets: vec![(source, swap_amount(gain, percentage, cap).unwrap_or(0))],
            promise: Promise::None,
        }
    }

    pub fn zap_out_checked(&mut self) -> Call {
        let (swap, from, to) = self.route();
        let (budget, (source, limit)) = self.budget(&from);
        let (destination, rate) = (
            to.account_of(&self.user.owner),
            Rate { amount_in: 1_000, amount_out: self.minimum(1_500) as u64 },
        );
        let instruction = ZAP.zap_out_checked(self.user.owner, (source, destination), &swap, budget, rate);
        Call {
            instruction,
            budgets: vec![(source, limit)],
            promise: Promise::Rate { source, destination, rate },
        }
    }

    pub fn zap_out_part(&mut self) -> Call {
        let (swap, from, to) = self.route();
        let (owner, gain) = (self.user.owner, self.gain(&from));
        let (source, whole) = (from.account_of(&owner), self.random.random_range(0..40_u64));
        let part = self.random.random_range(0..=whole + 1);
        let limit = (u128::from(gain) * u128::from(part) / u128::from(whole.max(1))) as u64;
        Call {
            instruction: ZAP.zap_out_part(owner, (source, to.account_of(&owner)), &swap, (part, whole)),
            budgets: vec![(source, limit.min(gain))],
            promise: Promise::KeepsRecord(ZAP.record(&owner, &source)),
        }
    }

    pub fn zap_swap(&mut self) -> Call {
        let (mut swap, from, _) = self.route();
        if self.random.random() {
            // Without a minimum, it goes without a payload.
            swap.data[16..24].fill(0);
        }
        let (gain, exact, fraction) = (self.gain(&from), self.size(), self.random.random());
        let part = ((u128::from(gain) * u128::from(fraction)) >> 64) as u64;
        let amounts = [
            (SwapAmount::Exact { amount: exact }, exact),
            (SwapAmount::Gain, gain),
            (SwapAmount::PartOfGain { fraction }, part),
        ];
        let ((amount, limit), source) = (pick(self.random, &amounts), from.account_of(&self.user.owner));
        Call {
            instruction: ZAP.zap_swap(self.user.owner, source, &swap, amount, 0),
            budgets: vec![(source, limit)],
            promise: Promise::KeepsSol(self.user.owner),
        }
    }

    pub fn record_transient(&mut self) -> Call {
        let (owner, token) = (self.user.owner, pick(self.random, &self.world.tokens));
        let shared_index = self.random.random::<bool>().then(|| self.random.random());
        let budget = self.random.random::<bool>().then(|| self.size());
        let instruction = ZAP.record_transient(owner, token.account_of(&owner), shared_index, budget);
        Call { instruction, budgets: Vec::new(), promise: Promise::KeepsSol(owner) }
    }

    pub fn check_gain(&mut self) -> Call {
        let token = pick(self.random, &self.world.tokens);
        let (account, gain) = (token.account_of(&self.user.owner), self.gain(&token));
        let minimum = self.minimum(gain.into()) as u64;
        Call {
            instruction: ZAP.check_gain(self.user.owner, account, minimum),
            budgets: Vec::new(),
            promise: Promise::Gain { gain, minimum },
        }
    }
}
