// Jupiter's API as a venue. It gets few calls, and nothing that it answers is trusted.
import type { Address } from '@solana/kit';

import { MAX_ACCOUNTS } from '../../model/compute.js';
import { caught, PlanError, routeOverlaps, unlessRefused } from '../../model/error.js';
import { distance } from '../../model/integer.js';
import { isSamePair, type Pair } from '../../model/pair.js';
import { DEFAULT_SLIPPAGE_BPS } from '../../model/request.js';
import { lists } from '../../model/step.js';
import { type Context, walletOf } from '../../chain/context.js';
import { lookupTable } from '../../chain/lookup-table.js';
import { reasonOf } from '../../chain/text.js';
import { asTokenAccount, loadToken, type Token, wantTokens } from '../../chain/token.js';
import { type Endpoints, poolsOf } from '../endpoints.js';
import { type Direction, type SwapInstruction, swapInstruction } from '../index.js';
import type { Market } from '../market.js';
import type { Router } from '../router.js';
import { type Answer, Answers } from './answers.js';
import { routeStep } from './given.js';
import type { JupiterApi, JupiterRoute, RouteQuery } from './index.js';
import { askForPrices } from './prices.js';
import { withRent, writtenBy } from './rent.js';
import { unreachable } from './response.js';
import { roomFor } from './room.js';
import { JupiterState } from './state.js';
import { Survey } from './survey.js';
import { verifyRoute } from './verify.js';

/** An answer serves amounts within a thousandth of its own as well as a new one would. */
const NEAR_DIVISOR = 1_000n;

export class Jupiter extends JupiterState {
  /** A lower limit on accounts, once a route has had too many bytes. */
  private shorter = Infinity;
  /** The pools and the position that the journey changes, each with its AMM's name in the API. */
  private readonly taken = new Map<Address, string>();

  /** It carries on from `earlier`, and leaves that as it is. */
  constructor(
    private readonly api: JupiterApi,
    private readonly context: Context,
    private readonly ends: Endpoints,
    earlier: JupiterState,
  ) {
    super();
    const { callsLeft, priceCallsLeft, hasFailed, error, pairs, excluded } = earlier;
    Object.assign(this, { callsLeft, priceCallsLeft, hasFailed, error, pairs, excluded });
    this.routes = earlier.routes.map(
      (route) => new Answers(route.input, route.output, route.answers, route.rateBack, route.uncrossed),
    );
    const { source } = ends;
    for (const pool of poolsOf(ends)) this.taken.set(pool.address, pool.label);
    if (source) this.taken.set(source.planned.position, source.pool.label);
  }

  /** Has `survey` ask for two thirds of the accounts that the longest route lists. The answers so far stand if it finds nothing. */
  withShorterRoutes(survey: () => void): void {
    const { error } = this;
    const routes = this.routes.splice(0);
    if (routes.length === 0) return;
    const lengthOf = (route: Answers): number =>
      new Set(route.covering(0n).swap.step.instruction.accounts?.map(({ address }) => address)).size;
    const longest = Math.max(...routes.map(lengthOf));
    this.shorter = Math.floor((longest * 2) / 3);
    survey();
    if (this.routes.length > 0) return;
    this.routes.push(...routes);
    this.error = error;
    this.shorter = Infinity;
  }

  surveyFor<Plan>(router: Router<Plan>): Survey<Plan> {
    return new Survey(router, this);
  }

  askForPrices(pools: readonly Market[]): void {
    askForPrices(this, this.ends, pools);
  }

  markets(): Market[] {
    return [
      ...this.routes
        .map((route) => route.market())
        .filter((market) => !this.pairs.some(({ mints }) => isSamePair(mints, market.mints))),
      ...this.pairs.flatMap(({ market }) => market ?? []),
    ];
  }

  /** For `amount` of A. The route never runs, so only its amounts are read, and a failure only costs the price. */
  pays({ a: inputMint, b: outputMint }: Pair<Address>, amount: bigint): bigint | undefined {
    if (this.callsLeft === 0 || amount === 0n) return undefined;
    this.callsLeft--;
    const limits = { slippageBps: DEFAULT_SLIPPAGE_BPS, maxAccounts: MAX_ACCOUNTS, excludeDexes: [] };
    return unlessRefused(() => this.call({ inputMint, outputMint, amount, ...limits }).route.amountOut);
  }

  /** Returns whether there is a new answer. */
  ask(direction: Direction, amount: bigint): boolean {
    const { input, output } = direction;
    const route =
      this.routes.find((known) => known.input.mint === input.mint && known.output.mint === output.mint) ??
      new Answers(input, output);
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
      this.excluded = [...this.excluded, label];
      return this.ask(direction, amount);
    }
    if (!['RouteOverlaps', 'JupiterNoRoute'].includes(answer.code)) this.stop(answer);
    return false;
  }

  /** `created` are the mints whose accounts the route needs. */
  private call(question: Omit<RouteQuery, 'taker'>): { route: JupiterRoute; created: Address[] } {
    const { reader, owner } = this.context;
    const query = { taker: owner.address, ...question };
    const route = reader.answer(`route ${Object.values(query).join()}`, () =>
      this.api.route(query, reader.client.abortSignal).catch((error: unknown) => {
        throw error instanceof PlanError ? error : unreachable(reasonOf(error));
      }),
    );
    return { route, created: verifyRoute(route, query) };
  }

  private fetch(direction: Direction, amountIn: bigint): Answer {
    const { context } = this;
    const maxAccounts = Math.min(roomFor(context, this.ends, direction), this.shorter);
    const mints = { inputMint: direction.input.mint, outputMint: direction.output.mint };
    const limits = { slippageBps: context.slippage.bps, maxAccounts, excludeDexes: [...this.excluded] };
    const { route, created } = this.call({ ...mints, amount: amountIn, ...limits });
    const step = routeStep(route.instruction);
    // Its price would rest on a state that the journey changes.
    const shared = [...this.taken.keys()].find((account) => lists(step, account));
    if (shared) throw routeOverlaps(shared);
    const { amountOut, priceImpactPpm: ppm = 0 } = route;
    const swap = {
      ...swapInstruction(step),
      ...inspect(context, [direction.input, direction.output], route, created),
    };
    swap.step = withRent(context, step, [...swap.accounts, direction.input, direction.output]);
    return { amountIn, amountOut, priceImpact: ppm > 0 && ppm < 1e6 ? ppm / 1e6 : undefined, swap };
  }
}

/** Reads what the route may write to, its lookup tables, and the mints that it needs accounts for. */
function inspect(
  context: Context,
  ends: Token[],
  route: JupiterRoute,
  created: Address[],
): Pick<SwapInstruction, 'pools' | 'otherTokenAccounts' | 'accounts' | 'lookupTables'> {
  const { reader, owner } = context;
  const written = writtenBy(route.instruction);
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
