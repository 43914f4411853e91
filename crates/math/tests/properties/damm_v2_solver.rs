use rand::Rng;
use zap_math::damm_v2::{size_swap, BaseFee, Curve, Pool};
use zap_math::{Liquidity, Pair, Side, SqrtPrice, TransferFee, Unsized, MAX_EVALUATIONS};

use crate::generate::{self, cases, magnitude, pick, Random, ONE};

#[derive(Clone, Copy, Debug)]
struct Wallet {
    pool: Pool,
    fees: Pair<TransferFee>,
    held: Pair<u64>,
}

impl Wallet {
    /// From a billionth of the pool's depth to 64 times it.
    fn random(random: &mut Random) -> Self {
        let pool = generate::pool(random);
        let (reserves, price) = (generate::reserves(&pool.curve), Self::price_of(&pool));
        let value_in_b = reserves.a as f64 * price + reserves.b as f64;
        let mut amount =
            |worth: f64| (value_in_b / worth * magnitude(random, 0, 36) as f64 / 1e9).min(4e18) as u64;
        let (a, b) = (amount(price), amount(1.0));
        let held = pick(random, &[Pair::new(a, 0), Pair::new(0, b), Pair::new(a, b)]);
        Self { pool, fees: generate::transfer_fees(random), held }
    }

    fn price_of(pool: &Pool) -> f64 {
        (pool.stored_price.0 as f64 / ONE as f64).powi(2)
    }

    fn swapped(mut self, input: Side, amount: u64) -> Option<Self> {
        let paid = self.pool.swap(input, self.fees[input].net(amount), 0)?.amount_out;
        self.held = self.held.traded(input, amount, self.fees[input.other()].net(paid).0)?;
        Some(self)
    }

    fn deposited(mut self) -> Option<Self> {
        let cost =
            self.pool.curve.deposit(self.pool.curve.affordable_liquidity(self.fees.net(self.held))?)?;
        self.held = self.held.checked_sub(self.fees.gross(cost)?).expect("a deposit overspent");
        Some(self)
    }

    /// In base units of the dearer token, at the wallet's own pool's price.
    fn worth(&self, amounts: Pair<u64>) -> f64 {
        let price = Self::price_of(&self.pool);
        (amounts.a as f64 * price + amounts.b as f64) / price.max(1.0)
    }

    /// What the tokens that a deposit would not take are worth.
    fn leftover(self) -> Option<f64> {
        self.deposited().map(|after| after.worth(after.held))
    }

    fn has_surplus_of(&self, side: Side) -> bool {
        let limit = |side: Side| {
            let only_this =
                Pair::oriented(side, self.fees[side].net(self.held[side]), zap_math::Net(u64::MAX));
            self.pool.curve.liquidity_for(only_this).unwrap_or(Liquidity(u128::MAX))
        };
        limit(side) > limit(side.other())
    }

    /// The leftover of whichever gives more liquidity, of the two amounts between which the surplus
    /// changes sides.
    fn bisected(self, input: Side) -> Option<f64> {
        let (mut low, mut high) = (0, self.held[input]);
        while high - low > 1 {
            let middle = low.midpoint(high);
            match self.swapped(input, middle) {
                Some(after) if after.has_surplus_of(input) => low = middle,
                _ => high = middle,
            }
        }
        let ends = [low, high].into_iter().filter_map(|amount| self.swapped(input, amount));
        ends.max_by_key(|end| end.pool.curve.liquidity_for(end.fees.net(end.held)))?.leftover()
    }

    fn size(&self) -> Result<Option<zap_math::SizedSwap>, Unsized> {
        size_swap(&self.pool, &self.fees, self.held)
    }
}

/// Trimming takes more simulations, and leaves the wallet what the pool would have rounded away.
fn may_be_trimmed(swap: &zap_math::SizedSwap) -> bool {
    swap.amount_in.min(swap.amount_out) < 4_096
}

