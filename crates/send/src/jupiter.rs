//! Jupiter's API over HTTP.

use std::net::IpAddr;
use std::time::Duration;

use ureq::http::{Response, Uri};
use ureq::Agent;
use zap_client::jupiter::{JupiterApi, JupiterError, JupiterRoute, RouteQuery};

/// What an error shows in place of the key.
const KEY_NAME: &str = "JUPITER_API_KEY";
const TIMEOUT: Duration = Duration::from_secs(10);
const LONGEST_ANSWER_BYTES: u64 = 1 << 20;

/// Jupiter's URL is not an http(s) URL.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("Jupiter's API needs an http(s) URL")]
pub struct InvalidUrl;

/// Jupiter as a venue. It has no `Debug`, since it holds the key.
///
/// ```
/// use zap_client::jupiter::DEFAULT_URL;
/// use zap_client::plan::{Journey, Venue};
/// use zap_send::HttpJupiter;
///
/// # let key = zap_client::Pubkey::default();
/// let jupiter = HttpJupiter::new(DEFAULT_URL, std::env::var("JUPITER_API_KEY").ok().as_deref())?;
/// let mut journey = Journey::compound(key, key);
/// journey.venues.push(Venue::Jupiter(&jupiter));
/// # Ok::<(), zap_send::InvalidUrl>(())
/// ```
pub struct HttpJupiter {
    endpoint: String,
    key: Option<String>,
    agent: Agent,
}

impl HttpJupiter {
    /// `url` is the API's host, its `/swap/v2`, or `/build` itself. `key` is sent only over https or to
    /// loopback, and no error quotes it.
    ///
    /// # Errors
    /// If `url` is not an http(s) URL.
    pub fn new(url: &str, key: Option<&str>) -> Result<Self, InvalidUrl> {
        let is_http = |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https"));
        let uri: Uri = url.parse().ok().filter(is_http).ok_or(InvalidUrl)?;
        let missing = match uri.path().trim_end_matches('/') {
            "" => "/swap/v2/build",
            path if path.ends_with("/build") => "",
            _ => "/build",
        };
        let (base, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        let key = key.map(|key| key.trim().to_string());
        // A redirect would take the key to another host.
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .timeout_global(Some(TIMEOUT))
            .max_redirects(0);
        // So would a proxy, unless the request is encrypted.
        let config = if is_loopback(&uri) { config.proxy(None) } else { config };
        Ok(Self {
            endpoint: format!("{}{missing}{query}", base.trim_end_matches('/')),
            key: key.filter(|key| !key.is_empty() && is_private(&uri)),
            agent: config.build().into(),
        })
    }

    fn get(&self, query: &RouteQuery) -> Result<Response<Vec<u8>>, ureq::Error> {
        let mut request = self.agent.get(&self.endpoint).query_pairs(query.parameters());
        if let Some(key) = &self.key {
            request = request.header("x-api-key", key);
        }
        let mut response = request.call()?;
        let body = response.body_mut().with_config().limit(LONGEST_ANSWER_BYTES).read_to_vec()?;
        Ok(response.map(|_| body))
    }

    fn without_key(&self, text: &str) -> String {
        self.key.as_ref().map_or_else(|| text.into(), |key| text.replace(key, KEY_NAME))
    }
}

impl JupiterApi for HttpJupiter {
    fn route(&self, query: &RouteQuery) -> Result<JupiterRoute, JupiterError> {
        let response = self.get(query).map_err(|error| match error {
            ureq::Error::Timeout(_) => JupiterError::Timeout,
            ureq::Error::BodyExceedsLimit(_) => JupiterError::Malformed("it is over a megabyte".into()),
            error => JupiterError::Unreachable(self.without_key(&error.to_string())),
        })?;
        let (status, body) = (response.status().as_u16(), response.into_body());
        // An error quotes the answer, and the answer may quote the key.
        JupiterRoute::from_response(status, &body).map_err(|_| {
            let body = self.without_key(&String::from_utf8_lossy(&body));
            let error = JupiterRoute::from_response(status, body.as_bytes()).err();
            error.unwrap_or(JupiterError::Malformed("it is not UTF-8".into()))
        })
    }
}

/// Whether nobody on the way can read a request.
fn is_private(uri: &Uri) -> bool {
    uri.scheme_str() == Some("https") || is_loopback(uri)
}

fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_form_of_the_url_leads_to_build() {
        for path in ["", "/", "/swap/v2", "/swap/v2/", "/swap/v2/build"] {
            let jupiter = HttpJupiter::new(&format!("http://127.0.0.1:1{path}"), None).unwrap();
            assert_eq!(jupiter.endpoint, "http://127.0.0.1:1/swap/v2/build");
        }
        assert!(HttpJupiter::new("127.0.0.1", None).is_err());
    }

    #[test]
    fn the_key_never_travels_in_the_clear() {
        let urls =
            ["https://jupiter.invalid", "http://[::1]:1", "http://localhost", "http://jupiter.invalid"];
        assert_eq!(urls.map(|url| is_private(&url.parse().unwrap())), [true, true, true, false]);
    }
}
