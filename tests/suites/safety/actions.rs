//! Random things for a user to do, each with the limits that it states.

use anchor_spl::token_2022::spl_token_2022::extension::transfer_fee::instruction::set_transfer_fee;
use rand::Rng;
use zap::arguments::{Budget, ShrinkMode};
use zap::instruction::UpdateLedgerBalanceAfterSwap;
use zap::instructions::{ZapInDammV2Parameters, ZapInDlmmParameters};
use zap::math::dlmm::BinId;
use zap::math::zap_out::Rate;
use zap::math::{Liquidity, Pair, Side, SqrtPrice};
use zap::state::{BalanceRecord, UserLedger};
use zap_client::token::Token;
use zap_client::{Instruction, Pubkey};
use zap_tests::chain::ADMIN;
use zap_tests::damm_v2::set_ledger;
use zap_tests::dlmm::{Maker, PairSpec};
use zap_tests::random::{amount, pick, Random};
use zap_tests::tokens::gift;
use zap_tests::{cases, ZAP};

use super::world::{User, World};

/// One Zap instruction, and what its signer accepted.
pub struct Call {
    pub instruction: Instruction,
    /// The most that each token account may lose. One that is not listed may lose nothing.
    pub budgets: Vec<(Pubkey, u64)>,
    pub promise: Promise,
}

pub enum Promise {
    None,
    DammV2 {
        position: Pubkey,
        pool: Pubkey,
        min_liquidity: u128,
        band: (u128, u128),
    },
    Dlmm {
        pair: Pubkey,
        min_liquidity: u128,
        active: (i32, i32),
    },
    /// Also, the position spreads no further than `bins`.
    DlmmRange {
        maker: Maker,
        bins: (BinId, BinId),
        rest: Box<Promise>,
    },
    LpTokens {
        account: Pubkey,
        minimum: u64,
    },
    Rate {
        source: Pubkey,
        destination: Pubkey,
        rate: Rate,
    },
    KeepsRecord(Pubkey),
    KeepsSol(Pubkey),
    Gain {
        gain: u64,
        minimum: u64,
    },
}

pub struct Actor<'a> {
    pub world: &'a mut World,
    pub random: &'a mut Random,
    pub user: User,
}

