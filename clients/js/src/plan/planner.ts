// Runs the three stages, for a journey or for one part of it.
//
// The source yields tokens, the router swaps them where that is cheapest, and the sink takes them and holds the
// minimum. None of them asks which AMM it has. A simulation then checks the plan.
import { type Address, createNoopSigner, type Instruction } from '@solana/kit';

import { getZapInReceiptDecoder, getZapOutReceiptDecoder } from '../generated/zap/index.js';
import { asRefusal, type Refusal, SimulationError, swapImpossible, unlessRefused } from '../model/error.js';
import { sum } from '../model/integer.js';
import type { Prices } from '../model/price.js';
import type { Swap, VenueId } from '../model/quote.js';
import { DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS } from '../model/request.js';
import { checkBps, Slippage } from '../model/slippage.js';
import { skipped, type Warning } from '../model/warning.js';
import { associatedAccount, TOKEN_PROGRAM, WRAPPED_SOL } from '../chain/addresses.js';
import type { Context } from '../chain/context.js';
import type { Reader } from '../chain/reader.js';
import type { DepositPart } from '../amm/deposit.js';
import type { JupiterState } from '../route/jupiter/state.js';
import type { Valuation } from '../route/market.js';
import { type Routed, Router } from '../route/router.js';
import { type Findings, loadVenues, type Venues } from '../route/venues.js';
import { assemble, type Assembled, type Planning } from './assembly.js';
import { closes, compounds } from './checks.js';
import { nothingToCompound, weighEarnings } from './earnings.js';
import { type Attempt, type Agreed, endsOf, PART_SIZES, type Scope } from './ends.js';
import type { Journey } from './journey.js';
import { transactionOf } from './packing.js';
import { type JourneyPlan, simulatorOf, withTransactions } from './plan.js';
import { prefetch } from './prefetch.js';
import { unitPriceOf } from './priority-fee.js';
import { Quoting } from './quoting.js';
import { fitRouteRent } from './route-rent.js';
import { type Failed, rehearse } from './simulation.js';
import { checkSol, SolShortfall, spendsShareOfSol } from './sol.js';
import type { Inputs } from './source.js';
import { fits, type JourneyTransaction, mostFee } from './transaction.js';
import { countedPrices, type Values } from './valuation.js';

/** What all the plans of one call share: the accounts, Jupiter's few questions, and what simulations have shown. */
export type Session = { reader: Reader; jupiter: JupiterState; findings: Findings };

/** A plan, and what an agreement needs to know of it. */
export type Planned = Pick<Inputs, 'withdrawals' | 'sourceWidth'> & {
  plan: JourneyPlan;
  values: Values;
  /** Of the tokens that count in the cost. */
  prices: Prices;
  /** In lamports, without that of a wrapped SOL account, which the journey closes again. */
  rent: bigint;
  /** Where a withdrawal in parts goes on. */
  nextBin: number | undefined;
  /** How many parts follow the withdrawals, if the journey goes in parts. */
  laterParts: number;
  depositParts: DepositPart[];
  rewards: Address[];
};

type Drafted = Routed<Assembled> & { planning: Planning; venues: Venues; valuation: Valuation };

/** How often a plan is made again: with less SOL, in smaller parts, or after what a simulation showed. */
const MAX_ATTEMPTS = 8;

export function contextOf({ reader }: Session, journey: Journey): Context {
  const { owner, slippageBps = DEFAULT_SLIPPAGE_BPS } = journey;
  return {
    reader,
    owner: typeof owner === 'string' ? createNoopSigner(owner) : owner,
    slippage: new Slippage(checkBps('slippageBps', slippageBps)),
    programAddress: simulatorOf(journey).programAddress,
  };
}

export class Planner {
  private readonly context: Context;
  private readonly attempt: Attempt;

  constructor(
    private readonly session: Session,
    private readonly journey: Journey,
    scope: Scope,
    agreed?: Agreed,
  ) {
    this.context = contextOf(session, journey);
    this.attempt = { context: this.context, journey, scope, agreed, keptLamports: 0n, shrinkings: 0 };
  }

  async run(): Promise<Planned> {
    for (let attempts = 1; ; attempts++) {
      let drafted: Drafted | undefined;
      let failed: Failed;
      try {
        drafted = await this.draft();
        const planned = this.attempt.scope === 'whole' ? await this.estimate(drafted) : undefined;
        if (!planned && (await this.measureRoute(drafted.assembled))) drafted = await this.draft();
        const rehearsed = planned ?? (await this.rehearse(drafted));
        if (!('error' in rehearsed)) return rehearsed;
        failed = rehearsed;
      } catch (error) {
        failed = { error: asRefusal(error), culprit: undefined };
      }
      if (attempts === MAX_ATTEMPTS || !this.adjustTo(failed, drafted))
        throw this.inUsersTerms(failed, drafted);
    }
  }

