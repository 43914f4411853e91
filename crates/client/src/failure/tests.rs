use std::collections::HashMap;

use anchor_spl::{token, token_2022};
use serde_json::json;
use zap::amm::route::JUPITER_ID;
use zap::amm::{cp_amm, lb_clmm};

use super::*;
use crate::{Account, AccountMeta};

const PAYER: Pubkey = Pubkey::new_from_array([1; 32]);
const THAWED: Pubkey = Pubkey::new_from_array([2; 32]);
const FROZEN: Pubkey = Pubkey::new_from_array([3; 32]);
const SYSTEM: Pubkey = Pubkey::new_from_array([0; 32]);

/// A call of Zap that lists DLMM, the token program and two token accounts.
fn explain(error: Value, logs: &[String]) -> Failure {
    let token_account = |state: u8| {
        let data = [&[0; 108][..], &[state], &[0; 56]].concat();
        Account { lamports: 1, owner: token::ID, data }
    };
    let source = HashMap::from([(THAWED, token_account(1)), (FROZEN, token_account(2))]);
    let accounts = [THAWED, FROZEN, token::ID, lb_clmm::ID].map(|key| AccountMeta::new(key, false)).into();
    let instructions = &[Instruction { program_id: zap::ID, accounts, data: Vec::new() }];
    Zap::default().explain(&source, &FailedTransaction { error: &error, payer: PAYER, instructions, logs })
}

fn custom(number: u32) -> Value {
    json!({ "InstructionError": [0, { "Custom": number }] })
}

fn raised_by(program: Pubkey, number: u32, earlier: &[&str]) -> Failure {
    let failures =
        [program, zap::ID].map(|id| format!("Program {id} failed: custom program error: {number:#x}"));
    explain(custom(number), &Vec::from_iter(earlier.iter().map(|line| line.to_string()).chain(failures)))
}

#[test]
fn a_number_is_named_by_the_program_that_raised_it() {
    let cases = [
        (zap::ID, 6_006, "ExceededSlippage"),
        (zap::ID, 3_012, "AccountNotInitialized"),
        (cp_amm::ID, 6_003, "PoolDisabled"),
        (cp_amm::ID, 6_049, "RateLimiterConflict"),
        (lb_clmm::ID, 6_001, "InvalidBinId"),
        (lb_clmm::ID, 2_006, "ConstraintSeeds"),
        (JUPITER_ID, 6_001, "SlippageToleranceExceeded"),
        (token::ID, 0x11, "AccountFrozen"),
        (token_2022::ID, 0x24, "MemoRequired"),
        (token_2022::ID, 0x43, "MintPaused"),
        (SYSTEM, 1, "InsufficientFunds"),
        (THAWED, 7, "UnknownError"),
    ];
    for (program, number, code) in cases {
        let failure = raised_by(program, number, &[]);
        assert_eq!((failure.code.as_str(), failure.program), (code, Some(program)));
        assert!(!failure.to_string().contains("custom program error") && !failure.advice.is_empty());
    }
    assert_eq!(raised_by(lb_clmm::ID, 6_001, &[]).cause, "Invalid bin id (InvalidBinId in DLMM)");
}

#[test]
fn a_program_cannot_blame_another_in_its_own_logs() {
    let forged = format!("Program log: {} failed: custom program error: 0x1771", JUPITER_ID);
    assert_eq!(raised_by(lb_clmm::ID, 6_001, &[&forged]).program, Some(lb_clmm::ID));
}

#[test]
fn cut_logs_leave_the_cause_and_the_account() {
    let cut = ["Log truncated".to_string()];
    let frozen = explain(custom(0x11), &cut);
    assert_eq!((frozen.code.as_str(), frozen.account), ("AccountFrozen", Some(FROZEN)));
    assert!(
        frozen.to_string().starts_with("AccountFrozen: ") && frozen.to_string().contains(&FROZEN.to_string())
    );

    let ambiguous = explain(custom(6_004), &cut);
    assert_eq!(ambiguous.code, "ExceededBinSlippageTolerance");
    assert!(ambiguous.cause.contains("AmmIsNotSupported in Zap"), "{ambiguous}");
}

#[test]
fn a_lack_of_sol_names_the_wallet() {
    let failures = [
        explain(json!("AccountNotFound"), &[]),
        explain(json!("InsufficientFundsForFee"), &[]),
        explain(json!({ "InsufficientFundsForRent": { "account_index": 0 } }), &[]),
        raised_by(SYSTEM, 1, &["Transfer: insufficient lamports 10, need 52"]),
    ];
    for failure in &failures {
        assert_eq!((failure.code.as_str(), failure.account), ("InsufficientFunds", Some(PAYER)));
        assert!(failure.cause.contains("SOL"));
    }
    assert!(failures[3].cause.contains("42 lamports"));
}

#[test]
fn the_runtimes_errors_and_unlisted_programs_have_names() {
    let exhausted = [format!("Program {} failed: exceeded CUs meter at BPF instruction", lb_clmm::ID)];
    let incomplete = json!({ "InstructionError": [0, "ProgramFailedToComplete"] });
    assert_eq!(explain(incomplete, &exhausted).code, "ComputationalBudgetExceeded");
    assert_eq!(explain(json!("TooManyAccountLocks"), &[]).advice, "Use fewer bins or venues");

    let logged = "Program log: AnchorError occurred. Error Code: NotAllowed. Error Number: 6000. Error Message: No\u{1b}.";
    let hook = raised_by(THAWED, 6_000, &[logged]);
    assert_eq!((hook.code.as_str(), &hook.cause[..4]), ("NotAllowed", "No ("));
    assert!(hook.cause.contains(&THAWED.to_string()), "{hook}");
    for name in ["Not<b>Allowed", &"Long".repeat(17)] {
        assert_eq!(raised_by(THAWED, 6_000, &[&logged.replace("NotAllowed", name)]).code, "UnknownError");
    }
    let in_use = format!("Allocate: account Address {{ address: {FROZEN}, base: None }} already in use");
    assert_eq!(raised_by(SYSTEM, 0, &[&in_use]).account, Some(FROZEN));
}

#[test]
fn a_vault_that_cannot_pay_is_not_blamed_on_the_wallet() {
    for (instruction, cause) in [("Withdraw", "lent out"), ("Deposit", "The wallet holds")] {
        let logs = [
            format!("Program log: Instruction: {instruction}"),
            format!("Program {} failed: custom program error: 0x1", token::ID),
            format!("Program {} failed: custom program error: 0x1", zap::amm::dynamic_vault::ID),
        ];
        assert!(explain(custom(1), &logs).cause.contains(cause));
    }
}
