//! What every command starts from: the flags, and a source of accounts.

use std::time::Duration;

use anyhow::Result;
use solana_signer::Signer;
use zap_client::{AccountSource, Cached, Pubkey, Zap};
use zap_send::{Rpc, RpcError};

use crate::dumps::{self, Dumps};
use crate::problem::Coded;
use crate::settings::Flags;

enum Source {
    Rpc(Rpc),
    Dumps(Dumps),
}

pub struct Session {
    pub flags: Flags,
    source: Source,
}

impl Session {
    pub fn open(flags: Flags) -> Result<Self> {
        let source = match &flags.accounts {
            Some(directory) => Source::Dumps(dumps::read(directory).coded("InvalidDump")?),
            None => Source::Rpc(connect(&flags)?),
        };
        Ok(Self { flags, source })
    }

    pub fn zap(&self) -> Zap {
        Zap { program_id: self.flags.program_id }
    }

    /// It sees each account once, so a plan's quote and its limits agree. Take another to see a change.
    pub fn snapshot(&self) -> Cached<'_> {
        Cached::new(match &self.source {
            Source::Rpc(rpc) => rpc as &dyn AccountSource,
            Source::Dumps(dumps) => dumps,
        })
    }

    pub fn rpc(&self) -> Option<&Rpc> {
        match &self.source {
            Source::Rpc(rpc) => Some(rpc),
            Source::Dumps(_) => None,
        }
    }

    pub fn owner(&self) -> Result<Pubkey> {
        self.flags.owner.map_or_else(|| Ok(self.flags.keypair()?.pubkey()), Ok)
    }
}

fn connect(flags: &Flags) -> Result<Rpc> {
    let mut rpc = Rpc::new(flags.url().coded("InvalidCluster")?);
    if let Some(seconds) = flags.search_timeout {
        rpc = rpc.with_search_timeout(Duration::from_secs(seconds.into()));
    }
    Ok(rpc.with_poll(Duration::from_millis(flags.poll_ms.into())).on_retry(|error| {
        if matches!(error, RpcError::Busy { .. }) {
            eprintln!("The RPC is busy. Trying again.");
        }
    }))
}
