//! `getProgramAccounts`, which many RPCs refuse and some take minutes over.

use std::ops::Range;
use std::sync::mpsc::{channel, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use base64::prelude::{Engine, BASE64_STANDARD};
use serde_json::{json, Value};
use zap_client::{Account, Pubkey, SliceSearch, Slices};

use super::accounts::{KeyedAccount, LARGEST_BATCH};
use super::{Rpc, RpcError};

/// Of the reads that rank a search's pools.
const READS_AT_ONCE: usize = 20;

pub(super) type Found = Vec<(Pubkey, Account)>;

/// A call on a thread that nobody joins, since a transport cannot be told to give up.
pub(super) struct Pending<T> {
    answer: Receiver<Result<T, RpcError>>,
    deadline: Instant,
}

impl<T> Pending<T> {
    fn wait(self, timeout: Duration) -> Result<T, RpcError> {
        let answer = self.answer.recv_timeout(self.deadline.saturating_duration_since(Instant::now()));
        answer.map_err(|_| RpcError::busy(format!("the search took over {timeout:?}")))?
    }
}

impl Rpc {
    pub(super) fn search_program(
        &self,
        program: &Pubkey,
        filters: &[(usize, impl AsRef<[u8]>)],
        slice: Option<&Range<usize>>,
    ) -> Result<Found, RpcError> {
        let filters = filters.iter().map(|(offset, bytes)| {
            json!({ "memcmp": { "offset": offset, "bytes": BASE64_STANDARD.encode(bytes), "encoding": "base64" } })
        });
        let mut options = self.reading_slice(slice);
        options["filters"] = filters.collect::<Value>();
        let found: Vec<KeyedAccount> = if options["minContextSlot"].is_null() {
            self.call("getProgramAccounts", &json!([program.to_string(), options]))?
        } else {
            options["withContext"] = json!(true);
            self.read("getProgramAccounts", &json!([program.to_string(), options]))?.value
        };
        found.into_iter().map(KeyedAccount::decode).collect()
    }

    /// Sends searches whose answers [`Self::finish_searches`] will want.
    pub(super) fn start_early(&self, searches: &[SliceSearch]) {
        let mut started = self.learned.searches.lock().expect("no holder panics");
        // A plan that fails leaves its searches behind.
        started.retain(|_, pending| pending.deadline > Instant::now());
        started.extend(searches.iter().map(|search| (search.clone(), self.start_search(search))));
    }

    /// One answer for each search, all within the search timeout.
    pub(super) fn finish_searches(&self, searches: &[SliceSearch]) -> Vec<Result<Slices, RpcError>> {
        let take = |search: &SliceSearch| {
            let started = self.learned.searches.lock().expect("no holder panics").remove(search);
            started.unwrap_or_else(|| self.start_search(search))
        };
        let pending = Vec::from_iter(searches.iter().map(take));
        pending.into_iter().map(|search| search.wait(self.search_timeout)).collect()
    }

    /// All within the search timeout, since they only rank what a search found.
    pub(super) fn read_slices(
        &self,
        addresses: &[Pubkey],
        slice: &Range<usize>,
    ) -> Result<Vec<Option<Vec<u8>>>, RpcError> {
        let deadline = Instant::now() + self.search_timeout;
        let start = |batch: &[Pubkey]| {
            let (batch, slice) = (batch.to_vec(), slice.clone());
            self.spawn(deadline, move |rpc| rpc.read_in_batches(&batch, Some(&slice)))
        };
        let mut slices = Vec::with_capacity(addresses.len());
        for group in addresses.chunks(LARGEST_BATCH * READS_AT_ONCE) {
            for pending in Vec::from_iter(group.chunks(LARGEST_BATCH).map(start)) {
                slices.extend(pending.wait(self.search_timeout)?.into_iter().map(|found| Some(found?.data)));
            }
        }
        Ok(slices)
    }

    fn start_search(&self, search: &SliceSearch) -> Pending<Slices> {
        let SliceSearch { program, filters, slice } = search.clone();
        self.spawn(Instant::now() + self.search_timeout, move |rpc| {
            let found = rpc.search_program(&program, &filters, Some(&slice))?;
            Ok(found.into_iter().map(|(address, account)| (address, account.data)).collect())
        })
    }

    fn spawn<T: Send + 'static>(
        &self,
        deadline: Instant,
        call: impl FnOnce(&Self) -> Result<T, RpcError> + Send + 'static,
    ) -> Pending<T> {
        let (sender, answer) = channel();
        let rpc = Self { deadline: Some(deadline), on_retry: None, ..self.clone() };
        thread::spawn(move || sender.send(call(&rpc)).ok());
        Pending { answer, deadline }
    }
}
