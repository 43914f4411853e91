// Joins the three stages into steps, with the records that tell the journey's tokens from the wallet's.
//
// An amount that the wallet gives is known, and is spent as it is. Any other is a gain over a record made at the
// start, so what the wallet held before is never touched.
import type { Address, AddressesByLookupTableAddress } from '@solana/kit';

import type { SwapAmountArgs, ZapInReceipt } from '../generated/zap/index.js';
import * as compute from '../model/compute.js';
import { caught, routeOverlaps, tooLarge } from '../model/error.js';
import { divide, sum } from '../model/integer.js';
import type { Amount, Fees, Swap } from '../model/quote.js';
import { lists, type Step } from '../model/step.js';
import { type Context, walletOf } from '../chain/context.js';
import { DEPLOYMENT_TABLE, lookupTable } from '../chain/lookup-table.js';
import { checkGain, record, zapSwap } from '../chain/program.js';
import type { Token } from '../chain/token.js';
import { checkUsable } from '../chain/usability.js';
import type { PlannedDeposit } from '../amm/deposit.js';
import { allSteps } from '../amm/withdrawal.js';
import type { Endpoints } from '../route/endpoints.js';
import type { Route, SwapInstruction } from '../route/index.js';
import type { Hop, Outcome } from '../route/split.js';
import { openAccounts } from './funding.js';
import type { Journey } from './journey.js';
import { type Draft, pack } from './packing.js';
import { placingRecords } from './records.js';
import { deliver, type Delivered } from './sink.js';
import type { WrappedSol } from './sol.js';
import type { Inputs } from './source.js';
import type { Envelope, JourneyTransaction } from './transaction.js';

/** What every split of one attempt is assembled from. */
export type Planning = {
  context: Context;
  journey: Journey;
  envelope: Envelope;
  inputs: Inputs;
  ends: Endpoints;
};

export type Assembled = Delivered & {
  draft: Draft;
  transactions: JourneyTransaction[];
  swaps: Swap[];
  swapSteps: { route: Route; step: Step }[];
  fees: Fees[];
  /** What ends in the wallet. */
  left: Amount[];

  /** The rent that the zap itself pays, after the old position has returned its own. */
  lateRent: bigint;
  wrappedSol: WrappedSol;
  /** The same plan, held to the receipt of a simulation. */
  withReceipt(receipt: ZapInReceipt): Assembled;
};

/** What the journey holds of one token. `given` is what the wallet gave. A record is closed once its last step has run. */
type RunningBalance = {
  token: Token;
  amount: bigint;
  given: bigint;
  isKnown: boolean;
  record?: 'open' | 'closed';
};

/** What a plan gives up to fit a transaction, in the order it does so. */
const COMPACTION = {
  nothing: 0,
  /** Withdraws in fewer bytes, for more compute. */
  compute: 1,
  /** Opens the position in a transaction of its own. */
  opening: 2,
  /** Has no swap ready for a token that only a moved price would yield. */
  standby: 3,
};
/** A swap that is too long for one transaction is divided into at most this many. */
export const MAX_SWAP_PARTS = 8;

/** `isLightest` says that no plan of this journey takes less compute. */
export function assemble(
  planning: Planning,
  outcome: Outcome,
  isLightest: boolean,
  receipt?: ZapInReceipt,
  least = 0,
): Assembled {
  const { version = 0, usesDeploymentTable = true } = planning.journey;
  const table =
    usesDeploymentTable && version === 0 ? lookupTable(planning.context.reader, DEPLOYMENT_TABLE) : undefined;
  const canHelp = {
    [COMPACTION.nothing]: true,
    [COMPACTION.compute]: planning.ends.source?.planned.compactSteps,
    [COMPACTION.opening]: planning.ends.destination.target,
    [COMPACTION.standby]: outcome.hops.some(({ amountIn }) => amountIn === 0n),
  };
  for (const compaction of Object.values(COMPACTION).filter((each) => each >= least && canHelp[each])) {
    const build = (context: Context): Omit<Assembled, 'withReceipt'> => {
      // In parts, the withdrawals have transactions of their own.
      const withdrawal = allSteps(
        planning.inputs.isEstimate ? undefined : planning.inputs.source?.planned,
        compaction >= COMPACTION.compute,
      );
      const assembly = new Assembly({ ...planning, context }, outcome, withdrawal);
      for (const hop of outcome.hops)
        if (hop.amountIn > 0n || compaction < COMPACTION.standby) assembly.swap(hop);
      const delivered = deliver(
        assembly,
        planning.ends.destination,
        compaction >= COMPACTION.opening,
        receipt,
      );
      return { ...delivered, ...assembly.finish(table, isLightest, delivered.deposit) };
    };
    const assembled = caught(() => placingRecords(planning.context, table, build));
    if (!(assembled instanceof Error))
      return {
        ...assembled,
        withReceipt: (simulated) => assemble(planning, outcome, true, simulated, compaction),
      };
    if (assembled.code !== 'TransactionTooLarge') throw assembled;
  }
  throw tooLarge();
}

export class Assembly {
  readonly context: Context;
  readonly journey: Journey;
  readonly inputs: Inputs;
  readonly draft: Draft;
  readonly swaps: Swap[] = [];
  readonly fees: Fees[];
  /** The tokens that need an account. */
  readonly accounts: Token[];
  private readonly balances: RunningBalance[];
  private readonly swapSteps: Assembled['swapSteps'] = [];

