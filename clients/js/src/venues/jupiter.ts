// Jupiter's API as a venue. It gets few calls, and nothing that it answers is trusted.
import { type Address, isWritableRole } from '@solana/kit';

import { caught, PlanError, type Refusal } from '../errors.js';
import { noRoute, unreachable } from '../jupiter/response.js';
import type { JupiterApi, JupiterRoute, RouteQuery } from '../jupiter/route.js';
import { lookupTable } from '../jupiter/tables.js';
import { verifyRoute } from '../jupiter/verify.js';
import { distance, truncate } from '../math/integer.js';
import { routeOverlaps, type Stages } from '../plan/assembly.js';
import { type Context, walletOf } from '../plan/context.js';
import { lists, type Step } from '../plan/step.js';
import { MAX_ACCOUNTS } from '../plan/transaction.js';
import { reasonOf } from '../text.js';
import { asTokenAccount, loadToken, type Token, wantTokens } from '../tokens/token.js';
import { type Call, callOf, type Lane, type Pricing } from './lane.js';
import { type Rate, routeStep } from './route.js';

type Answer = Rate & { call: Call };

const MAX_CALLS = 4;
/** An answer serves amounts within a thousandth of its own as well as a new one would. */
const NEAR_DIVISOR = 1_000n;
/** An answer's rate is stretched to an amount at most a hundredth above its own. */
const STRETCH_DIVISOR = 100n;
/** The second answer, which shows how the rate falls, is for this part of the first. */
const SOUNDING_DIVISOR = 4n;
/** Zap, the system and compute budget programs, three records, and the owner. */
const ZAP_ACCOUNTS = 7;
/** The most that a deposit lists beside those: DLMM, with four bin arrays. */
const DEPOSIT_ACCOUNTS = 18;

export class Jupiter {
  callsLeft: number;
  /** The failure that ended the calls, or else the first. */
  error: Refusal | undefined;
  readonly lanes: Answers[];
  private readonly excluded: string[];
  private readonly context: Context;
  /** What the rest of the journey leaves to a route. */
  private maxAccounts: number;
  /** The pools and the position that the journey changes, each with its AMM's name in the API. */
  private readonly taken = new Map<Address, string>();

  /** It carries on from `earlier`, and leaves that as it is. */
  constructor(
    private readonly api: JupiterApi,
    { context, yielded, goal }: Stages,
    earlier?: Jupiter,
  ) {
    [this.context, this.callsLeft, this.error] = [context, earlier?.callsLeft ?? MAX_CALLS, earlier?.error];
    this.lanes = earlier?.lanes.map(({ from, to, answers }) => new Answers(from, to, answers)) ?? [];
    this.excluded = [...(earlier?.excluded ?? [])];

    const [{ leaving }, entered] = [yielded, goal.entrance?.pool];
    const listed = distinctAccounts(yielded.withdrawalSteps(false));
    listed.delete(context.owner.address);
    this.maxAccounts = Math.max(
      MAX_ACCOUNTS - ZAP_ACCOUNTS - listed.size - (entered ? DEPOSIT_ACCOUNTS : 0),
      1,
    );
    for (const pool of [leaving?.pool, entered]) if (pool) this.taken.set(pool.address, pool.label);
    if (leaving) this.taken.set(leaving.exit.position, leaving.pool.label);
  }

  /** After one of its routes has failed in a simulation. */
  giveUp(error: Refusal): void {
    [this.error, this.callsLeft, this.lanes.length] = [error, 0, 0];
  }

  /** Has `survey` ask for two thirds of the accounts that the longest route lists. The answers so far stand if it finds nothing. */
  withShorterRoutes(survey: () => void): void {
    const { error, maxAccounts } = this;
    const lanes = this.lanes.splice(0);
    if (lanes.length === 0) return;
    const longest = Math.max(
      ...lanes.map((lane) => distinctAccounts([lane.call(this.context, 0n).step]).size),
    );
    this.maxAccounts = Math.min(Math.floor((longest * 2) / 3), maxAccounts);
    survey();
    if (this.lanes.length > 0) return;
    this.lanes.push(...lanes);
    [this.error, this.maxAccounts] = [error, maxAccounts];
  }

  /** With one lane and calls to spare, asks for a smaller amount too. */
  sound(): void {
    const [lane, otherLane] = this.lanes;
    const [answer, otherAnswer] = lane?.answers ?? [];
    if (lane && answer && !otherLane && !otherAnswer && this.callsLeft > 1)
      this.ask(lane.from, lane.to, answer.amountIn / SOUNDING_DIVISOR);
  }

