import type { Address, AddressesByLookupTableAddress, Instruction } from '@solana/kit';

export type RouteQuery = {
  taker: Address;
  inputMint: Address;
  outputMint: Address;
  amount: bigint;
  slippageBps: number;
  maxAccounts: number;
  excludeDexes: readonly string[];
};

export type JupiterRoute = {
  inputMint: Address;
  outputMint: Address;
  amountIn: bigint;
  amountOut: bigint;
  /** The price impact that the answer states, in millionths. */
  priceImpactPpm?: number;
  instruction: Instruction;
  setup: Instruction[];
  /** As the answer lists them. A false list would swap accounts, so the planner reads the tables itself. */
  lookupTables: AddressesByLookupTableAddress;
};

/** Its answers are untrusted: the planner verifies each. */
export type JupiterApi = { route(query: RouteQuery, abortSignal?: AbortSignal): Promise<JupiterRoute> };
