//! The worked task in docs/clients.md, and the output that it shows.

use zap::math::Pair;
use zap_client::plan::{Deposit, Funds, Journey, JourneyPlan, Position, Quantity, Sink, Venue};
use zap_client::pools::{self, PoolQuery};
use zap_client::{Pubkey, Result, Zap};
use zap_tests::market::{Amm, Market};
use zap_tests::tokens::MintKind;
use zap_tests::Chain;

const ONE: u64 = 1_000_000;

fn task(chain: &mut Chain, [owner, token, usdc, key]: [Pubkey; 4]) -> Result<String> {
    let mut output = String::new();
    macro_rules! println {
        ($($arguments:tt)*) => { output += &(format!($($arguments)*) + "\n") };
    }

    // Find a pool.
    let mut query = PoolQuery::new(usdc);
    query.other = Some(token);
    let listed = pools::list(chain, &query)?.pools;
    for pool in &listed {
        println!("{}: fee {:?} bps, price {:.4}", pool.kind, pool.fee_bps, pool.price);
    }

    // With a search, it swaps in whichever pools are cheapest.
    let plan = |chain: &Chain, mut journey: Journey| -> Result<JourneyPlan> {
        journey.venues.push(Venue::Search);
        Zap::default().plan(chain, &journey)
    };

    // Read the quote, and deposit 1,000 USDC. `key` is the address of a fresh keypair.
    let funds = Funds::new(usdc, Quantity::BaseUnits(1_000_000_000));
    let deposit = Deposit::new(listed[1].address, Position::New(key));
    let entry = plan(chain, Journey::zap_in(owner, [funds], deposit))?;
    let (cost, deposited) = (entry.quote.cost, entry.quote.deposited.as_ref().unwrap());
    println!("deposits {:?}", deposited.amounts);
    println!("costs {} bps, of which {} are swap fees", cost.bps, cost.swap_fee_bps);
    chain.land(&entry).ok();
    chain.earn_fees(&deposited.pool, 20_000 * ONE);

    // Claim the fees, and leave.
    let claim = plan(chain, Journey::claim(owner, deposited.position, Sink::Token(usdc)))?;
    println!("claims {}", claim.quote.received[0].amount);
    chain.land(&claim).ok();
    let exit = plan(chain, Journey::close(owner, deposited.position, Sink::Token(usdc)))?;
    println!("closes for {}, at least {}", exit.quote.received[0].amount, exit.quote.minimum[0].amount);
    chain.land(&exit).ok();

    let paid_out = claim.quote.received[0].amount + exit.quote.received[0].amount;
    let dust = entry.quote.deposited.unwrap().receipt.left_over.b;
    assert_eq!(chain.balance(&chain.token(&usdc).account_of(&owner)), paid_out + dust);
    Ok(output)
}

#[test]
#[ignore = "needs the real binaries"]
fn the_manuals_task_prints_what_the_manual_shows() {
    let mut chain = Chain::real();
    let mints = Pair::from_fn(|_| chain.create_mint(MintKind::Plain).mint);
    chain.open_market(&Market::new(Amm::Dlmm, mints, 5_000_000 * ONE, 5));
    let pool = chain.open_market(&Market::new(Amm::DammV2, mints, 200_000 * ONE, 200)).pool;
    let tokens = chain.tokens_of(&pool);
    let (owner, key) = (chain.new_holder(tokens, Pair::new(0, 1_000 * ONE)), chain.new_address());

    let output = task(&mut chain, [owner, mints.a, mints.b, key]).unwrap();
    assert!(include_str!("../../../docs/clients.md").contains(&output), "{output}");
}
