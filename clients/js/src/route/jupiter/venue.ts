// Jupiter's API as a venue. It gets few calls, and nothing that it answers is trusted.
import { type Address, isWritableRole } from '@solana/kit';

import { MAX_ACCOUNTS } from '../../model/compute.js';
import { caught, PlanError, type Refusal, routeOverlaps } from '../../model/error.js';
import { distance, truncate } from '../../model/integer.js';
import { lists, type Step } from '../../model/step.js';
import { type Context, walletOf } from '../../chain/context.js';
import { lookupTable } from '../../chain/lookup-table.js';
import { reasonOf } from '../../chain/text.js';
import { asTokenAccount, loadToken, type Token, wantTokens } from '../../chain/token.js';
import { allSteps } from '../../amm/withdrawal.js';
import { type Endpoints, poolsOf } from '../endpoints.js';
import { type Direction, type Pricing, type Route, type SwapInstruction, swapInstruction } from '../index.js';
import { type Rate, routeStep } from './given.js';
import type { JupiterApi, JupiterRoute, RouteQuery } from './index.js';
import { noRoute, unreachable } from './response.js';
import { verifyRoute } from './verify.js';

type Answer = Rate & { swap: SwapInstruction };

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
  readonly routes: Answers[];
  private readonly excluded: string[];

  /** What the rest of the journey leaves to a route. */
  private maxAccounts: number;
  /** The pools and the position that the journey changes, each with its AMM's name in the API. */
  private readonly taken = new Map<Address, string>();

  /** It carries on from `earlier`, and leaves that as it is. */
  constructor(
    private readonly api: JupiterApi,
    private readonly context: Context,
    ends: Endpoints,
    earlier?: Jupiter,
  ) {
    this.callsLeft = earlier?.callsLeft ?? MAX_CALLS;
    this.error = earlier?.error;
    this.routes =
      earlier?.routes.map(({ input, output, answers }) => new Answers(input, output, answers)) ?? [];
    this.excluded = [...(earlier?.excluded ?? [])];

    const { source, destination } = ends;
    const listed = distinctAccounts(allSteps(source?.planned, false));
    listed.delete(context.owner.address);
    const used = ZAP_ACCOUNTS + listed.size + (destination.target ? DEPOSIT_ACCOUNTS : 0);
    this.maxAccounts = Math.max(MAX_ACCOUNTS - used, 1);
    for (const pool of poolsOf(ends)) this.taken.set(pool.address, pool.label);
    if (source) this.taken.set(source.planned.position, source.pool.label);
  }

  /** After one of its routes has failed in a simulation. */
  giveUp(error: Refusal): void {
    [this.error, this.callsLeft, this.routes.length] = [error, 0, 0];
  }

  /** Has `survey` ask for two thirds of the accounts that the longest route lists. The answers so far stand if it finds nothing. */
  withShorterRoutes(survey: () => void): void {
    const { error, maxAccounts } = this;
    const routes = this.routes.splice(0);
    if (routes.length === 0) return;
    const longest = Math.max(
      ...routes.map((route) => distinctAccounts([route.instruction(this.context, 0n).step]).size),
    );
    this.maxAccounts = Math.min(Math.floor((longest * 2) / 3), maxAccounts);
    survey();
    if (this.routes.length > 0) return;
    this.routes.push(...routes);
    [this.error, this.maxAccounts] = [error, maxAccounts];
  }

  /** With one route and calls to spare, asks for a smaller amount too. */
  sound(): void {
    const [route, otherRoute] = this.routes;
    const [answer, otherAnswer] = route?.answers ?? [];
    if (route && answer && !otherRoute && !otherAnswer && this.callsLeft > 1)
      this.ask(route, answer.amountIn / SOUNDING_DIVISOR);
  }

  /** Returns whether there is a new answer. */
  ask(direction: Direction, amount: bigint): boolean {
    const { input, output } = direction;
    const route =
      this.routes.find((known) => known.input.mint === input.mint && known.output.mint === output.mint) ??
      new Answers(input, output, []);
    const isNear = ({ amountIn }: Answer): boolean => distance(amountIn, amount) <= amount / NEAR_DIVISOR;
    if (amount === 0n || this.callsLeft === 0 || route.answers.some(isNear)) return false;
    this.callsLeft--;
    const answer = caught(() => this.fetch(direction, amount));
    if (!(answer instanceof Error)) {
      if (!this.routes.includes(route)) this.routes.push(route);
      route.answers = [...route.answers, answer].sort((one, other) => Number(one.amountIn - other.amountIn));
      return true;
    }
    this.error ??= answer;
    // Later routes avoid the AMM that the shared account belongs to.
    const label = answer.code === 'RouteOverlaps' && answer.account && this.taken.get(answer.account);
    if (label && !this.excluded.includes(label)) {
      this.excluded.push(label);
      return this.ask(direction, amount);
    }
    // Asking again would meet the same failure, or wait for another time-out.
    if (!['RouteOverlaps', 'JupiterNoRoute'].includes(answer.code))
      [this.callsLeft, this.error] = [0, answer];
    return false;
  }

  private fetch({ input, output }: Direction, amount: bigint): Answer {
    const { reader, owner, slippage } = this.context;
    const query: RouteQuery = {
      taker: owner.address,
      inputMint: input.mint,
      outputMint: output.mint,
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
    const [created, swap] = [verifyRoute(route, query), swapInstruction(routeStep(route.instruction))];
    // Its price would rest on a state that the journey changes.
    const shared = [...this.taken.keys()].find((account) => lists(swap.step, account));
    if (shared) throw routeOverlaps(shared);
    return {
      amountIn: amount,
      amountOut: route.amountOut,
      swap: { ...swap, ...inspect(this.context, [input, output], route, created) },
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
): Pick<SwapInstruction, 'pools' | 'otherTokenAccounts' | 'accounts' | 'lookupTables'> {
  const { reader, owner } = context;
  const written = [
    ...new Set(
      route.instruction.accounts?.filter(({ role }) => isWritableRole(role)).map(({ address }) => address),
    ),
  ];
  const tables = Object.keys(route.lookupTables) as Address[];
  reader.want([...written, ...tables]);
  wantTokens(reader, created);
  const isOtherAccount = (address: Address): boolean => {
    const account = asTokenAccount(reader.find(address));
    return (
      account?.owner === owner.address &&
      account.amount > 0n &&
      !ends.some((token) => walletOf(context, token) === address)
    );
  };
  return {
    pools: written.filter((address) => reader.find(address) && !asTokenAccount(reader.find(address))),
    otherTokenAccounts: written.filter(isOtherAccount),
    accounts: created
      .map((mint) => loadToken(reader, mint))
      .filter((token) => written.includes(walletOf(context, token))),
    // A table's contents decide which accounts a transaction names, so they come from the chain.
    lookupTables: Object.fromEntries(tables.map((key) => [key, lookupTable(reader, key) ?? []])),
  };
}

/** One direction's answers, by rising amount. */
class Answers implements Route {
  readonly venue = 'jupiter';

  constructor(
    readonly input: Token,
    readonly output: Token,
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

  instruction(_: Context, amountIn: bigint): SwapInstruction {
    return this.covering(amountIn).swap;
  }

  /** The smallest answer that covers `amountIn`. */
  private covering(amountIn: bigint): Answer {
    const answer = this.answers.find((each) => each.amountIn + each.amountIn / STRETCH_DIVISOR >= amountIn);
    if (!answer) throw noRoute('it was not asked for so much');
    return answer;
  }
}