#[test]
fn the_solver_is_as_good_as_a_full_bisection() {
    let mut compared = 0;
    for mut random in cases(4_000) {
        let wallet = Wallet::random(&mut random);
        let Ok(Some(swap)) = wallet.size() else { continue };
        let after = wallet.swapped(swap.input, swap.amount_in).unwrap();
        assert_eq!(after.held[swap.input.other()] - wallet.held[swap.input.other()], swap.amount_out);
        assert!(swap.evaluations <= MAX_EVALUATIONS);
        let (Some(ours), Some(oracle)) = (after.leftover(), wallet.bisected(swap.input)) else { continue };
        // It stops at two units, which transfer fees can round to three. Under a rate limiter, or when
        // four tries have not got there, it stops at 0.002 ppm.
        let resolution = if wallet.pool.is_rate_limited() || swap.evaluations > 4 { 2.5e-9 } else { 1e-15 };
        let allowed = (oracle * 1.001 + 1.0)
            .max(if may_be_trimmed(&swap) { 4.0 } else { 3.0 })
            .max(after.worth(after.held) * resolution);
        assert!(ours <= allowed, "{ours} against {oracle} for {swap:?} in {wallet:#?}");
        compared += 1;
    }
    assert!(compared > 3_000, "{compared}");
}

#[test]
fn a_swap_that_settles_leaves_no_more_than_is_promised() {
    let (mut settled, mut unsettled) = (0, 0);
    for mut random in cases(30_000) {
        let wallet = Wallet::random(&mut random);
        let after = match wallet.size() {
            Ok(Some(swap)) if swap.settles => wallet.swapped(swap.input, swap.amount_in).unwrap(),
            Ok(Some(_)) => {
                unsettled += 1;
                continue;
            }
            _ => continue,
        };
        let Some(leftover) = after.leftover() else { continue };
        assert!(leftover <= f64::max(4.0, after.worth(wallet.held) * 1e-7), "{leftover} in {wallet:#?}");
        settled += 1;
    }
    assert!(settled > 20_000 && (1..settled / 30).contains(&unsettled), "{settled} and {unsettled}");
}

#[test]
fn the_estimate_is_usually_confirmed_at_once() {
    // Smooth fees, capped transfer fees, and the rate limiter: the count, and the evaluations.
    let mut totals = [(0_u32, 0_u32); 3];
    for mut random in cases(20_000) {
        let wallet = Wallet::random(&mut random);
        let Some(swap) = wallet.size().ok().flatten().filter(|swap| !may_be_trimmed(swap)) else { continue };
        let is_capped =
            [wallet.fees.a, wallet.fees.b].iter().any(|fee| fee.bps > 0 && fee.maximum < u64::MAX);
        let kind =
            if wallet.pool.is_rate_limited() && swap.input == Side::B { 2 } else { usize::from(is_capped) };
        totals[kind] = (totals[kind].0 + 1, totals[kind].1 + u32::from(swap.evaluations));
    }
    let means = totals.map(|(count, evaluations)| f64::from(evaluations) / f64::from(count));
    assert!(means[0] < 1.4 && means[1] < 2.3 && means[2] < 2.3, "{means:?}");
}

