// Gives every way in which an RPC call fails a stable code.
import { isSolanaError, SOLANA_ERROR__RPC__TRANSPORT_HTTP_ERROR as HTTP_ERROR } from '@solana/kit';

import { printable, reasonOf } from './text.js';

export type RpcErrorCode = 'RpcBusy' | 'RpcUnreachable' | 'RpcRefused' | 'RpcMalformed';

/** What the server answered: an HTTP status, a JSON-RPC error's number, or both. */
export type RpcAnswer = { status?: number; number?: number; retryAfter?: string | null };

const LEADS: Record<RpcErrorCode, string> = {
  RpcBusy: 'The RPC is busy or behind',
  RpcUnreachable: 'Could not reach the RPC',
  RpcRefused: 'The RPC refused',
  RpcMalformed: "The answer is not a Solana RPC's",
};
export const PREFLIGHT_FAILED = -32002;
/** Rate limits, and nodes that are unhealthy, behind or broken. */
const BUSY = [429, -32429, -32004, -32005, -32014, -32016, -32603];

/** An RPC call failed, and trying again did not help. The message never holds the URL, which may hold a key. */
export class RpcError extends Error {
  override readonly name = 'RpcError';

  constructor(
    readonly code: RpcErrorCode,
    reason: string,
    readonly answer: RpcAnswer = {},
    options?: ErrorOptions,
  ) {
    super(`${LEADS[code]}: ${printable(reason.replace(/\w+:\/\/\S+/g, '…'), 200)}`, options);
  }
}

/** For an answer that is an error. `text` is the server's own reason. */
export function errorOfAnswer(answer: RpcAnswer, text: string, cause?: unknown): RpcError {
  const { status = 0, number = 0 } = answer;
  const isBusy = status === 408 || status === 429 || status >= 500 || BUSY.includes(number);
  const numbers = [status && `HTTP ${status}`, number && `error ${number}`].filter(Boolean).join(', ');
  const reason = text ? `${text} (${numbers})` : numbers;
  return new RpcError(isBusy ? 'RpcBusy' : 'RpcRefused', reason, answer, { cause });
}

/** From whatever a call of kit's throws. */
export function asRpcError(cause: unknown): RpcError {
  if (cause instanceof RpcError) return cause;
  if (isSolanaError(cause, HTTP_ERROR)) {
    const { statusCode: status, message, headers } = cause.context;
    return errorOfAnswer({ status, retryAfter: headers?.get('retry-after') }, message, cause);
  }
  if (isSolanaError(cause)) {
    const { __code: number, __serverMessage: text } = cause.context as Record<string, never>;
    return errorOfAnswer({ number }, text ?? reasonOf(cause.cause ?? cause), cause);
  }
  // Outside production, kit itself fails on an error number that it does not know. Most are rate limits.
  if (cause instanceof TypeError && cause.stack?.includes('getHumanReadableErrorMessage'))
    return new RpcError('RpcBusy', 'it gave an error that kit hides, and `createRpc` shows', {}, { cause });
  return new RpcError(
    cause instanceof SyntaxError ? 'RpcMalformed' : 'RpcUnreachable',
    reasonOf(cause),
    {},
    { cause },
  );
}