  /** Without any routing. */
  async isKnownToLeaveInParts(): Promise<boolean> {
    if (!closes(this.journey)) return false;
    return this.context.reader.run(() => {
      prefetch(this.context, this.journey);
      this.context.reader.start(() => unitPriceOf(this.context.reader, this.journey));
      return (unlessRefused(() => endsOf(this.attempt))?.inputs.withdrawals ?? 0) > 1;
    });
  }

  private inUsersTerms({ error, culprit }: Failed, drafted?: Drafted): Refusal {
    const isInSwap = drafted?.assembled.swapSteps.some(
      ({ route, step }) => step.instruction === culprit && !route.isForced,
    );
    if (isInSwap && error instanceof SimulationError && drafted?.planning.inputs.source)
      return swapImpossible(error);
    const isEmpty = ['NothingToWithdraw', 'NothingToDeposit'].includes(error.code);
    return isEmpty && compounds(this.journey) ? nothingToCompound() : error;
  }

  private canShrink(): boolean {
    const { scope, shrinkings } = this.attempt;
    const leavesInParts =
      scope === 'separate'
        ? closes(this.journey)
        : scope === 'part' && this.journey.source.kind === 'position';
    return leavesInParts && shrinkings + 1 < PART_SIZES.length;
  }

  /** Whether another attempt could do better. */
  private adjustTo({ error, culprit }: Failed, drafted?: Drafted): boolean {
    const { attempt, journey } = this;
    const ownPool = drafted?.planning.inputs.source?.pool.address;
    const optional =
      drafted?.assembled.swapSteps.filter(({ route }) => !route.isForced && route.venue !== ownPool) ?? [];
    // Jupiter's figures are only its word, so it is also the suspect when the journey falls short of them.
    const suspect =
      optional.find(({ step }) => step.instruction === culprit) ??
      (culprit && optional.find(({ route }) => route.venue === 'jupiter'));
    if (error instanceof SolShortfall) {
      const canKeepMore = spendsShareOfSol(journey) && attempt.keptLamports < error.held;
      attempt.keptLamports += error.needed - error.held;
      return canKeepMore;
    }
    if (error.code === 'TransactionTooLarge' && this.canShrink()) attempt.shrinkings++;
    else if (suspect) this.skip(suspect.route.venue, error);
    else return false;
    return true;
  }

  private skip(venue: VenueId, error: Refusal): void {
    const { jupiter, findings } = this.session;
    if (venue !== 'jupiter') return void findings.failed.set(venue, error);
    jupiter.stop(error);
    jupiter.routes = [];
  }

  private async draft(): Promise<Drafted> {
    const { context, journey, session, attempt } = this;
    const { version = 0, lookupTables = {}, venues: named = [], maxCostBps = DEFAULT_MAX_COST_BPS } = journey;
    const api = named.find((venue) => venue.kind === 'jupiter')?.api;
    // A page that does not use Jupiter never loads its code.
    const loaded = api && (await import('../route/jupiter/venue.js'));
    const earlier = session.jupiter;
    const canDivide = this.canShrink() || (attempt.scope === 'single' && closes(journey));
    return context.reader.run(() => {
      prefetch(context, journey);
      const computeUnitPrice = unitPriceOf(context.reader, journey);
      const envelope = { payer: context.owner, version, lookupTables, computeUnitPrice };
      const { inputs, destination } = endsOf(attempt);
      const ends = { balances: inputs.balances, source: inputs.source, destination };
      const planning = { context, journey, envelope, inputs, ends };
      const venues = loadVenues(context, named, ends, session.findings);
      const jupiter = loaded && (session.jupiter = new loaded.Jupiter(api, context, ends, earlier));
      const router = new Router(ends, venues, jupiter, {
        agreedPrices: attempt.agreed?.keepsPrices ? attempt.agreed.agreement.limits.prices : undefined,
        maxCostBps,
        assemble: (outcome, hasFewestSwaps) => assemble(planning, outcome, hasFewestSwaps && !canDivide),
      });
      return { planning, venues, ...router.choose() };
    });
  }

  /** The whole of a journey in parts cannot be simulated. */
  private estimate(drafted: Drafted): Promise<Planned> {
    return this.context.reader.run(() => this.weighed(drafted, this.planned(drafted, drafted.assembled)));
  }

