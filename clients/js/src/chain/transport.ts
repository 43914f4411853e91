// Kit's own transport drops the body of an HTTP error, and the text of most JSON-RPC errors. This one keeps them.
import { createSolanaRpcFromTransport, type Rpc, type RpcTransport, type SolanaRpcApi } from '@solana/kit';
import { parseJsonWithBigInts, stringifyJsonWithBigInts } from '@solana/rpc-spec-types';

import { errorOfAnswer, PREFLIGHT_FAILED, RpcError } from './rpc-error.js';

type Body = { result?: unknown; error?: string | { code?: bigint; message?: string; data?: unknown } };

/** As kit's `createSolanaRpc`, but a failure is an `RpcError` with the server's own reason. */
export function createRpc(url: string, headers: Record<string, string> = {}): Rpc<SolanaRpcApi> {
  const transport = async ({ payload, signal }: Parameters<RpcTransport>[0]): Promise<Body> => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: stringifyJsonWithBigInts(payload),
      signal,
    });
    return bodyOf(response, await response.text());
  };
  return createSolanaRpcFromTransport(transport as RpcTransport);
}

function bodyOf({ ok, status, headers }: Response, text: string): Body {
  const body = parse(text);
  const { code, message, data } =
    typeof body.error === 'string' ? { message: body.error } : (body.error ?? {});
  const number = Number(code) || undefined;
  // Kit gives a failed preflight's details in full.
  if (ok && (body.result !== undefined || (number === PREFLIGHT_FAILED && data))) return body;
  if (ok && !number) throw new RpcError('RpcMalformed', text);
  const answer = { status: ok ? undefined : status, number, retryAfter: headers.get('retry-after') };
  throw errorOfAnswer(answer, String(message ?? text).slice(0, 160));
}

function parse(text: string): Body {
  try {
    return (parseJsonWithBigInts(text) as Body | null) ?? {};
  } catch {
    return {};
  }
}
