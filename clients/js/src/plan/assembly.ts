// Joins the three stages into steps, with the records that tell the journey's tokens from the wallet's.
//
// An amount that the wallet gives is known, and is spent as it is. Any other is a gain over a record made at the
// start, so what the wallet held before is never touched.
import type { Address } from '@solana/kit';

import { caught, PlanError, tooLarge } from '../errors.js';
import type { ZapInReceipt } from '../generated/zap/index.js';
import { sum } from '../math/integer.js';
import type { Token } from '../tokens/token.js';
import type { Call, Lane } from '../venues/lane.js';
import { type Context, rentOf, walletOf } from './context.js';
import type { Charges } from './cost.js';
import { openAccounts } from './funding.js';
import * as load from './load.js';
import { type Draft, pack } from './packing.js';
import type { Amount, Swap } from './quote.js';
import { checkGain, closeRecord, record, relay, type Spending } from './records.js';
import { type Arrival, arrive, type Goal, WHOLE_GAIN } from './sink.js';
import type { Yield } from './source.js';
import type { Leg, Outcome } from './split.js';
import { lists, type Step, step } from './step.js';
import type { Envelope, JourneyTransaction } from './transaction.js';
import { checkUsable } from './usability.js';

export type Stages = { context: Context; envelope: Envelope; yielded: Yield; goal: Goal };

export type Assembled = Arrival & {
  draft: Draft;
  transactions: JourneyTransaction[];
  swaps: Swap[];
  swapSteps: { lane: Lane; step: Step }[];
  charges: Charges[];
  /** What ends in the wallet. */
  left: Amount[];
  /** The rent that is held only while the last transaction runs. */
  heldRent: bigint;
  /** The rent that the zap itself pays, after the old position has returned its own. */
  lateRent: bigint;
  /** The same plan, held to the receipt of a simulation. */
  withReceipt(receipt: ZapInReceipt): Assembled;
};

/** What the journey holds of one token. `given` is what the wallet gave. */
type Purse = { token: Token; amount: bigint; given: bigint; isKnown: boolean; record?: 'open' | 'closed' };

/** What a plan gives up to fit a transaction, in the order it does so. */
const THRIFT = {
  nothing: 0,
  /** Withdraws in fewer bytes, for more compute. */
  compute: 1,
  /** Opens the position in a transaction of its own. */
  opening: 2,
  /** Has no swap ready for a token that only a moved price would yield. */
  standby: 3,
};
const RECORD_BYTES = 88;

/** `isLightest` says that no plan of this journey takes less compute. */
export function assemble(
  stages: Stages,
  outcome: Outcome,
  isLightest: boolean,
  receipt?: ZapInReceipt,
  least = 0,
): Assembled {
  for (const thrift of Object.values(THRIFT).slice(least)) {
    const assembled = caught(() => {
      const assembly = new Assembly(
        stages,
        outcome,
        stages.yielded.withdrawalSteps(thrift >= THRIFT.compute),
      );
      for (const leg of outcome.legs) if (leg.amountIn > 0n || thrift < THRIFT.standby) assembly.swap(leg);
      return {
        ...arrive(assembly, stages.goal, thrift >= THRIFT.opening, receipt),
        ...assembly.finish(isLightest),
      };
    });
    if (!(assembled instanceof Error))
      return { ...assembled, withReceipt: (simulated) => assemble(stages, outcome, true, simulated, thrift) };
    if (assembled.code !== 'TransactionTooLarge') throw assembled;
  }
  throw tooLarge();
}

export function routeOverlaps(account: Address): PlanError {
  return new PlanError(
    'RouteOverlaps',
    `Jupiter's route passes through ${account}, which the journey itself changes`,
    account,
  );
}

export class Assembly {
  readonly context: Context;
  readonly yielded: Yield;
  readonly draft: Draft;
  readonly swaps: Swap[] = [];
  readonly charges: Charges[];
  /** The tokens that need an account. */
  readonly accounts: Token[];
  private readonly purses: Purse[];
  private readonly swapSteps: Assembled['swapSteps'] = [];

  constructor({ context, envelope, yielded }: Stages, { start, legs }: Outcome, withdrawal: Step[]) {
    [this.context, this.yielded, this.charges] = [context, yielded, [yielded.charges]];
    this.draft = { setup: [...(yielded.leaving?.exit.setup ?? [])], core: withdrawal, envelope };
    this.accounts = yielded.held.map(({ token }) => token);
    this.purses = start.map(({ token, amount, isWithdrawn }) => {
      const isBought = legs.some(({ lane }) => lane.to.mint === token.mint);
      return { token, amount, given: isWithdrawn ? 0n : amount, isKnown: !isWithdrawn && !isBought };
    });
  }

