//! Lets the plans for both transaction versions share Jupiter's few calls.

use std::cell::{Cell, RefCell};

use zap_client::jupiter::{JupiterApi, JupiterError, JupiterRoute, RouteQuery, MAX_CALLS};

type Answer = Result<JupiterRoute, JupiterError>;

pub struct SharedRoutes<'a> {
    api: &'a dyn JupiterApi,
    answers: RefCell<Vec<(RouteQuery, Answer)>>,
    is_replaying: Cell<bool>,
}

impl<'a> SharedRoutes<'a> {
    pub fn new(api: &'a dyn JupiterApi) -> Self {
        Self { api, answers: RefCell::default(), is_replaying: Cell::new(false) }
    }

    /// From now on a swap gets its earlier route, whatever room is asked for. The planner checks that it fits.
    pub fn replay(&self) {
        self.is_replaying.set(true);
    }
}

impl JupiterApi for SharedRoutes<'_> {
    fn route(&self, query: &RouteQuery) -> Answer {
        let swap = |query: &RouteQuery| (query.input_mint, query.output_mint, query.amount);
        let mut answers = self.answers.borrow_mut();
        match answers.iter().rfind(|(asked, _)| swap(asked) == swap(query)) {
            Some((_, answer)) if self.is_replaying.get() => answer.clone(),
            _ if answers.len() >= MAX_CALLS.into() => {
                Err(JupiterError::NoRoute("the calls for this quote are spent".into()))
            }
            _ => {
                let answer = self.api.route(query);
                answers.push((query.clone(), answer.clone()));
                answer
            }
        }
    }
}