  /** Returns whether there is a new answer. */
  ask(from: Token, to: Token, amount: bigint): boolean {
    const lane =
      this.lanes.find((known) => known.from.mint === from.mint && known.to.mint === to.mint) ??
      new Answers(from, to, []);
    const isNear = ({ amountIn }: Answer): boolean => distance(amountIn, amount) <= amount / NEAR_DIVISOR;
    if (amount === 0n || this.callsLeft === 0 || lane.answers.some(isNear)) return false;
    this.callsLeft--;
    const answer = caught(() => this.fetch(from, to, amount));
    if (!(answer instanceof Error)) {
      if (!this.lanes.includes(lane)) this.lanes.push(lane);
      lane.answers = [...lane.answers, answer].sort((one, other) => Number(one.amountIn - other.amountIn));
      return true;
    }
    this.error ??= answer;
    // Later routes avoid the AMM that the shared account belongs to.
    const label = answer.code === 'RouteOverlaps' && answer.account && this.taken.get(answer.account);
    if (label && !this.excluded.includes(label)) {
      this.excluded.push(label);
      return this.ask(from, to, amount);
    }
    // Asking again would meet the same failure, or wait for another time-out.
    if (!['RouteOverlaps', 'JupiterNoRoute'].includes(answer.code))
      [this.callsLeft, this.error] = [0, answer];
    return false;
  }

  private fetch(from: Token, to: Token, amount: bigint): Answer {
    const { reader, owner, slippage } = this.context;
    const query: RouteQuery = {
      taker: owner.address,
      inputMint: from.mint,
      outputMint: to.mint,
      amount,
      slippageBps: slippage.bps,
      maxAccounts: this.maxAccounts,
      excludeDexes: [...this.excluded],
    };
    const route = reader.answer(`route ${Object.values(query).join()}`, () =>
      this.api.route(query, reader.client.abortSignal).catch((error: unknown) => {
        throw error instanceof PlanError ? error : unreachable(reasonOf(error));
      }),
    );
    const [created, call] = [verifyRoute(route, query), callOf(routeStep(route.instruction))];
    // Its price would rest on a state that the journey changes.
    const shared = [...this.taken.keys()].find((account) => lists(call.step, account));
    if (shared) throw routeOverlaps(shared);
    return {
      amountIn: amount,
      amountOut: route.amountOut,
      call: { ...call, ...inspect(this.context, [from, to], route, created) },
    };
  }
}

function distinctAccounts(steps: readonly Step[]): Set<Address> {
  return new Set(
    steps.flatMap(({ instruction }) => instruction.accounts ?? []).map(({ address }) => address),
  );
}

/** Reads what the route may write to, its lookup tables, and the mints that it needs accounts for. */
function inspect(
  context: Context,
  ends: Token[],
  route: JupiterRoute,
  created: Address[],
): Pick<Call, 'pools' | 'bystanders' | 'accounts' | 'lookupTables'> {
  const { reader, owner } = context;
  const written = [
    ...new Set(
      route.instruction.accounts?.filter(({ role }) => isWritableRole(role)).map(({ address }) => address),
    ),
  ];
  const tables = Object.keys(route.lookupTables) as Address[];
  reader.want([...written, ...tables]);
  wantTokens(reader, created);
  const isBystander = (address: Address): boolean => {
    const account = asTokenAccount(reader.find(address));
    return (
      account?.owner === owner.address &&
      account.amount > 0n &&
      !ends.some((token) => walletOf(context, token) === address)
    );
  };
  return {
    pools: written.filter((address) => reader.find(address) && !asTokenAccount(reader.find(address))),
    bystanders: written.filter(isBystander),
    accounts: created
      .map((mint) => loadToken(reader, mint))
      .filter((token) => written.includes(walletOf(context, token))),
    // A table's contents decide which accounts a transaction names, so they come from the chain.
    lookupTables: Object.fromEntries(tables.map((key) => [key, lookupTable(reader, key) ?? []])),
  };
}

/** One direction's answers, by rising amount. */
class Answers implements Lane {
  readonly venue = 'jupiter';

  constructor(
    readonly from: Token,
    readonly to: Token,
    public answers: readonly Answer[],
  ) {}

  get price(): number {
    const { amountIn, amountOut } = this.covering(0n);
    return Number(amountOut) / Number(amountIn);
  }

  pays(amountIn: bigint, pricing: Pricing): bigint {
    const answer = this.covering(amountIn);
    const place = Math.max(this.answers.indexOf(answer), 1);
    const [low, high] = this.answers
      .slice(place - 1)
      .map((each) => ({ at: Number(each.amountIn), cost: Number(each.amountIn) / Number(each.amountOut) }));
    if (pricing === 'quoted' || !low || !high) return (amountIn * answer.amountOut) / answer.amountIn;
    // On a constant product, what a unit of output costs rises in a straight line with the amount.
    const cost = low.cost + ((high.cost - low.cost) * (Number(amountIn) - low.at)) / (high.at - low.at);
    return truncate(Number(amountIn) / Math.max(cost, Math.min(low.cost, high.cost) / 2));
  }

  call(_: Context, amountIn: bigint): Call {
    return this.covering(amountIn).call;
  }

  /** The smallest answer that covers `amountIn`. */
  private covering(amountIn: bigint): Answer {
    const answer = this.answers.find((each) => each.amountIn + each.amountIn / STRETCH_DIVISOR >= amountIn);
    if (!answer) throw noRoute('it was not asked for so much');
    return answer;
  }
}
