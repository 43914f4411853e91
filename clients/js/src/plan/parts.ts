// The next part of a journey that no one transaction holds.
//
// The tokens pass through the wallet: first all withdrawals, then the swap, then the deposits. So only the surplus of
// the whole is swapped, and never against the journey's own liquidity.
import type { Address } from '@solana/kit';

import { asRefusal, PlanError } from '../model/error.js';
import { excess, sum } from '../model/integer.js';
import { SIDES } from '../model/pair.js';
import { worthOf } from '../model/price.js';
import { type Amount, amountOf, type Quote } from '../model/quote.js';
import { EVERY_BIN, union } from '../model/range.js';
import type { Bins, Sink, Source, Withdrawal } from '../model/request.js';
import { WHOLE_BPS } from '../model/slippage.js';
import type { Warning } from '../model/warning.js';
import { associatedAccount, TOKEN_PROGRAM, WRAPPED_SOL } from '../chain/addresses.js';
import type { Context } from '../chain/context.js';
import type { DepositPart } from '../amm/deposit.js';
import { fingerprint, loadPool } from '../amm/index.js';
import { mintsOf } from '../amm/pool.js';
import type { Venue } from '../route/venues.js';
import {
  type Agreement,
  costBpsWith,
  type PendingPart,
  withPendingBooked,
  sharesOf,
  slippageFor,
  type NextPart,
  limitsOf,
  walletBalances,
} from './agreement.js';
import { MAX_SWAP_PARTS } from './assembly.js';
import { checkCost } from './checks.js';
import { keepsSolWrapped, type Scope } from './ends.js';
import type { Journey } from './journey.js';
import type { JourneyPlan } from './plan.js';
import { contextOf, type Planned, Planner, type Session } from './planner.js';
import { prefetch } from './prefetch.js';

/** A part, before it is held to the agreement. */
type Part = { journey: Journey; next: NextPart; laterParts: number };

/** A smaller share of the journey is left to the deposits' own swaps. */
const LEAST_SWAPPED = 1e-4;
const CANNOT_SWAP = ['InsufficientLiquidity', 'PoolNotActive'];
const FINISHED: NextPart = { kind: 'finished' };
/** The first quote has said all that there is to say about the range. */
const ABOUT_THE_RANGE = ['PositionGrows', 'LeavesInParts', 'RangeFarFromPrice', 'UnrefundableRent'];

export class Parts {
  private readonly context: Context;

  constructor(
    private readonly session: Session,
    private readonly journey: Journey,
    private agreement: Agreement,
  ) {
    this.context = contextOf(session, journey);
  }

  async next(): Promise<JourneyPlan> {
    const { context, agreement } = this;
    this.agreement = await context.reader.run(() => {
      prefetch(context, { ...this.template(), agreement });
      return withPendingBooked(context, agreement);
    });
    const rest = this.agreement.isReopened ? await this.requote() : undefined;
    const plan = await this.part();
    return rest && plan.quote.partsLeft > 0 ? withWhole(plan, rest) : plan;
  }

  private async part(): Promise<JourneyPlan> {
    const { nextPart, carried } = this.agreement;
    const { sink, source } = this.journey;
    if (nextPart.kind === 'withdraw' && source.kind === 'position')
      return this.withdraw(source, nextPart.fromBin);
    if (nextPart.kind === 'swap' && sink.kind === 'token')
      return this.swap(
        carried.filter(({ mint }) => mint !== sink.mint),
        sink.mint,
        FINISHED,
        0,
      );
    if (nextPart.kind === 'swap') return this.balance();
    if (nextPart.kind === 'deposit') return this.deposit();
    return this.fill(nextPart.kind === 'fill' ? nextPart.parts : []);
  }

  /** A withdrawal breaks no quote, so the new one waits until the tokens are out. Deposits are quoted one by one. */
  private async requote(): Promise<Quote | undefined> {
    const { nextPart, carried, limits: earlier } = this.agreement;
    if (nextPart.kind === 'withdraw' || nextPart.kind === 'finished') return undefined;
    const journey = nextPart.kind === 'fill' ? (await this.depositPart(nextPart.parts)).journey : this.rest();
    const quoted = await this.plan(journey, 'whole', 0);
    checkCost(journey, quoted.plan.quote.cost);
    const limits = limitsOf(quoted, worthOf(quoted.prices, carried), this.context.slippage, earlier);
    this.agreement = { ...this.agreement, limits, isReopened: false };
    return nextPart.kind === 'swap' ? quoted.plan.quote : undefined;
  }

  private async withdraw(withdrawal: Withdrawal, fromBin: number): Promise<JourneyPlan> {
    const { laterParts, targetPool, dividedRange } = this.agreement.itinerary;
    // A close empties its bins, so it always starts from the lowest that is left.
    const { lowest, highest } = withdrawal.bins ?? EVERY_BIN;
    const bins = withdrawal.closes ? undefined : { lowest: Math.max(fromBin, lowest), highest };
    const source: Source = { ...withdrawal, kind: 'position', bins };
    const journey: Journey = { ...this.journey, source, sink: { kind: 'bothTokens' }, venues: [] };
    const planned = await this.plan(journey, 'part', laterParts);
    const after: NextPart = {
      kind: laterParts === 0 ? 'finished' : targetPool && !dividedRange ? 'deposit' : 'swap',
    };
    const next: NextPart =
      planned.nextBin === undefined ? after : { kind: 'withdraw', fromBin: planned.nextBin };
    return this.finish(planned, { journey, next, laterParts }, 0);
  }

