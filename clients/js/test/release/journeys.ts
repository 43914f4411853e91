// What commit 4b5756a added, used as a wallet may use it. The compiler is the judge: this never runs.
// A request may gain optional fields, a result any field, and a list of codes more codes.
import type * as kit from '@solana/kit';
import type { Address, Instruction, Signature, TransactionSigner } from '@solana/kit';

import * as zap from '../../src/index.js';

declare function any<T>(): T;

type Planner = kit.GetAccountInfoApi & kit.GetMultipleAccountsApi & kit.SimulateTransactionApi;
type Searcher = kit.GetProgramAccountsApi &
  kit.GetTokenAccountsByOwnerApi &
  kit.GetRecentPrioritizationFeesApi;
type Sender = kit.GetBlockHeightApi &
  kit.GetLatestBlockhashApi &
  kit.GetSignatureStatusesApi &
  kit.GetTransactionApi &
  kit.SendTransactionApi;
type Amounts = { a: bigint; b: bigint };
type Amount = { mint: Address; amount: bigint };
type Range = { lowest: number; highest: number };
type Tables = kit.AddressesByLookupTableAddress;
type Kind = 'dammV2' | 'dlmm' | 'dammV1';

const [rpc, owner, at] = [any<kit.Rpc<Planner>>(), any<Address | TransactionSigner>(), any<Address>()];
const [pool, position, mint, shareBps, range] = [at, at, at, 1, any<Range>()];
const [abortSignal, strategy, into] = [any<AbortSignal>(), any<zap.StrategyType>(), any<Address | 'both'>()];

// Requests.
const api = {
  route: (query: zap.RouteQuery, signal?: AbortSignal) => route(query, signal),
} satisfies zap.JupiterApi;
declare function route(
  query: {
    taker: Address;
    inputMint: Address;
    outputMint: Address;
    amount: bigint;
    slippageBps: number;
    maxAccounts: number;
    excludeDexes: readonly string[];
  },
  signal?: AbortSignal,
): Promise<{
  inputMint: Address;
  outputMint: Address;
  amountIn: bigint;
  amountOut: bigint;
  instruction: Instruction;
  setup: Instruction[];
  lookupTables: Tables;
}>;
any<Parameters<typeof route>[0]>() satisfies zap.RouteQuery;
any<zap.JupiterRoute>() satisfies Awaited<ReturnType<typeof route>>;
[
  zap.createJupiterApi(),
  zap.createJupiterApi({ url: '', apiKey: '', timeoutMs: 1 }),
] satisfies zap.JupiterApi[];

const options = {
  rpc: any<kit.Rpc<Planner> | kit.Rpc<Planner & Searcher>>(),
  owner,
  venues: [
    { kind: 'pool', address: pool },
    { kind: 'search' },
    { kind: 'jupiter', api },
    { kind: 'route', instruction: any<Instruction>(), inputMint: mint, outputMint: mint },
  ] as const,
  slippageBps: 1,
  maxCostBps: 1,
  version: any<0 | 1>(),
  lookupTables: any<Tables>(),
  computeUnitPrice: any<bigint | { cap: bigint }>(),
  programAddress: at,
  abortSignal,
} satisfies zap.JourneyOptions;
const funds = [
  { mint, amount: 1n },
  { mint, amount: { shareBps }, account: at },
] as const satisfies zap.Funds[];
const bins = { ...range, kind: any<'relative' | 'fixed' | 'prices'>() } satisfies zap.Bins;
const deposit = {
  pool,
  position: owner,
  bins,
  strategy,
  favorX: true,
  followsAtAnyRent: true,
} satisfies zap.Deposit;
const withdrawal = {
  position,
  pool,
  shareBps,
  bins: range,
  claimsRewards: true,
  closes: true,
} satisfies zap.Withdrawal;
const sources = [
  { kind: 'wallet', funds },
  { kind: 'position', position, shareBps },
  { kind: 'position', ...withdrawal },
] satisfies zap.Source[];
const sinks = [
  { kind: 'token', mint },
  { kind: 'bothTokens' },
  { kind: 'position' },
  { kind: 'position', ...deposit },
] satisfies zap.Sink[];

