//! The file that lets a second run finish a journey in parts.

use std::cell::RefCell;
use std::env::{home_dir, var_os};
use std::fmt::{self, Display};
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::{json, Value};
use solana_keypair::Keypair;
use zap_client::Pubkey;
use zap_send::Checkpoint;

use crate::problem::Coded;

pub const UNFINISHED: &str = "UnfinishedJourney";

/// A command, without the flags that may change between two runs of one journey.
#[derive(Clone)]
pub struct Task {
    pub verb: &'static str,
    /// A pool or a position.
    pub subject: Pubkey,
    /// The arguments after it.
    pub details: Vec<String>,
}

/// What the last run left.
pub struct Entry {
    pub command: String,
    pub checkpoint: Checkpoint,
    /// The position that is left may be closed by now.
    pub source_pool: Option<Pubkey>,
    /// It can only create the new position.
    pub position_key: Option<Keypair>,
}

/// One for each owner, verb and subject. Entries are appended as lines, so a crash loses at most one whose
/// transaction never left. It is locked while it is open.
pub struct Journal {
    path: PathBuf,
    file: RefCell<Option<File>>,
}

impl Journal {
    pub fn of(owner: &Pubkey, task: &Task) -> Self {
        let state = var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let state = state.unwrap_or_else(|| home_dir().unwrap_or_default().join(".local/state"));
        Self {
            path: state.join(format!("zap/{owner}-{}-{}.jsonl", task.verb, task.subject)),
            file: RefCell::default(),
        }
    }

    pub fn last_entry(&self) -> Result<Option<Entry>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let unreadable = || format!("could not read the unfinished journey in {}", self.path.display());
        let mut bytes = Vec::new();
        self.with_file(|file| file.read_to_end(&mut bytes)).with_context(unreadable).coded(UNFINISHED)?;
        let last = bytes.rsplit(|byte| *byte == b'\n').find_map(|line| serde_json::from_slice(line).ok());
        last.map(|json| Entry::from_json(&json).with_context(unreadable)).transpose().coded(UNFINISHED)
    }

    pub fn append(&self, entry: &Entry) -> io::Result<()> {
        let line = format!("\n{}", entry.to_json());
        self.with_file(|file| file.write_all(line.as_bytes()).and_then(|()| file.sync_data()))
    }

    /// If this fails, the next run finds from the chain that the journey has finished.
    pub fn remove(&self) {
        fs::remove_file(&self.path).ok();
        self.file.take();
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut File) -> io::Result<T>) -> io::Result<T> {
        let file = self.file.take().map_or_else(|| self.open(), Ok)?;
        work(self.file.borrow_mut().insert(file))
    }

    fn open(&self) -> io::Result<File> {
        self.path.parent().map(fs::create_dir_all).transpose()?;
        let file = File::options().create(true).read(true).append(true).open(&self.path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(io::Error::other("another run is sending it")),
            // Some file systems have no locks.
            _ => Ok(file),
        }
    }
}

impl Entry {
    fn to_json(&self) -> Value {
        json!({
            "command": self.command,
            "checkpoint": self.checkpoint.to_json(),
            "source_pool": self.source_pool.map(|pool| pool.to_string()),
            "position_key": self.position_key.as_ref().map(Keypair::secret_bytes),
        })
    }

    fn from_json(json: &Value) -> Option<Self> {
        let position_key: Option<[u8; 32]> = serde_json::from_value(json["position_key"].clone()).ok()?;
        Some(Self {
            command: json["command"].as_str()?.into(),
            checkpoint: Checkpoint::from_json(&json["checkpoint"])?,
            source_pool: json["source_pool"].as_str().map(str::parse).transpose().ok()?,
            position_key: position_key.map(Keypair::new_from_array),
        })
    }
}

impl Display for Task {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "zap {} {}", self.verb, self.subject)?;
        self.details.iter().try_for_each(|word| write!(formatter, " {word}"))
    }
}
