// A wallet's code as it would be written against the release. It must still compile, strictly, and run.
import type {
  Address,
  GetAccountInfoApi,
  GetMultipleAccountsApi,
  Instruction,
  Rpc,
  SimulateTransactionApi,
  TransactionSigner,
} from '@solana/kit';

import * as zap from '../../src/index.js';

type ThreeMethods = Rpc<GetAccountInfoApi & GetMultipleAccountsApi & SimulateTransactionApi>;
type Send = (instructions: Instruction[]) => Promise<string[]>;

async function carryOut<Quote>(plan: zap.Plan<Quote>, send: Send): Promise<[Quote, string[]]> {
  const logs = await send(plan.instructions);
  switch (plan.kind) {
    case 'ready':
      return [plan.quote, logs];
    case 'setup':
      return carryOut(await plan.next(), send);
    default:
      return plan satisfies never;
  }
}

export async function roundTrip(
  base: { rpc: ThreeMethods; owner: Address | TransactionSigner; pool: Address },
  mint: Address,
  send: Send,
  jupiter?: { instruction: Instruction; inputMint: Address; outputMint: Address },
) {
  const programAddress = zap.ZAP_PROGRAM_ADDRESS;
  const request: zap.BaseRequest = { ...base, slippageBps: 50, programAddress, lookupTables: {} };
  const range: zap.DlmmRange = {
    strategy: zap.StrategyType.Curve,
    minDelta: -10,
    maxDelta: 180,
    favorX: true,
  };
  const entry: zap.ZapInRequest = { ...request, inputMint: mint, amount: 10n ** 9n, range, jupiter };
  const [quoteIn, logsIn] = await carryOut(await zap.planZapIn(entry), send);
  const position: Address = quoteIn.position;

  const exit: zap.ZapOutRequest = { ...request, outputMint: mint, shareBps: 10_000, position, jupiter };
  const [quoteOut, logsOut] = await carryOut(await zap.planZapOut(exit), send);
  const events: [zap.ZappedIn[], zap.ZappedOut[]] = [
    zap.zappedIn(logsIn),
    zap.zappedOut(logsOut, programAddress),
  ];
  return { ...readQuotes(quoteIn, quoteOut), events };
}

function readQuotes(entry: zap.ZapInQuote, exit: zap.ZapOutQuote) {
  entry satisfies { receipt: zap.ZapInReceipt; minLiquidity: bigint; jupiter?: zap.ZapOutReceipt };
  exit satisfies { withdrawn: zap.Pair<bigint>; fees: { a: bigint; b: bigint }; amountOut: bigint };
  exit.swaps satisfies { inputMint: Address; receipt: zap.ZapOutReceipt }[];
  return { entry, exit };
}

/** As a wallet's own tests would make them. */
export function mockPlans(position: Address, receipt: zap.ZapInReceipt) {
  const [entry, zero] = [
    { receipt, minLiquidity: 0n, position },
    { a: 0n, b: 0n },
  ];
  const exit = { withdrawn: zero, fees: zero, swaps: [], amountOut: 0n };
  return [
    { kind: 'ready', instructions: [], quote: entry } satisfies zap.ReadyPlan<zap.ZapInQuote>,
    { kind: 'ready', instructions: [], quote: exit } satisfies zap.ReadyPlan<zap.ZapOutQuote>,
    { kind: 'setup', instructions: [], next: () => Promise.reject() } satisfies zap.SetupPlan<zap.ZapInQuote>,
  ];
}

export const narrowed = { lowest: 0, highest: 9 } satisfies zap.ZapOutRequest['bins'];

export const planErrors = (
  [
    'AccountNotFound',
    'WrongAccount',
    'MintNotInPool',
    'InsufficientFunds',
    'ForeignPosition',
    'PositionRequired',
    'NothingToWithdraw',
    'InvalidAmount',
    'InvalidBps',
    'InvalidRange',
    'RangeTooWide',
    'TransactionTooLarge',
    'RateLimiterConflict',
    'ReceiptMissing',
  ] satisfies zap.PlanErrorCode[]
).map((code) => new zap.PlanError(code, 'message'));

export const simulationError = new zap.SimulationError('PoolNotActive', 'message', ['log']);

export function describe(error: unknown): string | undefined {
  if (error instanceof zap.PlanError) return `${error.name} ${error.code}`;
  if (error instanceof zap.SimulationError)
    return `${error.name} ${error.code} ${zap.loggedError(error.logs)?.name}`;
  return undefined;
}