[
  zap.planJourney({
    ...options,
    source: any<(typeof sources)[number]>(),
    sink: any<(typeof sinks)[number]>(),
  }),
  zap.planJourney({ rpc, owner, source: sources[0], sink: sinks[0] }),
  zap.planDeposit({ rpc, owner, pool, funds }),
  zap.planDeposit({
    ...options,
    pool,
    funds,
    position: owner,
    bins,
    strategy,
    favorX: true,
    followsAtAnyRent: true,
  }),
  zap.planWithdrawal({ rpc, owner, position, shareBps, into }),
  zap.planWithdrawal({ ...options, position, pool, shareBps, bins: range, claimsRewards: true, into }),
  zap.planClose({ rpc, owner, position, into }),
  zap.planClose({ ...options, position, pool, into }),
  zap.planCompound({ rpc, owner, position }),
  zap.planCompound({ ...options, position, pool, bins: range, strategy, favorX: true }),
  zap.planMove({ rpc, owner, position }),
  zap.planMove({ ...options, position, pool, to: deposit }),
] satisfies Promise<zap.JourneyPlan>[];

// Plans and quotes.
const plan = any<zap.JourneyPlan>();
plan satisfies { transactions: zap.JourneyTransaction[]; quote: zap.Quote; journey: zap.Journey };
plan.quote satisfies {
  cost: { bps: number; swapFeeBps: number; priceImpactBps: number; transferFeeBps: number };
  sol: Record<'refundableRent' | 'unrefundableRent' | 'networkFees' | 'returnedRent', bigint>;
  swaps: { venue: Address | 'jupiter'; input: Amount; output: Amount }[];
  warnings: { code: string; message: string }[];
  partsLeft: number;
  isEstimate: boolean;
} & Record<'spent' | 'received' | 'minimum', Amount[]>;
plan.quote.withdrawn! satisfies {
  pool: Address;
  position: Address;
  liquidity: Amounts;
  fees: Amounts;
  rewards: Amount[];
  closesPosition: boolean;
};
plan.quote.deposited! satisfies {
  pool: Address;
  position: Address;
  amounts: Amounts;
  minLiquidity: bigint;
  minAmounts: Amounts;
  receipt: zap.ZapInReceipt;
  bins: { id: number; amounts: Amounts }[];
  newBinArrays: number;
};
plan.quote.deposited!.range satisfies Range | undefined;
zap.solPaid(plan.quote.sol) satisfies bigint;

declare function warned<Code extends zap.Warning['code']>(code: Code): zap.Warning & { code: Code };
warned('HighCost') satisfies { costBps: number };
warned('PriceGap') satisfies { venue: zap.VenueId; gapBps: number };
warned('VenueSkipped') satisfies { venue: zap.VenueId; cause: string; reason: string };
warned('SearchRefused') satisfies { what: string; reason: string };
warned('PositionGrows') satisfies { fromBins: number; toBins: number };
warned('LeavesInParts') satisfies { bins: number };
warned('LeftInWallet') satisfies Amount;
warned('RewardUnclaimed') satisfies { mint: Address; reason: string };
warned('Locked') satisfies { lock: zap.Lock };
warned('FeesGoElsewhere') satisfies { feeOwner: Address };
[warned('CostStartsFromRoute'), warned('SideStaysEmpty'), warned('RewardDelivered')] satisfies {
  mint: Address;
}[];

const [transaction] = plan.transactions;
transaction satisfies {
  payer: TransactionSigner;
  version: 0 | 1;
  lookupTables: Tables;
  computeUnitPrice: bigint;
  instructions: Instruction[];
  computeUnits: number;
  headroomUnits: number;
  opens: { address: Address; kind: string; rent: bigint }[];
};
['position', 'tokenAccount', 'binArray', 'bitmapExtension', 'feeOwnerAccount'] satisfies zap.Opened['kind'][];
zap.withBudget(transaction) satisfies Instruction[];
zap.toMessage(transaction) satisfies kit.TransactionMessage & kit.TransactionMessageWithFeePayerSigner;
zap.networkFee(transaction) satisfies bigint;

const entry = await zap.planZapIn({ ...options, pool, inputMint: mint, amount: 1n });
entry satisfies zap.QuotedPlan<zap.ZapInQuote & zap.Quote> & {
  transaction: zap.JourneyTransaction;
  whole: zap.JourneyPlan;
};
if (entry.kind === 'setup') entry.estimate satisfies zap.ZapInQuote & zap.Quote;
const exit = await zap.planZapOut({ ...options, pool, outputMint: mint, shareBps });
if (exit.kind === 'ready')
  exit.quote satisfies Pick<zap.Quote, 'cost' | 'sol' | 'swaps' | 'received' | 'minimum' | 'warnings'>;

