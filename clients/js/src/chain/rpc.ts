// The RPC methods that each kind of call needs. An RPC from `createSolanaRpc` has them all.
import type {
  GetAccountInfoApi,
  GetBlockHeightApi,
  GetLatestBlockhashApi,
  GetMultipleAccountsApi,
  GetProgramAccountsApi,
  GetRecentPrioritizationFeesApi,
  GetSignaturesForAddressApi,
  GetSignatureStatusesApi,
  GetTokenAccountsByOwnerApi,
  GetTransactionApi,
  IsBlockhashValidApi,
  Rpc,
  SendTransactionApi,
  SimulateTransactionApi,
} from '@solana/kit';

export type PlannerRpc = Rpc<GetAccountInfoApi & GetMultipleAccountsApi & SimulateTransactionApi>;

/** Without the optional methods, searches count as refused and no recent fee is known. */
export type ZapRpc = PlannerRpc &
  Partial<Rpc<GetProgramAccountsApi & GetTokenAccountsByOwnerApi & GetRecentPrioritizationFeesApi>>;

/** Without the optional methods, a transaction that does not land ends as `OutcomeUnknown`, never as `Expired`. */
export type SenderRpc = Rpc<
  GetBlockHeightApi & GetLatestBlockhashApi & GetSignatureStatusesApi & GetTransactionApi & SendTransactionApi
> &
  Partial<Rpc<IsBlockhashValidApi & GetSignaturesForAddressApi>>;
