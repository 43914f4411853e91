//! What every command starts from: the flags, and a source of accounts.

use anyhow::{Error, Result};
use solana_signer::Signer;
use zap_client::{AccountSource, Pubkey, Zap};

use crate::cluster::dumps::{self, Dumps};
use crate::cluster::rpc::Rpc;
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
            Some(directory) => Source::Dumps(dumps::read(directory)?),
            None => Source::Rpc(Rpc::new(flags.url()?)),
        };
        Ok(Self { flags, source })
    }

    pub fn zap(&self) -> Zap {
        Zap { program_id: self.flags.program_id }
    }

    pub fn source(&self) -> &dyn AccountSource {
        match &self.source {
            Source::Rpc(rpc) => rpc,
            Source::Dumps(dumps) => dumps,
        }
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

    /// Adds what to do about an error, in terms of this command's flags.
    pub fn with_advice(&self, error: Error) -> Error {
        use zap_client::Error::{AccountNotFound, PositionRequired, RangeTooWide};
        let advice = match (error.downcast_ref(), &self.source) {
            (Some(AccountNotFound { address, .. }), Source::Dumps(_)) => {
                format!("Add it to the directory with `solana account {address} --output json`")
            }
            (Some(AccountNotFound { .. }), _) => "Check the address, and that --url is its cluster".into(),
            (Some(PositionRequired), _) => "Pass --position".into(),
            (Some(RangeTooWide { .. }), _) => "Choose fewer with --bins".into(),
            _ => return error,
        };
        Error::msg(format!("{error}. {advice}"))
    }
}