  /** Learns what the caller's own route really pays, and returns whether it has. */
  private async measureRoute({ swapSteps, draft }: Assembled): Promise<boolean> {
    const { rates } = this.session.findings;
    const route = swapSteps.find(({ route }) => route.isForced && !rates.has(route.input.mint));
    if (!route) return false;
    const accounts = draft.setup.filter(
      ({ opens }) => opens?.kind === 'tokenAccount' || opens?.kind === 'feeOwnerAccount',
    );
    const start = transactionOf(draft.envelope, [
      ...accounts,
      ...draft.core.slice(0, draft.core.indexOf(route.step) + 1),
    ]);
    if (!fits(start)) return false;
    const rehearsed = await rehearse(simulatorOf(this.journey), start, {
      instruction: route.step.instruction,
      decoder: getZapOutReceiptDecoder(),
    });
    if ('error' in rehearsed) throw rehearsed.error;
    const { offered = 0n, received = 0n } = rehearsed.receipt ?? {};
    if (offered > 0n) rates.set(route.route.input.mint, { amountIn: offered, amountOut: received });
    return offered > 0n;
  }

  /** Simulates the first transaction. If that is the deposit, its limits follow from its real receipt. */
  private async rehearse(drafted: Drafted): Promise<Planned | Failed> {
    const { context } = this;
    let { assembled } = drafted;
    // A wallet that is short is told so before a simulation can fail on it.
    this.planned(drafted, assembled);
    const [first, ...later] = assembled.transactions as [JourneyTransaction];
    const { deposit } = assembled;
    const probe =
      later.length === 0 && deposit?.probe
        ? { instruction: deposit.probe.instruction, decoder: getZapInReceiptDecoder() }
        : undefined;
    const instructions = first.instructions.map((each): Instruction =>
      probe && each === deposit?.steps[0]?.instruction ? probe.instruction : each,
    );
    const rehearsed = await rehearse(simulatorOf(this.journey), { ...first, instructions }, probe);
    if ('error' in rehearsed) return rehearsed;

    const { receipt, fitted } = rehearsed;
    return context.reader.run(() => {
      if (receipt) assembled = drafted.assembled.withReceipt(receipt);
      const { transactions } = assembled;
      const planned = this.weighed(drafted, this.planned(drafted, assembled));
      planned.plan.quote.isEstimate ||= Boolean(deposit && !deposit.isExact && !receipt);

      // A receipt far from its prediction can need other accounts, and then the simulation's units do not apply.
      const isAsSimulated =
        transactions.length === later.length + 1 &&
        transactions[0]?.instructions.length === instructions.length;
      const { computeUnits, computeUnitPrice } = fitted;
      const limited = transactions.map((each, index) =>
        index === 0 && isAsSimulated ? { ...each, computeUnits, computeUnitPrice } : each,
      );
      const plan = withTransactions(planned.plan, limited);
      return {
        ...planned,
        plan: isAsSimulated && later.length === 0 ? fitRouteRent(plan, rehearsed.logs) : plan,
      };
    });
  }

  private weighed({ planning }: Drafted, planned: Planned): Planned {
    if (!this.attempt.agreed) weighEarnings(this.journey, planning, planned.plan.quote);
    return planned;
  }

  private planned(drafted: Drafted, assembled: Assembled): Planned {
    const { journey, attempt } = this;
    const { planning, valuation } = drafted;
    const { withdrawals, sourceWidth } = planning.inputs;
    const { transactions, swaps, deposit } = assembled;
    const quoting = new Quoting(planning, assembled, valuation);
    const quote = quoting.quote([
      ...drafted.venues.warnings,
      ...drafted.warnings,
      ...this.aboutJupiter(swaps),
    ]);
    const depositParts = deposit?.parts ?? [];
    const laterParts = deposit && !depositParts[0] ? 1 : Math.sign(swaps.length) + depositParts.length;
    if (attempt.scope === 'whole') {
      quote.partsLeft = Math.max(withdrawals + laterParts - 1, 0);
      // Each slice may need a transaction of set-up too.
      quote.sol.networkFees += mostFee(planning.envelope) * BigInt(quote.partsLeft + depositParts.length + 1);
    }
    checkSol(planning, assembled, quote, attempt.keptLamports);

    const wrappedSol = associatedAccount(this.context.owner.address, WRAPPED_SOL, TOKEN_PROGRAM);
    const opened = transactions.flatMap(({ opens }) => opens).filter(({ address }) => address !== wrappedSol);
    return {
      ...{ withdrawals, sourceWidth, laterParts, depositParts, values: quoting.values },
      plan: { journey, transactions, quote },
      prices: countedPrices(planning.ends, swaps, valuation),
      rent: sum(opened.map(({ rent }) => rent)),
      nextBin: planning.ends.source?.planned.nextBin,
      rewards: planning.ends.balances.flatMap(({ token, isReward }) => (isReward ? token.mint : [])),
    };
  }

  /** Why it was named and is not used. */
  private aboutJupiter(swaps: readonly Swap[]): Warning[] {
    const { error } = this.session.jupiter;
    const isNamed = this.journey.venues?.some(({ kind }) => kind === 'jupiter');
    return isNamed && error && swaps.every(({ venue }) => venue !== 'jupiter')
      ? [skipped('jupiter', error)]
      : [];
  }
}
