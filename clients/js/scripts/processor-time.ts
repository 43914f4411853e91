// Prints the processor time of a quote with no venue and with eight. It needs the fixtures of `cargo xtask test`.
// The RPC's answers are recorded first and then replayed, so that only the planner is timed.
import {
  createSolanaRpcFromTransport,
  generateKeyPairSigner,
  getAddressDecoder,
  type RpcTransport,
} from '@solana/kit';
import { stringifyJsonWithBigInts } from '@solana/rpc-spec-types';

import { planDeposit, planWithdrawal, sendPlan, type Venue } from '../src/index.js';
import { accounts, markets, owner } from '../test/support/fixtures.js';
import { startLiteSvm } from '../test/support/litesvm.js';

/** Processor time counts the compiler's threads too, which are busy during the first quotes. */
const WARM_UPS = Number(process.argv[2] ?? 100);
const RUNS = 51;
const chain = startLiteSvm();

/** A thin and a deep pool on each AMM. Three copies of one make eight venues for any of them. */
const PAIR = Object.keys(markets)
  .filter((name) => /^(thin|deep)/.test(name))
  .map((name) => markets[name].address);
const deep = accounts.find(({ address }) => address === markets.deepDammV2.address);
const copies = [1, 2, 3].map((byte) => getAddressDecoder().decode(new Uint8Array(32).fill(byte)));
for (const address of copies) chain.write({ ...deep, address });

/** Each one's median, in milliseconds. They take turns, so that the machine's changes of pace fall on all. */
async function time(plans: ((rpc: typeof chain.rpc) => Promise<unknown>)[]): Promise<number[]> {
  const answers = new Map();
  const replay: RpcTransport = async (request) => {
    const { method, params } = request.payload as Record<string, unknown>;
    const key = stringifyJsonWithBigInts([method, params]);
    return answers.get(key) ?? answers.set(key, await chain.transport(request)).get(key);
  };
  const times = plans.map((): number[] => []);
  for (let run = 0; run < WARM_UPS + RUNS; run++) {
    for (const [index, plan] of plans.entries()) {
      const before = process.cpuUsage();
      await plan(createSolanaRpcFromTransport(replay));
      const { user, system } = process.cpuUsage(before);
      times[index].push((user + system) / 1_000);
    }
  }
  return times.map((each) => each.slice(WARM_UPS).sort((one, other) => one - other)[RUNS >> 1]);
}

const rows = [];
for (const name of ['thinDammV2', 'thinDlmm', 'thinDammV1']) {
  const { address: pool, b } = markets[name];
  const others = [...PAIR.filter((other) => other !== pool), ...copies];
  const eight: Venue[] = others.map((address) => ({ kind: 'pool', address }));
  const options = { owner, pool, version: 1, maxCostBps: Infinity } as const;
  const entry = { ...options, funds: [{ mint: b, amount: 20_000_000_000n }] };
  const key = await generateKeyPairSigner();
  const { position } = await sendPlan(await planDeposit({ ...entry, rpc: chain.rpc, venues: eight }), chain);
  const journeys = {
    in: (rpc, venues) => planDeposit({ ...entry, rpc, venues, position: key }),
    out: (rpc, venues) => planWithdrawal({ ...options, rpc, venues, position, shareBps: 10_000, into: b }),
  };
  for (const [verb, plan] of Object.entries(journeys)) {
    const [noneMs, eightMs] = await time([[], eight].map((venues) => (rpc) => plan(rpc, venues)));
    rows.push({ journey: `${name}: ${verb}`, noneMs, eightMs, ratio: Number((eightMs / noneMs).toFixed(1)) });
  }
}
console.table(rows);
