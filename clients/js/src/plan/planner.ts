// From what a user asks for to transactions that are ready to sign.
//
// Every journey is three stages. The source yields tokens, the router swaps them where that is cheapest, and the
// sink takes them and holds the minimum. None of them asks which AMM it has. A simulation then checks the plan.
import { createNoopSigner, generateKeyPairSigner, type Instruction } from '@solana/kit';

import { getZapInReceiptDecoder, getZapOutReceiptDecoder } from '../generated/zap/index.js';
import { asRefusal, type Refusal, SimulationError, swapImpossible } from '../model/error.js';
import type { Quote, VenueId } from '../model/quote.js';
import { DEFAULT_MAX_COST_BPS, DEFAULT_SLIPPAGE_BPS } from '../model/request.js';
import { checkBps, Slippage } from '../model/slippage.js';
import { skipped } from '../model/warning.js';
import type { Context } from '../chain/context.js';
import { Reader } from '../chain/reader.js';
import { Jupiter } from '../route/jupiter/venue.js';
import type { Valuation } from '../route/market.js';
import { type Routed, Router } from '../route/router.js';
import { type Findings, loadVenues, type Venues } from '../route/venues.js';
import { assemble, type Assembled, type Stages } from './assembly.js';
import { checkCost, checkRequest, compounds, maySwap } from './checks.js';
import { nothingToCompound, weighEarnings } from './earnings.js';
import { type Adjustments, endsOf, PART_SIZES, prefetch } from './ends.js';
import type { Journey } from './journey.js';
import { transactionOf } from './packing.js';
import { type JourneyPlan, simulatorOf, withTransactions } from './plan.js';
import { unitPriceOf } from './priority-fee.js';
import { Quoting } from './quoting.js';
import { fitRouteRent } from './route-rent.js';
import { type Failed, rehearse, type Simulator } from './simulation.js';
import { settleSol, SolShortfall, spendsShareOfSol } from './sol.js';
import { fits, type JourneyTransaction } from './transaction.js';

type Drafted = Routed<Assembled> & { stages: Stages; venues: Venues; valuation: Valuation };

/** How often a plan is made again: with less SOL, in smaller parts, or after what a simulation showed. */
const MAX_ATTEMPTS = 8;

/** It only reads and simulates. If the quote has `partsLeft`, send the plan and then plan its journey again. */
export async function planJourney(journey: Journey): Promise<JourneyPlan> {
  checkRequest(journey);
  const { sink } = journey;
  const needsKey = sink.kind === 'position' && !sink.position;
  return new Planner(
    needsKey ? { ...journey, sink: { ...sink, position: await generateKeyPairSigner() } } : journey,
  ).plan();
}

class Planner {
  private readonly context: Context;
  private readonly simulator: Simulator;
  private readonly adjustments: Adjustments = { keptLamports: 0n, shrinkings: 0 };
  private readonly findings: Findings = { failed: new Map(), rates: new Map() };
  private jupiter: Jupiter | undefined;

  constructor(private readonly journey: Journey) {
    const { rpc, owner, slippageBps = DEFAULT_SLIPPAGE_BPS, abortSignal } = journey;
    this.simulator = simulatorOf(journey);
    this.context = {
      reader: new Reader(rpc, abortSignal),
      owner: typeof owner === 'string' ? createNoopSigner(owner) : owner,
      slippage: new Slippage(checkBps('slippageBps', slippageBps)),
      programAddress: this.simulator.programAddress,
    };
  }

  async plan(): Promise<JourneyPlan> {
    for (let attempts = 1; ; attempts++) {
      let drafted: Drafted | undefined;
      let failed: Failed;
      try {
        drafted = await this.draft();
        if (await this.measureRoute(drafted.assembled)) drafted = await this.draft();
        const rehearsed = await this.rehearse(drafted);
        if (!('error' in rehearsed)) return rehearsed;
        failed = rehearsed;
      } catch (error) {
        failed = { error: asRefusal(error), culprit: undefined };
      }
      if (attempts === MAX_ATTEMPTS || !this.adjustTo(failed, drafted))
        throw this.inUsersTerms(failed, drafted);
    }
  }

  private inUsersTerms({ error, culprit }: Failed, drafted?: Drafted): Refusal {
    const isInSwap = drafted?.assembled.swapSteps.some(
      ({ route, step }) => step.instruction === culprit && !route.isForced,
    );
    if (isInSwap && error instanceof SimulationError && drafted?.stages.inputs.source)
      return swapImpossible(error);
    const isEmpty = ['NothingToWithdraw', 'NothingToDeposit'].includes(error.code);
    return isEmpty && compounds(this.journey) ? nothingToCompound() : error;
  }

  private canShrink(): boolean {
    const { source } = this.journey;
    return (
      this.adjustments.shrinkings + 1 < PART_SIZES.length &&
      source.kind === 'position' &&
      Boolean(source.closes)
    );
  }

