//! Obstacles that appear after the quote, as the token programs then report them.

use zap_client::plan::{Journey, Sink};
use zap_tests::extensions::AccountExtension::{CpiGuard, OnlyConfidential, RequiredMemo};
use zap_tests::extensions::MintExtension::{ConfidentialTransfer, Pausable};
use zap_tests::scenarios::{owner, Step, World};
use zap_tests::ZAP;

#[test]
#[ignore = "needs the real binaries"]
fn each_is_named_with_the_account_that_has_it() {
    let mut world = World::named("plain");
    world.apply(&["a", "b"].map(|name| Step::Token(name.into(), 6, vec![Pausable, ConfidentialTransfer])));
    let pool = r#"[{"pool": {}}, {"position": {}}, {"fund": ["a", 1]}, {"fund": ["b", 1]}]"#;
    world.apply(&serde_json::from_str::<Vec<Step>>(pool).unwrap());
    let [a, b] = ["a", "b"].map(|name| world.token(name));
    let journey = Journey::zap_out(owner(), world.address("position"), 10_000, Sink::Token(b.mint));
    let plan = ZAP.plan(&world.chain, &journey).unwrap();

    for (step, code, account) in [
        (Step::Freeze("b".into()), "AccountFrozen", b.account_of(&owner())),
        (Step::ExtendAccount("b".into(), RequiredMemo), "MemoRequired", b.account_of(&owner())),
        (Step::ExtendAccount("a".into(), CpiGuard), "CpiGuardEnabled", a.account_of(&owner())),
        (Step::ExtendAccount("b".into(), OnlyConfidential), "ConfidentialOnly", b.account_of(&owner())),
        (Step::Pause("b".into()), "MintPaused", b.mint),
    ] {
        let mut world = world.clone();
        world.apply(&[step]);
        let outcome = world.chain.land(&plan);
        let failure = world.chain.explain(&plan.transactions[0], &outcome);
        assert_eq!((failure.code.as_str(), failure.account), (code, Some(account)));
    }
}
