// Jupiter's `GET /swap/v2/build` over `fetch`.
import type { JupiterApi, RouteQuery } from './index.js';
import { routeFromResponse, timedOut, unreachable } from './response.js';

export type JupiterOptions = {
  /** `/swap/v2/build` is under it. The default is Jupiter's own, https://api.jup.ag. */
  url?: string;
  /** The default is `JUPITER_API_KEY`, where there is an environment. A page should call a proxy that adds it. */
  apiKey?: string;
  /** The default is 10,000. */
  timeoutMs?: number;
};

const MAX_ANSWER_BYTES = 1_000_000;

/** Contacts nothing until a plan uses it as a venue. */
export function createJupiterApi(options: JupiterOptions = {}): JupiterApi {
  const { url = 'https://api.jup.ag', timeoutMs = 10_000 } = options;
  const endpoint = `${url.replace(/(\/swap\/v2)?(\/build)?\/*$/, '')}/swap/v2/build`;
  const apiKey = (options.apiKey ?? globalThis.process?.env?.JUPITER_API_KEY)?.trim();
  const headers: Record<string, string> = apiKey ? { 'x-api-key': apiKey } : {};
  return {
    async route(query, abortSignal) {
      const deadline = AbortSignal.timeout(timeoutMs);
      const signal = abortSignal ? AbortSignal.any([abortSignal, deadline]) : deadline;
      let status: number, text: string;
      try {
        // A redirect would carry the key to another host.
        const response = await fetch(`${endpoint}?${parameters(query)}`, {
          headers,
          signal,
          redirect: 'error',
        });
        [status, text] = [response.status, await readAtMost(response, MAX_ANSWER_BYTES)];
      } catch {
        abortSignal?.throwIfAborted();
        // The cause may quote the request's headers, so it is not passed on.
        throw deadline.aborted ? timedOut() : unreachable('the request failed');
      }
      // A refusal may quote the key.
      return routeFromResponse(
        status,
        apiKey && text.includes('"error"') ? text.replaceAll(apiKey, '…') : text,
      );
    },
  };
}

/** The planner wraps SOL itself. */
function parameters({
  inputMint,
  outputMint,
  amount,
  taker,
  slippageBps,
  maxAccounts,
  excludeDexes,
}: RouteQuery): URLSearchParams {
  const pairs = {
    inputMint,
    outputMint,
    amount,
    taker,
    slippageBps,
    maxAccounts,
    wrapAndUnwrapSol: false,
    excludeDexes,
  };
  const texts = Object.entries(pairs).map(([name, value]): [string, string] => [name, String(value)]);
  return new URLSearchParams(texts.filter(([, text]) => text !== ''));
}

/** A longer body is cut short, and so fails to parse. */
async function readAtMost(response: Response, limit: number): Promise<string> {
  const [stream, decoder] = [response.body?.getReader(), new TextDecoder()];
  let text = '';
  while (stream && text.length <= limit) {
    const { done, value } = await stream.read();
    if (done) break;
    text += decoder.decode(value as Uint8Array, { stream: true });
  }
  await stream?.cancel();
  return text;
}
