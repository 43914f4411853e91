// From DAMM v1's accounts to the math's plain values.
import type { Address } from '@solana/kit';

import * as amm from '../../generated/damm-v1/index.js';
import {
  DYNAMIC_VAULT_PROGRAM_ADDRESS,
  getVaultDecoder,
  type Vault,
  VAULT_DISCRIMINATOR,
} from '../../generated/vault/index.js';
import { excess } from '../../model/integer.js';
import type { Pair } from '../../model/pair.js';
import { uintAt } from '../../chain/bytes.js';
import { type Layout, type Reader, wrongAccount } from '../../chain/reader.js';
import type { Pool } from './math/pool.js';
import { VIRTUAL_PRICE_PRECISION } from './math/stable.js';
import { lockedProfit, type Reserve } from './math/vault.js';

export const program = amm.DYNAMIC_AMM_PROGRAM_ADDRESS;
export const POOL: Layout<amm.Pool> = {
  role: 'DAMM v1 pool',
  program,
  discriminator: amm.POOL_DISCRIMINATOR,
  decoder: amm.getPoolDecoder,
};
export const VAULT: Layout<Vault> = {
  role: 'vault',
  program: DYNAMIC_VAULT_PROGRAM_ADDRESS,
  discriminator: VAULT_DISCRIMINATOR,
  decoder: getVaultDecoder,
};

const MARINADE_STATE = '8szGkuLTAux9XMgZ2vtY39jVSowEcpBfFfD8hXSEqdGC' as Address;
const LIDO_STATE = '49Yi1TKkNyYjPAFdR9LBvoHcUjuPX4Df5T5yv39w2XTn' as Address;
const CACHE_SECONDS = 600n;

export function loadModel(reader: Reader, account: amm.Pool): { model: Pool; vaults: Pair<Vault> } {
  const { aVault, bVault, aVaultLp, bVaultLp, lpMint, curveType: curve, fees } = account;
  reader.want([aVault, bVault, aVaultLp, bVaultLp, lpMint, stakingState(account)]);
  const vaults = { a: reader.load(aVault, VAULT), b: reader.load(bVault, VAULT) };
  reader.want([vaults.a.lpMint, vaults.b.lpMint]);
  const supplyOf = (mint: Address): bigint => uintAt(reader.require(mint, 'mint').data, 36);
  const reserve = ({ lockedProfitTracker: profit, totalAmount, lpMint }: Vault, stake: Address): Reserve => {
    const seconds = excess(reader.clock().timestamp, profit.lastReport);
    return {
      vaultUnlocked:
        totalAmount - lockedProfit(profit.lastUpdatedLockedProfit, profit.lockedProfitDegradation, seconds),
      vaultShares: supplyOf(lpMint),
      poolShares: uintAt(reader.require(stake, "pool's vault share account").data, 64),
    };
  };
  const model: Pool = {
    stable:
      curve.__kind === 'Stable'
        ? {
            amplification: curve.amp,
            multipliers: {
              a: curve.tokenMultiplier.tokenAMultiplier,
              b: curve.tokenMultiplier.tokenBMultiplier,
            },
            lstVirtualPrice: virtualPrice(reader, curve.depeg, stakingState(account)),
          }
        : undefined,
    reserves: { a: reserve(vaults.a, aVaultLp), b: reserve(vaults.b, bVaultLp) },
    lpSupply: supplyOf(lpMint),
    tradeFee: { numerator: fees.tradeFeeNumerator, denominator: fees.tradeFeeDenominator },
    protocolFee: { numerator: fees.protocolTradeFeeNumerator, denominator: fees.protocolTradeFeeDenominator },
  };
  return { model, vaults };
}

/** The account from which a pool with a liquid staking token reads that token's price. */
export function stakingState({ curveType, stake }: amm.Pool): Address | undefined {
  return {
    [amm.DepegType.None]: undefined,
    [amm.DepegType.Marinade]: MARINADE_STATE,
    [amm.DepegType.Lido]: LIDO_STATE,
    [amm.DepegType.SplStake]: stake,
  }[curveType.__kind === 'Stable' ? curveType.depeg.depegType : amm.DepegType.None];
}

/** The cached price, or once that expires, the one that the pool will read. */
function virtualPrice(reader: Reader, depeg: amm.Depeg, state: Address | undefined): bigint | undefined {
  if (!state) return undefined;
  if (reader.clock().timestamp <= depeg.baseCacheUpdated + CACHE_SECONDS) return depeg.baseVirtualPrice;
  const { data } = reader.require(state, 'staking pool');
  const [lamports, tokens] =
    depeg.depegType === amm.DepegType.Marinade
      ? [uintAt(data, 512), 1n << 32n]
      : depeg.depegType === amm.DepegType.Lido
        ? [uintAt(data, 81), uintAt(data, 73)]
        : [uintAt(data, 258), uintAt(data, 266)];
  if (tokens === 0n) throw wrongAccount(state, 'staking pool');
  return (lamports * VIRTUAL_PRICE_PRECISION) / tokens;
}
