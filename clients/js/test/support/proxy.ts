// A proxy on loopback in front of an RPC, which counts calls and can interfere with them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** Holds each answer back, so that calls that are sent together all come before the first is answered. */
export const withLatency = () => sleep(300);

export async function post(url, body) {
  const headers = { 'content-type': 'application/json' };
  return (await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).json();
}

/**
 * Calls `running` with the proxy's URL. `interfere` answers a request itself, or returns nothing to pass it on.
 * A call counts as waiting for every answer that was given before it came, so `roundTrips` is never too low.
 */
export async function throughProxy(url, interfere, running) {
  const [calls, sent] = [{}, new Set()];
  let roundTrips = 0;
  const server = createServer(async (request, response) => {
    const trip = roundTrips + 1;
    const body = await json(request);
    const { method, params } = body;
    const forward = () => post(url, body);
    const count = (calls[method] = (calls[method] ?? 0) + 1);
    if (method === 'sendTransaction') sent.add(params[0]);
    const answer =
      method === 'getMultipleAccounts' && params[0].length > 100
        ? { error: { code: -32602, message: 'Too many inputs provided; max 100' } }
        : ((await interfere({ method, params, count, signings: sent.size, forward })) ?? (await forward()));
    roundTrips = Math.max(roundTrips, trip);
    if (answer === 'hang up') return response.destroy();
    if (typeof answer === 'number') return response.writeHead(answer, { 'retry-after': '0' }).end();
    response.end(JSON.stringify(answer));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const result = await running({ url: `http://127.0.0.1:${server.address().port}` });
    return { ...result, calls, roundTrips, signings: sent.size };
  } finally {
    server.close();
  }
}
