//! No input loses a user's money.

mod actions;
mod front_running;
mod invariants;
mod world;
mod wrong_accounts;
