import {
  type Address,
  type AddressesByLookupTableAddress,
  createNoopSigner,
  type GetAccountInfoApi,
  type GetMultipleAccountsApi,
  type Instruction,
  type Rpc,
  type SimulateTransactionApi,
  type TransactionSigner,
} from '@solana/kit';

import { ZAP_PROGRAM_ADDRESS } from './generated/zap/index.js';
import { checkBps, Slippage } from './slippage.js';

export type PlannerRpc = Rpc<GetAccountInfoApi & GetMultipleAccountsApi & SimulateTransactionApi>;

export type BaseRequest = {
  rpc: PlannerRpc;
  /** Signs, and pays the fee and every rent. With a bare address, you add the signature yourself. */
  owner: Address | TransactionSigner;
  pool: Address;
  /** How far the result may fall short of the quote. The zap's own price impact is in the quote. */
  slippageBps: number;
  /** Your own deployment of Zap. */
  programAddress?: Address;
  /** Tables that you will compress the transaction with. */
  lookupTables?: AddressesByLookupTableAddress;
};

/** From Jupiter's API, between the owner's associated token accounts, with its wrapping of SOL off. */
export type JupiterSwap = { instruction: Instruction; inputMint: Address; outputMint: Address };

export type Context = {
  rpc: PlannerRpc;
  owner: TransactionSigner;
  slippage: Slippage;
  programAddress: Address;
  lookupTables: AddressesByLookupTableAddress;
};

export function createContext({
  rpc,
  owner,
  slippageBps,
  programAddress,
  lookupTables,
}: BaseRequest): Context {
  return {
    rpc,
    owner: typeof owner === 'string' ? createNoopSigner(owner) : owner,
    slippage: new Slippage(checkBps('slippageBps', slippageBps)),
    programAddress: programAddress ?? ZAP_PROGRAM_ADDRESS,
    lookupTables: lookupTables ?? {},
  };
}
