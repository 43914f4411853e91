//! Reads accounts from an RPC, and lands a plan of [`zap_client`] exactly once.
//!
//! One RPC URL is often several nodes, and any one answer can be stale or wrong. [`Rpc`] waits out rate
//! limits and nodes that lag, and [`Sender`] signs a transaction again only with proof that it expired.
//!
//! ```no_run
//! use solana_keypair::Keypair;
//! use solana_signer::Signer;
//! use zap_client::plan::{Journey, Sink, Venue};
//! use zap_client::{Pubkey, Zap};
//! use zap_send::{Rpc, Sender};
//!
//! fn close(url: &str, owner: &Keypair, position: Pubkey, mint: Pubkey) -> anyhow::Result<()> {
//!     let rpc = Rpc::new(url);
//!     let mut journey = Journey::close(owner.pubkey(), position, Sink::Token(mint));
//!     journey.venues.push(Venue::Search);
//!
//!     let sender = Sender::new(&rpc, Zap::default(), &[owner]);
//!     let plan = sender.plan(&journey)?;
//!     println!("It costs {:.0} basis points", plan.quote.cost.bps);
//!     let sent = sender.send_plan(&journey, plan)?;
//!     println!("{:?} landed", sent.signatures());
//!     Ok(())
//! }
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod jupiter;
mod rpc;
mod sender;

pub use jupiter::{HttpJupiter, InvalidUrl};
pub use rpc::{decode_keyed_account, Rpc, RpcError, Transport};
pub use rpc::{DEFAULT_MAX_COMPUTE_UNIT_PRICE, MIN_COMPUTE_UNIT_PRICE};
pub use sender::{Cause, Changes, Checkpoint, Landed, Observer, Progress, SendError, Sender, Sent, SentPart};