  /** Whether another attempt could do better. */
  private adjustTo({ error, culprit }: Failed, drafted?: Drafted): boolean {
    const { adjustments, journey } = this;
    const ownPool = drafted?.stages.inputs.source?.pool.address;
    const optional =
      drafted?.assembled.swapSteps.filter(({ route }) => !route.isForced && route.venue !== ownPool) ?? [];
    // Jupiter's figures are only its word, so it is also the suspect when the journey falls short of them.
    const suspect =
      optional.find(({ step }) => step.instruction === culprit) ??
      (culprit && optional.find(({ route }) => route.venue === 'jupiter'));
    if (error instanceof SolShortfall) {
      const canKeepMore = spendsShareOfSol(journey) && adjustments.keptLamports < error.held;
      adjustments.keptLamports += error.needed - error.held;
      return canKeepMore;
    }
    if (error.code === 'TransactionTooLarge' && this.canShrink()) adjustments.shrinkings++;
    else if (suspect) this.skip(suspect.route.venue, error);
    else return false;
    return true;
  }

  private skip(venue: VenueId, error: Refusal): void {
    if (venue === 'jupiter') this.jupiter?.giveUp(error);
    else this.findings.failed.set(venue, error);
  }

  private draft(): Promise<Drafted> {
    const [{ context, journey }, earlier] = [this, this.jupiter];
    const { version = 0, lookupTables = {}, venues: named = [] } = journey;
    const api = maySwap(journey.sink) ? named.find((venue) => venue.kind === 'jupiter')?.api : undefined;
    return context.reader.settle(() => {
      prefetch(context, journey);
      const envelope = {
        payer: context.owner,
        version,
        lookupTables,
        computeUnitPrice: unitPriceOf(context.reader, journey),
      };
      const stages = { context, journey, envelope, ...endsOf(context, journey, this.adjustments) };
      const venues = loadVenues(context, named, stages.ends, this.findings);
      if (!maySwap(journey.sink)) venues.routes = [];
      this.jupiter = api && new Jupiter(api, context, stages.ends, earlier);
      const router = new Router(stages.ends, venues, this.jupiter, {
        maxCostBps: journey.maxCostBps ?? DEFAULT_MAX_COST_BPS,
        assemble: (outcome, hasFewestSwaps) => assemble(stages, outcome, hasFewestSwaps && !this.canShrink()),
      });
      return { stages, venues, ...router.choose() };
    });
  }

  /** Learns what the caller's own route really pays, and returns whether it has. */
  private async measureRoute({ swapSteps, draft }: Assembled): Promise<boolean> {
    const { rates } = this.findings;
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
    const rehearsed = await rehearse(this.simulator, start, {
      instruction: route.step.instruction,
      decoder: getZapOutReceiptDecoder(),
    });
    if ('error' in rehearsed) throw rehearsed.error;
    const { offered = 0n, received = 0n } = rehearsed.receipt ?? {};
    if (offered > 0n) rates.set(route.route.input.mint, { amountIn: offered, amountOut: received });
    return offered > 0n;
  }

  /** Simulates the first transaction. If that is the deposit, its limits follow from its real receipt. */
  private async rehearse(drafted: Drafted): Promise<JourneyPlan | Failed> {
    const { journey, context } = this;
    let { assembled } = drafted;
    // A wallet that is short is told so before a simulation can fail on it.
    this.quote(drafted, assembled);
    const [first, ...later] = assembled.transactions as [JourneyTransaction];
    const { deposit } = assembled;
    const probe =
      later.length === 0 && deposit?.probe
        ? { instruction: deposit.probe.instruction, decoder: getZapInReceiptDecoder() }
        : undefined;
    const instructions = first.instructions.map((each): Instruction =>
      probe && each === deposit?.steps[0]?.instruction ? probe.instruction : each,
    );
    const rehearsed = await rehearse(this.simulator, { ...first, instructions }, probe);
    if ('error' in rehearsed) return rehearsed;

    const { receipt, fitted } = rehearsed;
    return context.reader.settle(() => {
      if (receipt) assembled = drafted.assembled.withReceipt(receipt);
      const { transactions } = assembled;
      const quote = this.quote(drafted, assembled);
      quote.isEstimate ||= Boolean(deposit && !deposit.isExact && !receipt);
      weighEarnings(journey, drafted.stages, quote);
      checkCost(journey, quote.cost);
      // A receipt far from its prediction can need other accounts, and then the simulation's units do not apply.
      const isAsSimulated =
        transactions.length === later.length + 1 &&
        transactions[0]?.instructions.length === instructions.length;
      const { computeUnits, computeUnitPrice } = fitted;
      const limited = transactions.map((each, index) =>
        index === 0 && isAsSimulated ? { ...each, computeUnits, computeUnitPrice } : each,
      );
      const plan = withTransactions({ journey, transactions, quote }, limited);
      return isAsSimulated && later.length === 0 ? fitRouteRent(plan, rehearsed.logs) : plan;
    });
  }

  private quote({ stages, venues, valuation, warnings: ofRouting }: Drafted, assembled: Assembled): Quote {
    const { jupiter } = this;
    const isUnused = jupiter?.error && !assembled.swaps.some(({ venue }) => venue === 'jupiter');
    const warnings = [
      ...venues.warnings,
      ...ofRouting,
      ...(isUnused && jupiter.error ? [skipped('jupiter', jupiter.error)] : []),
    ];
    const quote = new Quoting(stages, assembled, valuation).quote(warnings);
    settleSol(stages, assembled, quote, this.adjustments.keptLamports);
    return quote;
  }
}