  purseOf(token: Token): Purse {
    return (
      this.purses.find((purse) => purse.token.mint === token.mint) ?? {
        token,
        amount: 0n,
        given: 0n,
        isKnown: true,
      }
    );
  }

  swapsList(account: Address): boolean {
    return this.swapSteps.some(({ step }) => lists(step, account));
  }

  swap(leg: Leg): void {
    const [{ context, draft }, { lane, amountIn, amountOut }] = [this, leg];
    const call = lane.call(context, amountIn || leg.most, leg.most);
    const shared = call.pools.find((pool) => this.swapsList(pool));
    if (shared) throw routeOverlaps(shared);
    if (amountIn > 0n) {
      checkUsable(context, lane.from, { isIncoming: false, isServed: call.servesExtensions });
      checkUsable(context, lane.to, { isIncoming: true, isServed: call.servesExtensions });
      this.swaps.push({
        venue: lane.venue,
        input: { mint: lane.from.mint, amount: amountIn },
        output: { mint: lane.to.mint, amount: amountOut },
      });
      this.charges.push(call.charges);
    }
    const step = this.spend(leg, call);
    this.purseOf(lane.from).amount -= amountIn;
    this.purseOf(lane.to).amount += amountOut;

    // A stranger's route gets the owner's signature, so every other account that it could spend is watched. An
    // account has only one record, so one that the journey still measures cannot be.
    const watched = call.bystanders;
    const measured = this.purses.filter(({ isKnown, record }) => !isKnown && record !== 'closed');
    const clash = measured
      .map(({ token }) => walletOf(context, token))
      .find((account) => watched.includes(account));
    if (clash) throw routeOverlaps(clash);
    draft.core.push(
      ...watched.map((account) => record(context, account)),
      step,
      ...watched.map((account) => checkGain(context, account, 0n)),
    );
    this.swapSteps.push({ lane, step });
    this.accounts.push(lane.to, ...call.accounts);
    draft.envelope = {
      ...draft.envelope,
      lookupTables: { ...draft.envelope.lookupTables, ...call.lookupTables },
    };
  }

  finish(isLightest: boolean): Omit<Assembled, keyof Arrival | 'withReceipt'> {
    const { context, draft, swaps, swapSteps, charges } = this;
    const lateRent = sum(draft.core.map(({ opens }) => opens?.rent ?? 0n));
    const recorded = this.purses.filter((purse) => purse.record);
    draft.core = [
      ...this.yielded.provided.flatMap(({ steps }) => steps),
      ...recorded.map(({ token, given }) => record(context, walletOf(context, token), given)),
      ...draft.core,
      ...recorded
        .filter((purse) => purse.record === 'open')
        .map(({ token }) => closeRecord(context, walletOf(context, token))),
    ];
    const records = draft.core.filter((each) => each.load === load.RECORD).length;
    const heldRent =
      BigInt(records) * rentOf(context, RECORD_BYTES) + openAccounts(context, draft, this.accounts);
    const left = this.purses.map(({ token, amount }) => ({ mint: token.mint, amount }));
    return {
      draft,
      transactions: pack(draft, isLightest),
      swaps,
      swapSteps,
      charges,
      left,
      heldRent,
      lateRent,
    };
  }

  /** Has the swap take the leg's part of what the journey holds. */
  private spend({ lane, amountIn, takesTheRest }: Leg, { step: swap }: Call): Step {
    const [{ context }, purse] = [this, this.purseOf(lane.from)];
    if (purse.isKnown && lane.venue !== 'jupiter') return swap;
    let spending: Spending = { __kind: 'Exact', amount: amountIn };
    if (!purse.isKnown)
      [spending, purse.record] = takesTheRest
        ? [WHOLE_GAIN, 'closed']
        : [{ part: amountIn, whole: purse.amount }, 'open'];
    const instruction = relay(
      context,
      swap.instruction,
      [walletOf(context, lane.from), walletOf(context, lane.to)],
      spending,
    );
    const [needs, headroom] =
      amountIn > 0n ? [swap.load, swap.headroom] : [load.NONE, load.plus(swap.load, swap.headroom)];
    return step(instruction, load.plus(needs, load.RELAY), { headroom });
  }
}
