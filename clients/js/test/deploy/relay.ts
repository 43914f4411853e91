// Stands before the cluster, so that a test can cut an upload at an exact transaction.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export async function startRelay(url) {
  let cut;
  // The CLI sends a whole binary at once. In turn, those writes do not hold up its other calls.
  let turn = Promise.resolve();

  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    async function forward() {
      const reply = await fetch(url, {
        method: 'POST',
        body,
        headers: { 'content-type': 'application/json' },
      });
      response.end(await reply.text());
    }
    if (!body) return;
    if (JSON.parse(body).method !== 'sendTransaction') return forward();
    const limit = cut;
    turn = turn.then(() => (limit && limit.left-- <= 0 ? limit.reached() : forward()));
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