// Sending.
const sender = any<kit.Rpc<Planner & Sender>>() satisfies zap.SenderRpc;
declare function onProgress(progress: {
  step: string;
  purpose: string;
  index: number;
  count: number;
  signature?: Signature;
}): void;
['signing', 'confirming', 'confirmed', 'replanning'] satisfies zap.Progress['step'][];
['setup', 'journey'] satisfies zap.Progress['purpose'][];
any<zap.Progress>().signature satisfies Signature | undefined;
const approvePart = any<(part: zap.JourneyPlan) => boolean | Promise<boolean>>();
[
  zap.sendPlan(plan, { rpc: sender }),
  zap.sendPlan(plan, { rpc: sender, onProgress, approvePart, abortSignal }),
] satisfies Promise<{
  signatures: Signature[];
  position: Address | undefined;
  changes: Amount[];
  lamports: bigint;
  quote: zap.Quote;
  partsLeft: number;
}>[];

// Failures.
new zap.SendError('', '', any<readonly Signature[]>(), any<readonly zap.Opened[]>(), {
  cause: 0,
  advice: [''],
}) satisfies Error & {
  name: 'SendError';
  code: string;
  reason: string;
  signatures: readonly Signature[];
  opened: readonly zap.Opened[];
};
[new zap.PlanError('NoRoute', '', at), new zap.SimulationError('', '', [], at)].map(
  ({ account }) => account satisfies Address | undefined,
);
type Refusal =
  'CostTooHigh' | 'SwapImpossible' | 'NoRoute' | 'PoolDisabled' | 'PositionLocked' | 'NothingToCompound';
type TokenRefusal = 'AccountFrozen' | 'MintPaused' | 'MemoRequired' | 'CpiGuardEnabled' | 'NonTransferable';
type AccountRefusal =
  'HookNotSupported' | 'AccountNotOwned' | 'ConfidentialOnly' | 'TransferHook' | 'AmbiguousSymbol';
type JupiterRefusal =
  'Timeout' | 'Unreachable' | 'Unauthorized' | 'RateLimited' | 'NoRoute' | 'Malformed' | 'Untrusted';
any<Refusal | TokenRefusal | AccountRefusal>() satisfies zap.PlanErrorCode;
any<'SearchRefused' | 'RouteOverlaps' | `Jupiter${JupiterRefusal}`>() satisfies zap.PlanErrorCode;
const failed = {
  error: any<unknown>(),
  payer: at,
  instructions: any<readonly Instruction[]>(),
  logs: any<readonly string[]>(),
};
[zap.explainFailure(rpc, failed), zap.explainFailure(rpc, failed, at)] satisfies Promise<{
  code: string;
  message: string;
  program: Address | undefined;
  account: Address | undefined;
}>[];

// Reading.
type Token = {
  mint: Address;
  program: Address;
  decimals: number;
  multiplier: number;
  symbol: string | undefined;
  label: string;
};
const info = (await zap.readPool(rpc, pool)) satisfies {
  address: Address;
  kind: Kind;
  tokens: zap.Pair<Token>;
  price: number;
  feeBps: number;
};
[info.binStep, info.activeBin, zap.binPrice(info, 1)] satisfies (number | undefined)[];
[zap.readBins(rpc, pool), zap.readBins(rpc, pool, range)] satisfies Promise<
  { id: number; price: number; amounts: Amounts }[]
>[];
zap.readTokens(rpc, any<readonly Address[]>()) satisfies Promise<Token[]>;
zap.readBalance(rpc, at, mint) satisfies Promise<bigint>;
const holding = (await zap.readPosition(rpc, at, position)) satisfies {
  pool: Address;
  position: Address;
  kind: Kind;
  tokens: zap.Pair<Token>;
  amounts: Amounts;
  fees: Amounts;
  rewards: Amount[];
  inRange: boolean;
  rent: bigint;
  locks: {
    kind: string;
    amounts: Amounts;
    until: { unit: 'slot' | 'timestamp'; value: bigint } | undefined;
    message: string;
  }[];
};
holding.range satisfies Range | undefined;
['vesting', 'permanent', 'timed', 'poolNotActive'] satisfies zap.Lock['kind'][];
zap.listPositions(rpc, at) satisfies Promise<{
  positions: zap.Holding[];
  warnings: zap.Warning[];
  unreadable: { position: Address; error: zap.PlanError | zap.SimulationError }[];
}>;

// Amounts and prices as a wallet shows them.
const scale = { decimals: 6, multiplier: 1 } satisfies zap.Scale;
[zap.formatAmount(scale, 1n), zap.formatAmount(zap.SOL, 1n, 2)] satisfies string[];
zap.parseAmount(scale, '') satisfies bigint;
zap.parseQuantity(scale, '') satisfies bigint | { shareBps: number };
[zap.uiPrice({ a: scale, b: scale }, 1), zap.basePrice({ a: scale, b: scale }, 1)] satisfies number[];
zap.findMint(any<zap.Pair<Token>>(), '') satisfies Address;
