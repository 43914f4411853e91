// Stands before the cluster, so that an upload runs at the machine's pace and can be cut at an exact transaction.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export async function startRelay(url) {
  const post = async (body) =>
    (await fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/json' } })).text();
  const call = (method) => post(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params: [] }));
  const waiting = [];
  let cut;

  // The CLI signs a whole binary at once. The clock stands still while those writes wait, or they would expire.
  async function sendInTurn() {
    let isPaused = false;
    while (waiting.length > 0) {
      if (waiting.length > 1 && !isPaused) isPaused = Boolean(await call('surfnet_pauseClock'));
      const { body, response, limit } = waiting[0];
      if (limit && limit.left-- <= 0) limit.reached();
      else response.end(await post(body));
      if (waiting.length === 1 && isPaused) isPaused = !(await call('surfnet_resumeClock'));
      waiting.shift();
    }
  }

  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (!body) return;
    if (JSON.parse(body).method !== 'sendTransaction') response.end(await post(body));
    else if (waiting.push({ body, response, limit: cut }) === 1) await sendInTurn();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    /** Passes on `count` transactions and swallows the rest. Resolves at the first that it swallows. */
    cutAfter: (count) => new Promise((reached) => (cut = { left: count, reached })),
    mend: () => (cut = undefined),
    stop: () => server.close().closeAllConnections(),
  };
}
