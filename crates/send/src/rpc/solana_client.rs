//! `solana-rpc-client` as a transport.

use serde_json::{json, Value};
use solana_rpc_client::api::client_error::ErrorKind;
use solana_rpc_client::api::request::{self, RpcRequest, RpcResponseErrorData};
use solana_rpc_client::rpc_client::RpcClient;

use super::{RpcError, Transport};

/// ```no_run
/// # fn adapt(client: std::sync::Arc<solana_rpc_client::rpc_client::RpcClient>) {
/// let rpc = zap_send::Rpc::with_transport(client);
/// # }
/// ```
impl Transport for RpcClient {
    fn request(&self, method: &'static str, params: &Value) -> Result<Value, RpcError> {
        self.send(RpcRequest::Custom { method }, params.clone()).map_err(|error| sort(*error.kind))
    }
}

fn sort(error: ErrorKind) -> RpcError {
    match error {
        ErrorKind::RpcError(request::RpcError::RpcResponseError { code, message, data }) => {
            let data = match data {
                RpcResponseErrorData::SendTransactionPreflightFailure(preflight) => json!(preflight),
                _ => Value::Null,
            };
            RpcError::from_json_rpc(&json!({ "code": code, "message": message, "data": data }))
        }
        ErrorKind::Reqwest(error) => match error.status() {
            Some(status) => {
                RpcError::from_http(status.as_u16(), status.canonical_reason().unwrap_or(""), None)
            }
            None => RpcError::Unreachable(error.without_url().to_string()),
        },
        ErrorKind::RpcError(error) => RpcError::malformed(error),
        ErrorKind::SerdeJson(error) => RpcError::malformed(error),
        // A middleware's error may quote the URL.
        _ => RpcError::Unreachable("the client failed".into()),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::net::TcpListener;
    use std::thread;
    use std::time::Duration;

    use zap_client::{AccountSource, Pubkey};

    use super::*;
    use crate::Rpc;

    /// A client whose server gives these statuses and bodies in turn.
    fn client_of(answers: Vec<(u16, Value)>) -> RpcClient {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/a-secret-api-key", listener.local_addr().unwrap());
        thread::spawn(move || {
            for ((status, body), stream) in answers.into_iter().zip(listener.incoming()) {
                let mut stream = BufReader::new(stream.unwrap());
                let headers = stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
                let length =
                    headers.filter_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).last();
                stream.read_exact(&mut vec![0; length.unwrap()]).unwrap();
                write!(stream.get_mut(), "HTTP/1.1 {status} \r\nconnection: close\r\n\r\n{body}").unwrap();
            }
        });
        RpcClient::new(url)
    }

    #[test]
    fn it_reads_once_a_node_is_healthy_again() {
        let account =
            json!({ "lamports": 7, "owner": Pubkey::default().to_string(), "data": ["AQI=", "base64"] });
        let client = client_of(vec![
            (503, Value::Null),
            (200, json!({ "error": { "code": -32005, "message": "Node is unhealthy" } })),
            (200, json!({ "result": { "context": { "slot": 1 }, "value": [account] } })),
        ]);
        let read = Rpc::with_transport(client).with_poll(Duration::ZERO).account(&Pubkey::default());
        assert_eq!(read.unwrap().unwrap().data, [1, 2]);
    }

    #[test]
    fn failures_keep_their_cause_and_hide_the_url() {
        let preflight = json!({ "code": -32002, "message": "Failed", "data": { "err": "AlreadyProcessed" } });
        let client = client_of(vec![(200, json!({ "error": preflight })), (413, Value::Null)]);
        let [failed, capped, gone] =
            [(); 3].map(|()| client.request("sendTransaction", &json!([])).unwrap_err());
        assert!(matches!(failed, RpcError::Refused { data, .. } if data["err"] == "AlreadyProcessed"));
        assert!(capped.has_code(&[413]));
        assert_eq!(gone.code(), "RpcUnreachable");
        assert!(!format!("{capped}{gone}").contains("secret"));
    }
}
