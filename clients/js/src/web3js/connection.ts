// A web3.js `Connection` as an RPC of kit's.
import { createSolanaRpcFromTransport, getAbortablePromise, type RpcTransport } from '@solana/kit';
import type { Connection } from '@solana/web3.js';

import { errorOfAnswer, PREFLIGHT_FAILED } from '../chain/rpc-error.js';
import type { SenderRpc, ZapRpc } from '../index.js';

type Request = { method: string; params: unknown[] };
type Response = { error?: { code: number; message: string } };

/**
 * `_rpcRequest` is not in web3.js's types, but all of `Connection`'s methods go through it. It is the only way to
 * keep the connection's own headers, `fetch` and middleware, which often carry the RPC's key.
 */
type Requester = { _rpcRequest(method: string, params: unknown[]): Promise<Response> };

const rpcs = new WeakMap<Connection, ZapRpc & SenderRpc>();

/** The `rpc` for the planners and `sendPlan`. A connection always gives the same one, so a render may call this. */
export function toRpc(connection: Connection): ZapRpc & SenderRpc {
  const rpc = rpcs.get(connection) ?? createSolanaRpcFromTransport(transportOf(connection));
  rpcs.set(connection, rpc);
  return rpc;
}

function transportOf(connection: Connection): RpcTransport {
  return async <Answer>({ payload, signal }: Parameters<RpcTransport>[0]): Promise<Answer> => {
    const { method, params } = payload as Request;
    signal?.throwIfAborted();
    const pending = (connection as unknown as Requester)._rpcRequest(method, withoutBigInts(params));
    const response = await getAbortablePromise(pending.catch(rethrowWithStatus), signal);
    // Kit gives a failed preflight's details, but drops the text of most other errors.
    if (response.error && response.error.code !== PREFLIGHT_FAILED)
      throw errorOfAnswer({ number: response.error.code }, response.error.message);
    return response as Answer;
  };
}

/** web3.js writes plain JSON. A request's integers are slots and offsets, which a number holds exactly. */
function withoutBigInts(params: unknown[]): unknown[] {
  return JSON.parse(
    JSON.stringify(params, (_, value) => (typeof value === 'bigint' ? Number(value) : value)),
  );
}

/** The HTTP status tells a rate limit from a refusal, and web3.js keeps it only in its message. */
function rethrowWithStatus(error: Error): never {
  const [, status, text = ''] = /^([3-5]\d\d) (.*)/s.exec(error.message) ?? [];
  throw status ? errorOfAnswer({ status: Number(status) }, text, error) : error;
}
