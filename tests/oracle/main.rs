//! Judges the quoted cost by what the user loses on the real binaries.
//!
//! Every token has a true price. A journey's loss is how much less the wallet is worth with it than
//! without it, once an arbitrageur has traded each pool to that price and all is withdrawn. The count is of
//! token balances, and uses none of the planner's or the program's math.
//!
//! `ZAP_ORACLE_RUNS` and `ZAP_ORACLE_SEED` set the number of seeded runs and the first seed.

mod arbitrage;
mod bins;
mod calibration;
mod cases;
mod draw;
mod measure;
mod scenario;
mod seeded;
mod summary;
mod verdict;
mod wallet;
mod withdraw;
mod world;
