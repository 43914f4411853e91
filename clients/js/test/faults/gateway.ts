// One loopback URL in front of several nodes, as a provider has. Requests, not the wall clock, make slots pass.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

import {
  HANG_UP,
  NO_FAULTS,
  NO_SEARCHES,
  PATIENCE_POLLS,
  READ_ONLY_KEY,
  TOO_MANY_ACCOUNTS,
} from './faults.js';
import { BLOCKHASH_LIFETIME, Ledger } from './ledger.js';
import { answer } from './node.js';
import { randomOf } from './random.js';
import { decode } from './runtime.js';

/** A passing fault passes: the next try of the same request reaches a good node. */
const MAX_FAILURES_IN_A_ROW = 4;
/** A URL that has never answered is taken for a wrong one after three tries. */
const MAX_FIRST_FAILURES = 2;
const ACCOUNT_CAP = 5;

class Gateway {
  ledger = new Ledger();
  /** A line for each request, to explain a failure. */
  trace = [];
  #firstSlot = this.ledger.slot;
  #counts = new Map();
  #failuresInARow = new Map();
  /** Each transaction that was offered, and the slot at which it first was. */
  #offered = new Map();
  #forwarded = [];
  #hasAnswered = false;
  /** The newest transaction's blockhash, and the polls since it expired. */
  #newest = { blockhash: undefined, latePolls: 0 };

  constructor(seed, faults) {
    Object.assign(this, { seed, faults });
  }

  respond(request) {
    const { method, params } = request;
    const count = this.#counts.get(method) ?? 0;
    this.#counts.set(method, count + 1);
    if (method === 'sendTransaction' && !this.#offered.has(params[0])) {
      this.#offered.set(params[0], this.ledger.slot);
      this.#newest = { blockhash: decode(params[0]).blockhash, latePolls: 0 };
    }
    const random = randomOf(this.seed, method, count);
    const key = JSON.stringify([method, params]);
    const failures = this.#failuresInARow.get(key) ?? 0;
    const isFaulty =
      this.#isFaulty() && failures < (this.#hasAnswered ? MAX_FAILURES_IN_A_ROW : MAX_FIRST_FAILURES);

    const reply =
      this.#lastingFault(request) ?? this.#route(request, isFaulty ? this.faults : NO_FAULTS, random);
    const isStale = reply.result?.context?.slot < params?.at(-1)?.minContextSlot;
    this.#failuresInARow.set(key, 'result' in reply && !isStale ? 0 : failures + 1);
    this.#hasAnswered ||= !reply.hangsUp;
    this.trace.push(`${this.ledger.slot} ${method} ${brief(params?.at(-1))} -> ${brief(reply)}`);
    // A client pauses between polls, and before it tries again.
    const isPoll = method === 'getSignatureStatuses';
    const pause = isPoll ? this.faults.pace : failures > 0 ? 4 : random.between(0, 1);
    this.ledger.advance(pause);
    if (isPoll && !this.ledger.isValidAt(this.#newest.blockhash, this.ledger.slot)) this.#newest.latePolls++;
    if (isPoll && random.chance(this.faults.dust)) this.ledger.receiveDust();
    return reply;
  }

  /** How many transactions the client has signed. */
  get signings() {
    return this.#offered.size;
  }

  #isFaulty() {
    return (
      this.ledger.slot < this.#firstSlot + this.faults.duration && this.#newest.latePolls < PATIENCE_POLLS
    );
  }

  #lastingFault(request) {
    const { method, params } = request;
    const { capsAccounts, refusesSearches, outage } = this.faults;
    if (capsAccounts && method === 'getMultipleAccounts' && params[0].length > ACCOUNT_CAP)
      return TOO_MANY_ACCOUNTS;
    if (refusesSearches && method === 'getProgramAccounts') return NO_SEARCHES;
    if (!outage || this.#offered.size <= outage.after) return undefined;
    this.hasOutage = true;
    const since = [...this.#offered.values()][outage.after];
    if (outage.kind === 'readOnlyKey' && method === 'sendTransaction') return READ_ONLY_KEY;
    if (outage.kind === 'unreachable' && method !== 'sendTransaction') return HANG_UP;
    if (outage.kind === 'staleStatuses' && ['getSignatureStatuses', 'getTransaction'].includes(method)) {
      return answer(this.ledger, { slot: since }, request);
    }
  }

  #route(request, faults, { chance, pick }) {
    const { odds, statusNode } = faults;
    const nodes = statusNode && request.method === 'getSignatureStatuses' ? [statusNode] : faults.nodes;
    const isOnFork = (signature) => this.#forwarded.includes(signature) && chance(odds.fork);
    const askNode = () => {
      const { lag, ...node } = pick(nodes);
      const slot = lag === Infinity ? this.#firstSlot : this.ledger.slot - lag;
      return answer(this.ledger, { ...node, slot, isOnFork }, request, (...sent) => this.#forward(...sent));
    };
    const ask = () => (chance(odds.turnedAway) ? pick(faults.turnedAway) : askNode());

    const reply = ask();
    if (request.method === 'sendTransaction' && chance(odds.repeated)) {
      this.ledger.advance(pick([0, 4]));
      return ask();
    }
    return chance(odds.lost) ? pick(faults.lost) : reply;
  }

  #forward(signature, transaction) {
    if (!this.#forwarded.includes(signature)) this.#forwarded.push(signature);
    const { chance, between } = randomOf(this.seed, 'leader', this.#forwarded.indexOf(signature));
    const { swallow, hold } = (this.#isFaulty() ? this.faults : NO_FAULTS).leaders;
    if (chance(swallow)) return;
    this.ledger.forward(
      signature,
      transaction,
      chance(hold) ? between(20, 1.5 * BLOCKHASH_LIFETIME) : between(0, 2),
    );
  }
}

const stringify = (value) =>
  JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? Number(each) : each));
const brief = (value) =>
  stringify(value ?? '')
    .replace(/[\w+/=]{32,}/g, (long) => `${long.slice(0, 6)}…`)
    .slice(0, 150);

/** Gives the gateway, with its `url`, its `ledger` and `close`. */
export async function startGateway(seed = 0, faults = NO_FAULTS) {
  const gateway = new Gateway(seed, faults);
  const server = createServer(async (request, response) => {
    const body = await json(request).catch(() => undefined);
    if (!body) return;
    gateway.lastHeaders = request.headers;
    const { hangsUp, status = 200, headers, text, ...reply } = gateway.respond(body);
    if (hangsUp) return response.destroy();
    response.writeHead(status, headers).end(text ?? stringify({ jsonrpc: '2.0', id: body.id, ...reply }));
  });
  // On a busy machine, an idle socket that the server closes would be a fault that no seed drew.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  return Object.assign(gateway, { url: `http://127.0.0.1:${server.address().port}`, close });
}