  private deposit(): Promise<JourneyPlan> {
    return this.held({ journey: this.rest(), next: FINISHED, laterParts: 0 });
  }

  /** Swaps towards the ratio of a divided deposit, for one of the pool's tokens at a time. */
  private async balance(): Promise<JourneyPlan> {
    const { plan, values, depositParts: parts } = await this.plan(this.rest(), 'whole', 0);
    // The first quote filled so little of its range that one transaction holds it.
    if (parts.length === 0) return this.deposit();
    const { prices } = this.agreement.limits;
    const total = (mint: Address, end: 'input' | 'output'): bigint =>
      sum(plan.quote.swaps.map((swap) => (swap[end].mint === mint ? swap[end].amount : 0n)));
    const net = (end: 'input' | 'output', other: 'input' | 'output'): Amount[] =>
      [...prices.keys()].map((mint) => ({ mint, amount: excess(total(mint, end), total(mint, other)) }));
    const sold = net('input', 'output');
    const bought = net('output', 'input').filter(
      (each) => worthOf(prices, [each]) > values.goingIn * LEAST_SWAPPED,
    );

    const [first] = bought;
    if (!first) return this.fill(parts);
    const next: NextPart = bought.length > 1 ? { kind: 'swap' } : { kind: 'fill', parts };
    const inputs = sharesOf(sold, worthOf(prices, [first]) / worthOf(prices, bought));
    return this.swap(inputs, first.mint, next, parts.length + bought.length - 1);
  }

  private async swap(
    inputs: readonly Amount[],
    mint: Address,
    after: NextPart,
    later: number,
  ): Promise<JourneyPlan> {
    const template = this.template();
    const venues = [...poolVenue(this.agreement.itinerary.targetPool), ...(template.venues ?? [])];
    for (let parts = 1; ; parts *= 2) {
      const source = wallet(sharesOf(inputs, 1 / parts));
      const journey: Journey = { ...template, venues, source, sink: { kind: 'token', mint } };
      try {
        return await this.held({
          journey,
          next: parts === 1 ? after : { kind: 'swap' },
          laterParts: later + parts - 1,
        });
      } catch (error) {
        if (asRefusal(error).code !== 'TransactionTooLarge' || parts >= MAX_SWAP_PARTS) throw error;
      }
    }
  }

  /** The part at the price evens its two sides with a small swap, if the pool can make one. */
  private async fill(parts: readonly DepositPart[]): Promise<JourneyPlan> {
    const part = await this.depositPart(parts);
    try {
      return await this.held(part);
    } catch (error) {
      const { sink } = part.journey;
      if (!CANNOT_SWAP.includes(asRefusal(error).code) || sink.kind !== 'position') throw error;
      return this.held({ ...part, journey: { ...part.journey, sink: { ...sink, swaps: false } } });
    }
  }

  /** The first of `parts`, with its share of what they all are to get. */
  private async depositPart(parts: readonly DepositPart[]): Promise<Part> {
    const { reader } = this.context;
    const { carried, itinerary } = this.agreement;
    const [first, ...later] = parts;
    const { sink, ...rest } = this.rest();
    const pool = itinerary.targetPool;
    if (!first || !pool || sink.kind !== 'position')
      throw new PlanError('JourneyFinished', 'Every part of this journey has landed');
    const mints = await reader.run(() => mintsOf(loadPool(reader, pool, this.context.owner.address)));
    const funds = SIDES.flatMap((side) => {
      const left = parts.reduce((total, { shares }) => total + shares[side], 0);
      return sharesOf(
        [{ mint: mints[side], amount: amountOf(carried, mints[side]) }],
        first.shares[side] / left || 0,
      );
    });
    const deposit: Sink = { ...sink, bins: { kind: 'fixed', ...first.bins }, strategy: first.strategy };
    return {
      journey: { ...rest, source: wallet(funds), sink: deposit, venues: [] },
      next: later[0] ? { kind: 'fill', parts: later } : FINISHED,
      laterParts: later.length,
    };
  }

  /** Plans the part with no more slippage than the first quote has left. */
  private async held(part: Part): Promise<JourneyPlan> {
    const { limits, carried } = this.agreement;
    const { slippage } = this.context;
    const { journey, laterParts } = part;
    let planned = await this.plan(journey, 'part', laterParts);
    // Deposits cannot be measured afterwards, so they share what is left evenly.
    const atRisk =
      planned.plan.quote.deposited && laterParts > 0
        ? worthOf(limits.prices, carried)
        : planned.values.comingOut;
    // A quoted gain is made by all the swap parts together.
    const allowance = part.next.kind === 'swap' ? Math.max(limits.allowance, 0) : limits.allowance;
    const slippageBps = slippageFor({ ...limits, allowance }, planned, atRisk, slippage);
    if (slippageBps < slippage.bps)
      planned = await this.plan({ ...journey, slippageBps }, 'part', laterParts);
    return this.finish(planned, part, (planned.values.comingOut * slippageBps) / WHOLE_BPS);
  }

