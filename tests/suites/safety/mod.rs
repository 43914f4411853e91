//! No input loses a user's money.

mod actions;
mod front_running;
mod invariants;
mod journeys;
mod swaps;
mod world;
mod wrong_accounts;
