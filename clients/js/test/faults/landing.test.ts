// Sends journeys through an RPC whose nodes lag, drop, refuse and lie, and judges by the chain's balances.
//
// ZAP_FAULT_RUNS is the number of seeds for each client, and ZAP_FAULT_SEED the first. One seed alone prints its
// requests. ZAP_FAULT_RUNS_AT_ONCE is how many overlap: a run mostly waits.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';

import { faultsOf } from './faults.js';
import { startGateway } from './gateway.js';
import { JOURNEYS } from './journeys.js';
import { judge } from './judge.js';
import { sendAsUser, SENDERS } from './senders.js';

const RUNS = Number(process.env.ZAP_FAULT_RUNS ?? 40);
const FIRST_SEED = Number(process.env.ZAP_FAULT_SEED ?? 0);
const AT_ONCE = Number(process.env.ZAP_FAULT_RUNS_AT_ONCE ?? 16);
/** Planning is the costly part, so the first runs do not all do it together. */
const STAGGER_MS = 300;

async function run(client, seed) {
  const [journey, faults] = [JOURNEYS[seed % JOURNEYS.length], faultsOf(seed)];
  const gateway = await startGateway(seed, faults);
  const told = await sendAsUser(SENDERS[client](journey, gateway.url)).finally(gateway.close);
  const broken = judge(gateway, journey, told);
  if (RUNS === 1)
    console.log(
      [inspect(faults, { depth: 2, compact: true, breakLength: 120 }), ...gateway.trace, inspect(told)].join(
        '\n',
      ),
    );
  const failure = `${client}, seed ${seed}, ${journey.name}: ${broken.join('; ')} (${told.message ?? 'confirmed'})`;
  if (broken.length > 0 && RUNS > 1) console.log(failure);
  const cause = gateway.hasOutage ? faults.outage.kind : 'passing faults';
  const landed = gateway.signings > gateway.ledger.landings.length ? 'landed after an expiry' : 'landed';
  return { ending: `${cause}: ${told.code ?? landed}`, failures: broken.length > 0 ? [failure] : [] };
}

describe('through nodes that fail', { concurrency: true }, () => {
  for (const client of Object.keys(SENDERS)) {
    test(`${client} lands a journey once, and says truly what landed`, async (context) => {
      const seeds = Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index);
      const [endings, failures] = [{}, []];
      async function work(_, worker) {
        await sleep(worker * STAGGER_MS);
        while (seeds.length > 0) {
          const done = await run(client, seeds.shift());
          endings[done.ending] = (endings[done.ending] ?? 0) + 1;
          failures.push(...done.failures);
        }
      }
      await Promise.all(Array.from({ length: Math.min(AT_ONCE, RUNS) }, work));
      context.diagnostic(JSON.stringify(endings));
      assert.equal(failures.length, 0, failures.join('\n'));
    });
  }
});
