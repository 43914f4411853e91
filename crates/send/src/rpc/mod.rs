//! An RPC that may be several nodes: it waits out those that are busy, and never reads behind a landing.

mod accounts;
mod error;
mod http;
mod priority_fee;
mod search;
#[cfg(feature = "solana-rpc-client")]
mod solana_client;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

pub use accounts::decode_keyed_account;
pub use error::RpcError;
pub(crate) use error::INVALID_PARAMS;
pub use priority_fee::{DEFAULT_MAX_COMPUTE_UNIT_PRICE, MIN_COMPUTE_UNIT_PRICE};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{json, Value};
use zap_client::{SliceSearch, Slices};

pub(crate) const COMMITMENT: &str = "confirmed";
const DEFAULT_POLL: Duration = Duration::from_millis(400);
const DEFAULT_SEARCH_TIMEOUT: Duration = Duration::from_secs(4);
/// The pause before each further try, in polls.
const BACKOFF: [u32; 7] = [1, 2, 4, 8, 8, 8, 8];
/// An RPC that has never answered is more likely a wrong URL than a lost connection.
const RETRIES_OF_FIRST_CONTACT: usize = 2;
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Carries one JSON-RPC call. With the feature `solana-rpc-client`, that crate's blocking client is one.
pub trait Transport: Send + Sync {
    /// The answer's `result`. [`Rpc`] does the retrying.
    ///
    /// # Errors
    /// [`RpcError::from_json_rpc`] and [`RpcError::from_http`] sort an RPC's own errors.
    fn request(&self, method: &'static str, params: &Value) -> Result<Value, RpcError>;
}

impl<T: Transport + ?Sized> Transport for Arc<T> {
    fn request(&self, method: &'static str, params: &Value) -> Result<Value, RpcError> {
        T::request(self, method, params)
    }
}

type RetryListener = dyn Fn(&RpcError) + Send + Sync;

/// An [`AccountSource`](zap_client::AccountSource), and what a [`Sender`](crate::Sender) sends through.
///
/// Keep one for as long as you can, or clones of it: it remembers the slot of its last landing, and reads
/// nothing older.
///
/// ```no_run
/// # fn list(url: &str, owner: &zap_client::Pubkey) -> zap_client::Result<()> {
/// let rpc = zap_send::Rpc::new(url);
/// for holding in zap_client::positions::list(&rpc, owner)?.holdings {
///     println!("{} is in range: {}", holding.position, holding.in_range);
/// }
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Rpc {
    transport: Arc<dyn Transport>,
    learned: Arc<Learned>,
    poll: Duration,
    search_timeout: Duration,
    on_retry: Option<Arc<RetryListener>>,
    /// No call is made after this.
    deadline: Option<Instant>,
}

/// What the calls so far have shown.
#[derive(Default)]
struct Learned {
    has_answered: AtomicBool,
    /// A node that is behind this has not seen all that we have sent.
    min_slot: AtomicU64,
    /// How many batch sizes the RPC has refused.
    batches_refused: AtomicUsize,
    failed_read: Mutex<Option<RpcError>>,
    /// Those that were sent ahead of the plan that wants them.
    searches: Mutex<HashMap<SliceSearch, search::Pending<Slices>>>,
}

/// An answer, and the slot that it speaks for.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct AtSlot<T> {
    #[serde(default)]
    context: Context,
    pub value: T,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
struct Context {
    slot: Option<u64>,
}

impl<T> AtSlot<T> {
    pub fn slot(&self) -> Option<u64> {
        self.context.slot
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> AtSlot<U> {
        AtSlot { context: self.context, value: convert(self.value) }
    }

    /// An answer that names no slot has reached none.
    pub fn has_reached(&self, slot: u64) -> bool {
        self.slot() >= Some(slot)
    }
}

impl Rpc {
    /// Over HTTP or HTTPS. Nothing is contacted until the first read.
    pub fn new(url: impl Into<String>) -> Self {
        Self::with_transport(http::Http::new(url.into()))
    }