#[test]
fn each_obstacle_has_its_own_reason() {
    let curve = Curve::Compounding { liquidity: Liquidity(ONE << 30), reserves: Pair::new(1 << 30, 1 << 30) };
    let fees = Some(generate::fees(BaseFee::flat(1_000_000), true, 100));
    let pool = Pool { curve, stored_price: SqrtPrice(ONE), fees, elapsed: Some(0) };
    let size = |pool: Pool, a, b| size_swap(&pool, &Pair::default(), Pair::new(a, b));
    let drained = Curve::Compounding { liquidity: Liquidity(0), reserves: Pair::ZERO };

    assert_eq!(size(pool, 0, 0), Ok(None));
    assert_eq!(size(Pool { fees: None, elapsed: None, ..pool }, 500, 500), Ok(None));
    assert_eq!(size(pool, 502, 500), Err(Unsized::TooSmall));
    assert_eq!(size(Pool { elapsed: None, ..pool }, 500, 0), Err(Unsized::PoolNotActive));
    assert_eq!(size(Pool { fees: None, ..pool }, 500, 0), Err(Unsized::UnsupportedFeeMode));
    assert_eq!(size(Pool { curve: drained, ..pool }, 500, 0), Err(Unsized::NoLiquidity));
    let costly = Some(generate::fees(BaseFee::flat(990_000_000), true, 100));
    assert_eq!(size(Pool { fees: costly, ..pool }, 50, 0), Err(Unsized::TooSmall));
    let full =
        Curve::Compounding { liquidity: Liquidity(ONE << 30), reserves: Pair::new(u64::MAX, u64::MAX) };
    assert_eq!(size(Pool { curve: full, ..pool }, 500, 0), Err(Unsized::NoLiquidity));
}

#[test]
fn extreme_wallets_get_an_answer_within_their_means() {
    for mut random in cases(3_000) {
        let mut wallet = Wallet::random(&mut random);
        wallet.held = Pair::from_fn(|_| pick(&mut random, &[0, 1, 2, u64::MAX - 1, u64::MAX]));
        wallet.fees.a.bps = pick(&mut random, &[0, 9_999, 10_000, u16::MAX]);
        wallet.fees.a.maximum = random.random();
        if let Ok(Some(swap)) = wallet.size() {
            assert!(swap.amount_out > 0 && wallet.swapped(swap.input, swap.amount_in).is_some());
        }
    }
}

#[test]
fn a_coarse_token_is_bought_in_whole_units_that_the_deposit_takes() {
    const UNIT: u64 = 20_000_000;
    for mut random in cases(3_000) {
        let dear = pick(&mut random, &Side::BOTH);
        let curve = Curve::Compounding {
            liquidity: Liquidity(ONE << 32),
            reserves: Pair::oriented(dear, 1 << 20, UNIT << 20),
        };
        let fees = Some(generate::fees(BaseFee::flat(2_500_000), true, 5_000));
        let pool = Pool { curve, stored_price: curve.sqrt_price().unwrap(), fees, elapsed: Some(0) };
        let (input, units) = (pick(&mut random, &Side::BOTH), random.random_range(6 * UNIT..500 * UNIT));
        let held = Pair::oriented(input, if input == dear { units / UNIT } else { units }, 0);
        let wallet = Wallet { pool, fees: Pair::default(), held };

        let swap = wallet.size().unwrap().unwrap();
        let end = wallet.swapped(input, swap.amount_in).unwrap().deposited().unwrap();
        assert!(
            end.held[input.other()] <= u64::from(input == dear),
            "{:?} after {swap:?} of {held:?}",
            end.held
        );
        assert!(end.worth(end.held) <= 4.0);
        if input != dear {
            let cheaper = wallet.swapped(input, swap.amount_in - UNIT / 100).unwrap();
            assert!(cheaper.held[dear] < swap.amount_out, "{swap:?} of {held:?}");
        }
    }
}

#[test]
fn only_a_wallet_worth_few_units_is_trimmed() {
    for dear in Side::BOTH {
        let reserves = Pair::oriented(dear, 1 << 30, 1_000 << 30);
        let curve = Curve::Compounding { liquidity: Liquidity(ONE << 35), reserves };
        let fees = Some(generate::fees(BaseFee::flat(2_500_000), true, 5_000));
        let pool = Pool { curve, stored_price: curve.sqrt_price().unwrap(), fees, elapsed: Some(0) };
        let simulations = |units: u64| {
            let held = Pair::oriented(dear, units / 4, units * 750);
            size_swap(&pool, &Pair::default(), held).unwrap().unwrap().evaluations
        };
        assert!(simulations(4_000) > 4 && simulations(4_200) <= 2);
    }
}
