// The RPC methods that each kind of call needs. An RPC from `createSolanaRpc` has them all.
import type {
  GetAccountInfoApi,
  GetBlockHeightApi,
  GetLatestBlockhashApi,
  GetMultipleAccountsApi,
  GetProgramAccountsApi,
  GetRecentPrioritizationFeesApi,
  GetSignatureStatusesApi,
  GetTokenAccountsByOwnerApi,
  GetTransactionApi,
  Rpc,
  SendTransactionApi,
  SimulateTransactionApi,
} from '@solana/kit';

export type PlannerRpc = Rpc<GetAccountInfoApi & GetMultipleAccountsApi & SimulateTransactionApi>;

/** Without the optional methods, searches count as refused and recent fees as zero. */
export type ZapRpc = PlannerRpc &
  Partial<Rpc<GetProgramAccountsApi & GetTokenAccountsByOwnerApi & GetRecentPrioritizationFeesApi>>;

export type SenderRpc = Rpc<
  GetBlockHeightApi & GetLatestBlockhashApi & GetSignatureStatusesApi & GetTransactionApi & SendTransactionApi
>;