    /// Over a client that you already have, or an [`Arc`] of it.
    pub fn with_transport(transport: impl Transport + 'static) -> Self {
        Self {
            transport: Arc::new(transport),
            learned: Arc::default(),
            poll: DEFAULT_POLL,
            search_timeout: DEFAULT_SEARCH_TIMEOUT,
            on_retry: None,
            deadline: None,
        }
    }

    /// How often a status is asked for, 400 ms by default. Every pause and wait is a multiple of it.
    pub fn with_poll(self, poll: Duration) -> Self {
        Self { poll, ..self }
    }

    /// How long a plan waits for its search for pools, 4 s by default. After that it goes on with a warning.
    pub fn with_search_timeout(self, search_timeout: Duration) -> Self {
        Self { search_timeout, ..self }
    }

    /// Calls `listener` before each pause for a call that failed.
    pub fn on_retry(self, listener: impl Fn(&RpcError) + Send + Sync + 'static) -> Self {
        Self { on_retry: Some(Arc::new(listener)), ..self }
    }

    pub(crate) fn pause(&self) {
        sleep(self.poll);
    }

    pub(crate) fn read_nothing_before(&self, slot: u64) {
        self.learned.min_slot.fetch_max(slot, Ordering::Relaxed);
    }

    fn min_slot(&self) -> u64 {
        self.learned.min_slot.load(Ordering::Relaxed)
    }

    /// `options`, for a node that has seen all that we have sent.
    pub(crate) fn caught_up(&self, mut options: Value) -> Value {
        if let slot @ 1.. = self.min_slot() {
            options["minContextSlot"] = json!(slot);
        }
        options
    }

    pub(crate) fn reading(&self) -> Value {
        self.caught_up(json!({ "encoding": "base64", "commitment": COMMITMENT }))
    }

    /// As [`Self::call`], but it also passes over a node that ignores `minContextSlot`.
    pub(crate) fn read<T: DeserializeOwned>(
        &self,
        method: &'static str,
        params: &Value,
    ) -> Result<AtSlot<T>, RpcError> {
        let min_slot = self.min_slot();
        self.retrying(|| {
            let answer: AtSlot<T> = self.call_once(method, params)?;
            match answer.slot() {
                Some(slot) if slot < min_slot => {
                    Err(RpcError::busy(format!("it is at slot {slot}, and we have seen {min_slot}")))
                }
                _ => Ok(answer),
            }
        })
    }

    /// For requests that are safe to repeat.
    pub(crate) fn call<T: DeserializeOwned>(
        &self,
        method: &'static str,
        params: &Value,
    ) -> Result<T, RpcError> {
        self.retrying(|| self.call_once(method, params))
    }

    pub(crate) fn call_once<T: DeserializeOwned>(
        &self,
        method: &'static str,
        params: &Value,
    ) -> Result<T, RpcError> {
        let answer = self.transport.request(method, params);
        if !matches!(answer, Err(RpcError::Unreachable(_))) {
            self.learned.has_answered.store(true, Ordering::Relaxed);
        }
        T::deserialize(answer?).map_err(RpcError::malformed)
    }

    fn retrying<T>(&self, call: impl Fn() -> Result<T, RpcError>) -> Result<T, RpcError> {
        let mut retries = 0;
        loop {
            if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Err(RpcError::busy("the search is out of time"));
            }
            let error = match call() {
                Ok(answer) => return Ok(answer),
                Err(error) => error,
            };
            let Some(pause) = self.pause_after(&error, retries) else { return Err(error) };
            self.on_retry.iter().for_each(|listener| listener(&error));
            sleep(pause);
            retries += 1;
        }
    }

    /// `None` if the call is not worth another try.
    fn pause_after(&self, error: &RpcError, retries: usize) -> Option<Duration> {
        let backoff = self.poll * *BACKOFF.get(retries)?;
        let has_answered = self.learned.has_answered.load(Ordering::Relaxed);
        let pause = match error {
            RpcError::Busy { retry_after, .. } => retry_after.unwrap_or(backoff).min(LONGEST_PAUSE),
            RpcError::Unreachable(_) if has_answered || retries < RETRIES_OF_FIRST_CONTACT => backoff,
            _ => return None,
        };
        self.deadline.is_none_or(|deadline| Instant::now() + pause < deadline).then_some(pause)
    }
}