  private finish(planned: Planned, { next, laterParts }: Part, slack: number): Promise<JourneyPlan> {
    const { context } = this;
    const { reader, owner } = context;
    const { limits } = this.agreement;
    const { plan, values, rent } = planned;
    const { withdrawn, deposited, minimum, spent, partsLeft, warnings } = plan.quote;
    const position = withdrawn?.position ?? deposited?.position;
    return reader.run(() => {
      const pending: PendingPart = {
        ...{ next, spent, slack, rent, goingIn: values.goingIn, comingOut: values.comingOut },
        proof: position ? { position, fingerprint: fingerprint(reader, position) } : (minimum[0] as Amount),
        balances: walletBalances(context, limits.prices),
        lamports: reader.lamports(owner.address),
        isCarried: laterParts > 0 && !deposited,
      };
      const agreement = { ...this.agreement, pending };
      const quote = {
        ...plan.quote,
        partsLeft: partsLeft + laterParts,
        costSoFarBps: costBpsWith(limits, planned),
        warnings: warnings.filter((each) => this.isNews(each)),
      };
      return { ...plan, quote, agreement, journey: { ...this.journey, agreement } };
    });
  }

  private isNews(warning: Warning): boolean {
    const { sourcePool, targetPool, unwrapsSol } = this.agreement.itinerary;
    // The user named no such venue.
    if (warning.code === 'VenueSkipped') return warning.venue !== sourcePool && warning.venue !== targetPool;
    if (warning.code === 'StaysWrapped') return !unwrapsSol && !this.journey.unwrapsSol;
    return !ABOUT_THE_RANGE.includes(warning.code);
  }

  /** All that the wallet carries, into the journey's sink. */
  private rest(): Journey {
    const { carried, itinerary } = this.agreement;
    const { sink } = this.journey;
    const source = wallet(carried.filter(({ mint }) => sink.kind !== 'token' || mint !== sink.mint));
    if (sink.kind !== 'position') return { ...this.template(), source };
    const bins: Bins | undefined = itinerary.dividedRange
      ? { kind: 'fixed', ...itinerary.dividedRange }
      : sink.bins;
    return { ...this.template(), source, sink: { ...sink, pool: itinerary.targetPool, bins } };
  }

  /** The journey, with the pool that it has left as a venue. */
  private template(): Journey {
    const { journey, agreement } = this;
    return { ...journey, venues: [...poolVenue(agreement.itinerary.sourcePool), ...(journey.venues ?? [])] };
  }

  private plan(journey: Journey, scope: Scope, laterParts: number): Promise<Planned> {
    const { agreement } = this;
    // A withdrawal is valued at the first quote's prices even if the rest is to be quoted anew.
    const agreed = { agreement, laterParts, keepsPrices: !(agreement.isReopened && scope === 'whole') };
    const unwrapsSol = !keepsSolWrapped(agreed) && (journey.unwrapsSol || agreement.itinerary.unwrapsSol);
    return new Planner(this.session, { ...journey, unwrapsSol }, scope, agreed).run();
  }
}

export function agree(session: Session, journey: Journey, whole: Planned): Promise<Agreement> {
  const { reader, owner, slippage } = contextOf(session, journey);
  const { depositParts, prices, values, sourceWidth, rewards, laterParts } = whole;
  const { withdrawn, deposited, spent } = whole.plan.quote;
  const wrappedSol = associatedAccount(owner.address, WRAPPED_SOL, TOKEN_PROGRAM);
  return reader.run(() => ({
    limits: limitsOf(whole, values.goingIn, slippage),
    nextPart: withdrawn ? { kind: 'withdraw', fromBin: -Infinity } : { kind: 'swap' },
    carried: spent,
    itinerary: {
      ...{ sourcePool: withdrawn?.pool, sourceWidth, targetPool: deposited?.pool, rewards, laterParts },
      dividedRange: depositParts[0] && depositParts.map(({ bins }) => bins).reduce(union),
      unwrapsSol: prices.has(WRAPPED_SOL) && !reader.find(wrappedSol),
    },
  }));
}

/** What a user decides on is the whole's. */
export function withWhole(first: JourneyPlan, whole: Quote): JourneyPlan {
  const own = first.quote.warnings.filter(({ code }) => whole.warnings.every((other) => other.code !== code));
  const { cost, prices, warnings } = whole;
  return { ...first, quote: { ...first.quote, cost, prices, warnings: [...warnings, ...own], whole } };
}

function poolVenue(address: Address | undefined): Venue[] {
  return address ? [{ kind: 'pool', address }] : [];
}

function wallet(amounts: readonly Amount[]): Source {
  return { kind: 'wallet', funds: amounts.filter(({ amount }) => amount > 0n) };
}