impl Actor<'_> {
    /// Anything but Zap: trades, withdrawals, donations and the passing of time.
    pub fn disturb(&mut self) {
        let (provider, maker, side) = (
            pick(self.random, &self.user.damm_v2),
            pick(self.random, &self.user.dlmm),
            cases::side(self.random),
        );
        let (size, token, chain) =
            (amount(self.random, 0, 39), pick(self.random, &self.world.tokens), &mut self.world.chain);
        let pool = chain.damm_v2(&provider.pool);
        let instruction = match self.random.random_range(0..9) {
            0 => pool.swap(self.user.owner, side, size, 0),
            1 => maker.swap(chain, side, size, 0),
            2 => pool.remove_liquidity(
                self.user.owner,
                provider.keys,
                Liquidity(provider.liquidity(chain) / 2),
                Pair::ZERO,
            ),
            3 => maker.access(chain).remove_liquidity(maker.position, maker.bounds(chain), 10_000),
            4 => gift(&token, &self.user.owner, size),
            5 => {
                let mut donation = gift(&pool.tokens.a, &ADMIN, size);
                donation.accounts[1].pubkey = pool.account.token_a_vault;
                donation
            }
            6 => {
                let target = pick(
                    self.random,
                    &[
                        ZAP.ledger(&self.user.owner),
                        ZAP.record(&self.user.owner, &token.account_of(&self.user.owner)),
                    ],
                );
                anchor_lang::solana_program::system_instruction::transfer(&ADMIN, &target, 1_000_000)
            }
            7 => return chain.advance(self.random.random_range(1..200)),
            _ => {
                chain.edit_clock(|clock| clock.epoch += 1);
                let token = self.world.tokens[2];
                set_transfer_fee(
                    &token.program,
                    &token.mint,
                    &ADMIN,
                    &[],
                    self.random.random_range(0..2_000),
                    size,
                )
                .unwrap()
            }
        };
        // These may fail, for example past a range's bound. That is not Zap's concern.
        chain.send(&[instruction]);
    }

    pub fn call(&mut self) -> Call {
        match self.random.random_range(0..13) {
            0 => Call { instruction: self.bookkeeping(), budgets: Vec::new(), promise: Promise::None },
            1 | 2 => self.damm_v2(),
            3 | 4 => self.dlmm(),
            5 if !self.world.damm_v1.is_empty() => self.damm_v1(),
            5 | 6 => self.zap_out_checked(),
            7 => self.zap_out(),
            8 => self.zap_out_part(),
            9 => self.check_gain(),
            10 => self.zap_swap(),
            11 => self.record_transient(),
            _ => self.damm_v2(),
        }
    }

    fn bookkeeping(&mut self) -> Instruction {
        let (owner, is_token_a) = (self.user.owner, self.random.random());
        let account = pick(self.random, &self.world.tokens).account_of(&owner);
        match self.random.random_range(0..7) {
            _ if self.ledger().is_none() => ZAP.initialize_ledger(owner),
            0 => ZAP.close_ledger(owner),
            1 | 2 => ZAP.set_ledger_balance(owner, self.size(), is_token_a),
            3 => {
                let args = UpdateLedgerBalanceAfterSwap {
                    pre_source_token_balance: self.size(),
                    max_transfer_amount: self.size(),
                    is_token_a,
                };
                ZAP.update_ledger_balance(owner, account, args)
            }
            4 => ZAP.record_balance(owner, account),
            5 => ZAP.record_budget(owner, account, self.size()),
            _ => ZAP.close_balance_record(owner, account),
        }
    }

    /// Mostly ordinary, sometimes nothing or absurd.
    pub fn size(&mut self) -> u64 {
        let (ordinary, any) = (amount(self.random, 20, 39), amount(self.random, 0, 64));
        pick(self.random, &[0, 0, ordinary, ordinary, ordinary, ordinary, ordinary, any])
    }

    /// Mostly lax, sometimes near the result or out of reach.
    pub fn minimum(&mut self, near: u128) -> u128 {
        let scaled = near / 8 * self.random.random_range(0..16_u128);
        pick(self.random, &[0, 0, scaled])
    }

    fn ledger(&self) -> Option<Pair<u64>> {
        self.world.chain.get(&ZAP.ledger(&self.user.owner))?.view::<UserLedger>().map(UserLedger::amounts)
    }

    /// Usually refills the ledger; otherwise the zap runs on what the last one left.
    fn ledger_budgets(&mut self, wallet: Pair<Pubkey>) -> Vec<(Pubkey, u64)> {
        if self.random.random_bool(0.8) {
            let amounts = Pair::from_fn(|_| self.size());
            self.world.chain.send(&set_ledger(ZAP, self.user.owner, amounts));
        }
        Side::BOTH.map(|side| (wallet[side], self.ledger().unwrap_or_default()[side])).into()
    }

    /// A budget, and the amount that it stands for.
    pub fn budget(&mut self, token: &Token) -> (Budget, (Pubkey, u64)) {
        let (account, size) = (token.account_of(&self.user.owner), self.size());
        if self.random.random_bool(0.7) {
            return (Budget::Exact { amount: size }, (account, size));
        }
        (Budget::Gain { cap: size }, (account, self.gain(token).min(size)))
    }

    /// What the user's account has gained over its record, which is usually a fresh one.
    pub fn gain(&mut self, token: &Token) -> u64 {
        let (owner, size, chain) = (self.user.owner, amount(self.random, 0, 36), &mut self.world.chain);
        let account = token.account_of(&owner);
        match self.random.random_range(0..10) {
            0 => {}
            1..4 => drop(chain.send(&[ZAP.record_budget(owner, account, size)])),
            _ => drop(chain.run(&[ZAP.record_balance(owner, account), gift(token, &owner, size)])),
        }
        let recorded = chain.get(&ZAP.record(&owner, &account)).and_then(|record| {
            <BalanceRecord as anchor_lang::AccountDeserialize>::try_deserialize(&mut &record.data[..]).ok()
        });
        recorded.map_or(0, |record| chain.balance(&account).saturating_sub(record.balance))
    }

    fn both_budgets(&mut self, tokens: Pair<Token>) -> (Pair<Budget>, Vec<(Pubkey, u64)>) {
        let Pair { a, b } = tokens.map(|token| self.budget(&token));
        (Pair::new(a.0, b.0), vec![a.1, b.1])
    }

    fn damm_v2(&mut self) -> Call {
        let provider = pick(self.random, &self.user.damm_v2);
        let pool = self.world.chain.damm_v2(&provider.pool);
        let (centre, bps) = (
            pool.model.stored_price.0 / 1_000 * self.random.random_range(995..1_005_u128),
            amount(self.random, 5, 15) as u32,
        );
        let reach = centre * u128::from(bps) / 10_000;
        let band = (centre.saturating_sub(reach), centre + reach);
        let (instruction, budgets, min_liquidity) = if self.random.random() {
            (
                ZAP.zap_in_damm_v2(&pool, provider.owner, provider.keys, SqrtPrice(centre), bps),
                self.ledger_budgets(pool.wallet(&provider.owner)),
                0,
            )
        } else {
            let (budget, budgets) = self.both_budgets(pool.tokens);
            let min_liquidity = self.minimum(u128::from(budgets[0].1.min(1 << 50)) << 64);
            let params = ZapInDammV2Parameters {
                budget_a: budget.a,
                budget_b: budget.b,
                min_sqrt_price: band.0,
                max_sqrt_price: band.1,
                min_liquidity,
            };
            (provider.checked(&self.world.chain, params), budgets, min_liquidity)
        };
        Call {
            instruction,
            budgets,
            promise: Promise::DammV2 {
                position: provider.keys.position,
                pool: provider.pool,
                min_liquidity,
                band,
            },
        }
    }

    fn dlmm(&mut self) -> Call {
        let mut maker = pick(self.random, &self.user.dlmm);
        if self.random.random_bool(0.2) {
            maker.position = self.world.chain.new_address();
        }
        let (pair, range) =
            (self.world.chain.dlmm(&maker.pair), cases::dlmm_range(self.random, &PairSpec::default()));
        if self.random.random_bool(0.3) {
            let budgets = self.ledger_budgets(pair.wallet(&maker.owner));
            return Call {
                instruction: maker.ledger_zap(&mut self.world.chain, ZAP, range),
                budgets,
                promise: Promise::None,
            };
        }
        let (budget, budgets) = self.both_budgets(pair.tokens);
        let active = (
            pair.state.active.0 - self.random.random_range(-1..12),
            pair.state.active.0 + self.random.random_range(-1..12),
        );
        let min_liquidity = self.minimum(budgets[1].1.into());
        let params = ZapInDlmmParameters {
            min_active_id: active.0,
            max_active_id: active.1,
            min_swap_price: self.minimum(2 << 64),
            min_liquidity,
            shrink_mode: pick(
                self.random,
                &[ShrinkMode::TrimBoth, ShrinkMode::KeepLeft, ShrinkMode::KeepRight, ShrinkMode::KeepBoth],
            ),
            ..maker.unbounded(&self.world.chain, range, budget)
        };
        let promise = Promise::Dlmm { pair: maker.pair, min_liquidity, active };
        if self.random.random() {
            return Call { instruction: maker.checked(&mut self.world.chain, params), budgets, promise };
        }
        let bins = range.layout().bounds(pair.state.active).unwrap();
        Call {
            instruction: maker.checked_range(&mut self.world.chain, params),
            budgets,
            promise: Promise::DlmmRange { maker, bins, rest: Box::new(promise) },
        }
    }

    fn damm_v1(&mut self) -> Call {
        let pool = self.world.chain.damm_v1(&pick(self.random, &self.world.damm_v1));
        let (budget, budgets) = self.both_budgets(pool.tokens);
        let (minimum, account) = (
            self.minimum(budgets[0].1.min(1 << 50).into()) as u64,
            pool.lp_token.account_of(&self.user.owner),
        );
        Call {
            instruction: self.world.chain.zap_in_damm_v1(&pool.address, self.user.owner, budget, minimum),
            budgets,
            promise: Promise::LpTokens { account, minimum },
        }
    }
}
