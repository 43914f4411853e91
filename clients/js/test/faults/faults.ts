// What goes wrong in a run, drawn from its seed.
import { BLOCKHASH_LIFETIME } from './ledger.js';
import { STATUS_CACHE_SLOTS } from './node.js';
import { randomOf } from './random.js';

/** A client waits 50 polls for proof once a lifetime is over. A fault that passes is a little shorter. */
export const PATIENCE_POLLS = 40;

const rpcError = (code, message, data?) => ({ error: { code, message, data } });

export const READ_ONLY_KEY = { status: 403, ...rpcError(-32052, 'This API key is read-only') };
export const TOO_MANY_ACCOUNTS = {
  status: 413,
  ...rpcError(-32615, 'getMultipleAccounts is limited to a 5 range, upgrade your plan'),
};
export const NO_SEARCHES = { status: 410, ...rpcError(410, 'The RPC call or parameters have been disabled') };
export const HANG_UP = { hangsUp: true };

/** The request reaches no node. */
const TURNED_AWAY = [
  HANG_UP,
  { status: 429, ...rpcError(429, 'Too many requests for a specific RPC call') },
  { status: 429, text: 'Too Many Requests', headers: { 'retry-after': '1' } },
  rpcError(-32429, 'rate limited'),
  { status: 503, text: 'Service Unavailable' },
  rpcError(-32005, 'Node is behind by 170 slots', { numSlotsBehind: 170 }),
];

/** A node acts on the request, and its answer is lost. */
const LOST = [HANG_UP, { status: 502, text: 'Bad Gateway' }, { status: 504, text: 'Gateway Timeout' }];

/** A node that gives its slot for its height is some 20 million too high on mainnet. */
const HEIGHT_ERRORS = [20_000_000, 400, 100, -100, -400];
/** A run has at most one node that lies. Against two that agree, no client could prove anything. */
const LIES = [
  ...HEIGHT_ERRORS.map((heightError) => ({ heightError })),
  { deniesBlockhashes: true },
  { ignoresMinSlot: true, lag: 200 },
];

export const NO_FAULTS = {
  /** After this many slots, the faults have passed. */
  duration: 0,
  /**
   * The first is always up to date. A `lag` of `Infinity` stays where the run began. A node knows the transactions
   * of as many slots as it `remembers`, and by default all.
   */
  nodes: [{ lag: 0 }],
  /** A node that gives every status, as a provider's separate service does. */
  statusNode: undefined,
  /** Slots that pass at each poll of a status. */
  pace: 10,
  /** Of each request: it gets one of `turnedAway`, or one of `lost`, or a gateway repeats it on a second node. */
  odds: { turnedAway: 0, lost: 0, repeated: 0, fork: 0 },
  turnedAway: TURNED_AWAY,
  lost: LOST,
  /** Of each transaction: the leaders never get it, or hold it for up to its whole lifetime. */
  leaders: { swallow: 0, hold: 0 },
  /** Of each poll of a status: a stranger sends the wallet a lamport, so that its balance proves nothing. */
  dust: 0,
  /** The provider's plan. These never pass, and a journey must land all the same. */
  capsAccounts: false,
  refusesSearches: false,
  /** `{ kind, after }`: from that many signed transactions on, a fault that never passes. */
  outage: undefined,
};

export function faultsOf(seed) {
  const { between, chance, pick } = randomOf(seed, 'faults');
  const sometimes = (...odds) => (chance(0.5) ? pick(odds) : 0);
  const nodes = [0, 1, 2].slice(0, between(1, 3)).map(() => ({
    lag: pick([between(1, 8), between(10, 120), between(150, 400), Infinity]),
    remembers: pick([Infinity, Infinity, STATUS_CACHE_SLOTS]),
  }));
  if (chance(0.6)) nodes.push({ lag: pick([0, 0, between(1, 60)]), ...pick(LIES) });
  // A slow pace gives a client time to draw a wrong conclusion while its transaction can still land.
  const pace = pick([3, between(4, 10), between(10, 40)]);
  const longest = BLOCKHASH_LIFETIME + PATIENCE_POLLS * pace;
  return {
    ...NO_FAULTS,
    duration: pick([between(20, longest), longest]),
    nodes: [...NO_FAULTS.nodes, ...nodes],
    statusNode: chance(0.4) ? pick([pick(nodes), { lag: Infinity }, { lag: 0, remembers: 0 }]) : undefined,
    pace,
    odds: {
      turnedAway: sometimes(0.1, 0.3),
      lost: sometimes(0.1, 0.3),
      repeated: sometimes(0.3, 1),
      fork: sometimes(0.2),
    },
    leaders: { swallow: sometimes(0.5), hold: pick([0, 0.5, 1]) },
    dust: sometimes(0.05, 0.5),
    capsAccounts: chance(0.1),
    refusesSearches: chance(0.2),
    outage: chance(0.1)
      ? { kind: pick(['readOnlyKey', 'unreachable', 'staleStatuses']), after: between(0, 1) }
      : undefined,
  };
}