  constructor(
    { context, journey, envelope, inputs }: Planning,
    { start, hops }: Outcome,
    withdrawal: Step[],
  ) {
    this.context = context;
    this.journey = journey;
    this.inputs = inputs;
    this.fees = [inputs.fees];
    this.draft = { setup: [...(inputs.source?.planned.setup ?? [])], core: withdrawal, envelope };
    this.accounts = inputs.balances.map(({ token }) => token);
    this.balances = start.map(({ token, amount, isWithdrawn }) => {
      const isBought = hops.some(({ route }) => route.output.mint === token.mint);
      return { token, amount, given: isWithdrawn ? 0n : amount, isKnown: !isWithdrawn && !isBought };
    });
  }

  balanceOf(token: Token): RunningBalance {
    const held = this.balances.find((balance) => balance.token.mint === token.mint);
    return held ?? { token, amount: 0n, given: 0n, isKnown: true };
  }

  swapsList(account: Address): boolean {
    return this.swapSteps.some(({ step }) => lists(step, account));
  }

  swap(hop: Hop): void {
    const { context } = this;
    const { route, amountIn, amountOut } = hop;
    const swap = route.instruction(context, amountIn || hop.most, hop.most);
    const shared = swap.pools.find((pool) => this.swapsList(pool));
    if (shared) throw routeOverlaps(shared);
    if (amountIn > 0n) {
      checkUsable(context, route.input, { isIncoming: false, isServed: swap.servesExtensions });
      checkUsable(context, route.output, { isIncoming: true, isServed: swap.servesExtensions });
      this.swaps.push({
        venue: route.venue,
        input: { mint: route.input.mint, amount: amountIn },
        output: { mint: route.output.mint, amount: amountOut },
      });
      this.fees.push(swap.fees);
    }
    const step = this.spend(hop, swap);
    this.balanceOf(route.input).amount -= amountIn;
    this.balanceOf(route.output).amount += amountOut;

    this.pushGuarded(step, swap.otherTokenAccounts);
    this.swapSteps.push({ route, step });
    this.accounts.push(route.output, ...swap.accounts);
    this.lookUpIn(swap.lookupTables);
  }

  private lookUpIn(tables: AddressesByLookupTableAddress): void {
    const { envelope } = this.draft;
    this.draft.envelope = { ...envelope, lookupTables: { ...envelope.lookupTables, ...tables } };
  }

  /**
   * A stranger's route gets the owner's signature, so every other account that it could spend is watched. An
   * account has only one record, so one that the journey still measures cannot be.
   */
  private pushGuarded(step: Step, watched: readonly Address[]): void {
    const { context, draft } = this;
    const measured = this.balances.filter(({ isKnown, record }) => !isKnown && record !== 'closed');
    const clash = measured
      .map(({ token }) => walletOf(context, token))
      .find((account) => watched.includes(account));
    if (clash) throw routeOverlaps(clash);
    draft.core.push(
      ...watched.map((account) => record(context, account)),
      step,
      ...watched.map((account) => checkGain(context, account, 0n)),
    );
  }

  /** `table` is the deployment's. */
  finish(
    table: Address[] | undefined,
    isLightest: boolean,
    deposit?: PlannedDeposit,
  ): Omit<Assembled, keyof Delivered | 'withReceipt'> {
    const { context, draft, swaps, swapSteps, fees } = this;
    const { isEstimate, keepsSolWrapped: keepsWrapped } = this.inputs;
    // In parts, the old position is gone before any deposit starts, and a swap that has its own part can have several.
    const lateRent = sum(
      [...(isEstimate ? draft.setup : []), ...draft.core].map(({ opens }) => opens?.rent ?? 0n),
    );
    if (isEstimate && isLightest && (!deposit || deposit.parts?.length))
      draft.core = draft.core.map(shareOfSwap);
    const recorded = this.balances.filter((balance) => balance.record);
    draft.core = [
      ...this.inputs.funding.flatMap(({ steps }) => steps),
      ...recorded.map(({ token, given }) => record(context, walletOf(context, token), given)),
      ...draft.core,
    ];
    const wrappedSol = openAccounts(context, draft, this.accounts, {
      unwraps: this.journey.unwrapsSol,
      keepsWrapped,
    });
    const left = this.balances.map(({ token, amount }) => ({ mint: token.mint, amount }));
    if (table) this.lookUpIn({ [DEPLOYMENT_TABLE]: table });
    const transactions = pack(draft, isLightest);
    return { draft, transactions, swaps, swapSteps, fees, left, lateRent, wrappedSol };
  }

  /** Has the swap take the hop's part of what the journey holds. The sink bounds the whole result, so its rate is open. */
  private spend({ route, amountIn, takesTheRest }: Hop, { step: swap }: SwapInstruction): Step {
    const balance = this.balanceOf(route.input);
    let amount: SwapAmountArgs = { __kind: 'Exact', amount: amountIn };
    if (!balance.isKnown) {
      balance.record = takesTheRest ? 'closed' : 'open';
      amount =
        takesTheRest || amountIn >= balance.amount
          ? { __kind: 'Gain' }
          : { __kind: 'PartOfGain', fraction: divide(amountIn << 64n, balance.amount, 'up') };
    }
    const instruction = zapSwap(this.context, walletOf(this.context, route.input), swap, amount);
    return amountIn > 0n
      ? { ...swap, instruction, expected: compute.plus(swap.expected, compute.RELAY) }
      : {
          ...swap,
          instruction,
          expected: compute.RELAY,
          headroom: compute.plus(swap.expected, swap.headroom),
        };
  }
}

function shareOfSwap(step: Step): Step {
  return { ...step, expected: { ...step.expected, units: Math.floor(step.expected.units / MAX_SWAP_PARTS) } };
}
