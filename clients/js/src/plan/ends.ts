// A journey's source and sink, read in as few round trips as they allow.
import type { Address } from '@solana/kit';

import { PlanError } from '../errors.js';
import { positionOfNft } from '../pools/damm-v2/position.js';
import type { Origin } from '../pools/entrance.js';
import { FULL_PACE } from '../pools/exit.js';
import { loadPool, poolOf } from '../pools/index.js';
import { mintNotInPool, type Pool, positionRequired } from '../pools/pool.js';
import { widthOf } from '../range.js';
import { loadToken, wantTokens } from '../tokens/token.js';
import { type Context, RENT } from './context.js';
import type { Deposit, Journey, Withdrawal } from './journey.js';
import type { Goal } from './sink.js';
import { Yield } from './source.js';

/** How a plan that did not work is made again. */
export type Adjustments = {
  /** What a share of SOL leaves in the wallet. */
  keptLamports: bigint;
  /** How many of `PART_SIZES` have proved too large. */
  shrinkings: number;
};

/** The sizes of part that are tried in turn, in percent of the largest. */
export const PART_SIZES = [100, 80, 55, 25];

/** Asks for all that the journey names, and for what that leads to, so that the stages seldom wait. */
export function readAhead(context: Context, { source, sink, venues = [] }: Journey): void {
  const { reader, owner } = context;
  const funds = source.kind === 'wallet' ? source.funds : [];
  const mints = [...funds, ...(sink.kind === 'token' ? [sink] : [])].map(({ mint }) => mint);
  wantTokens(
    reader,
    [
      ...mints,
      ...venues.flatMap((venue) => (venue.kind === 'route' ? [venue.inputMint, venue.outputMint] : [])),
    ],
    owner.address,
  );
  reader.want([owner.address, RENT, ...funds.map(({ account }) => account)]);

  const pools = venues.map((venue): Address | undefined =>
    venue.kind === 'pool' ? venue.address : undefined,
  );
  for (const end of [source, sink]) {
    if (end.kind !== 'position') continue;
    const { position } = end;
    pools.push(end.pool);
    if (typeof position === 'string') reader.start(() => pools.push(poolOf(reader, position, owner.address)));
    else if (position)
      for (const key of [position.address, positionOfNft(position.address)])
        reader.start(() => poolOf(reader, key, owner.address));
  }
  for (const pool of pools)
    if (pool) reader.start(() => loadPool(reader, pool, owner.address).warmUp?.(context));
}

/** A move's sink sets the pace of its source. */
export function endsOf(
  context: Context,
  { source, sink, venues = [] }: Journey,
  { keptLamports, shrinkings }: Adjustments,
): { yielded: Yield; goal: Goal } {
  const { reader, owner } = context;
  const deposit = sink.kind === 'position' ? sink : undefined;
  let target = deposit?.pool && loadPool(reader, deposit.pool, owner.address);
  let origin: Origin = {};
  let yielded: Yield;
  if (source.kind === 'wallet') {
    const own = [target?.tokens.a.mint, target?.tokens.b.mint];
    const stranger = source.funds.find(({ mint }) => !own.includes(mint));
    if (target && stranger && venues.length === 0) throw mintNotInPool(loadToken(reader, stranger.mint).mint);
    yielded = Yield.ofWallet(context, source.funds, keptLamports);
  } else {
    const pool = loadPool(
      reader,
      source.pool ?? poolOf(reader, source.position, owner.address),
      owner.address,
    );
    if (source.position === pool.address && pool.kind !== 'dammV1') throw positionRequired();
    if (deposit) origin = originOf(context, pool, source, deposit);
    const pace = (deposit && (target ?? pool).pace?.(context, deposit, origin)) ?? FULL_PACE;
    yielded = Yield.ofPosition(context, pool, source, {
      ...pace,
      computeUnits: Math.floor(pace.computeUnits / 100) * (PART_SIZES[shrinkings] ?? 0),
    });
    if (source.closes) origin.share = yielded.leaving?.exit.share;
    if (!target || target.address === pool.address) target = yielded.leaving?.exit.after;
  }

  // No pool would give a journey from the wallet to the wallet a price, and so a cost.
  if (!deposit && !yielded.leaving) throw positionRequired();
  if (!deposit)
    return { yielded, goal: { output: sink.kind === 'token' ? loadToken(reader, sink.mint) : undefined } };
  if (!target) throw new PlanError('InvalidAmount', 'A deposit from the wallet needs a pool');
  return { yielded, goal: { entrance: target.enter(context, deposit, origin) } };
}

function originOf(
  { owner }: Context,
  pool: Pool,
  { position, bins, closes, shareBps }: Withdrawal,
  deposit: Deposit,
): Origin {
  const { range } = pool.describe(owner.address, position);
  const isSameHolding = pool.kind === 'dammV1' && (deposit.pool ?? pool.address) === pool.address;
  if (closes && (isSameHolding || deposit.position === position))
    throw new PlanError('InvalidRange', 'A position cannot move into itself');
  return {
    width: range && widthOf(range),
    bins,
    share: closes ? 1 : undefined,
    isCompounding: shareBps === 0,
  };
}
