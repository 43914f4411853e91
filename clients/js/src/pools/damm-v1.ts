import { type AccountMeta, AccountRole, address, type EncodedAccount } from '@solana/kit';

import { decode, load, withRemaining } from '../accounts.js';
import type { Context } from '../context.js';
import * as amm from '../generated/damm-v1/index.js';
import {
  DYNAMIC_VAULT_PROGRAM_ADDRESS,
  getVaultDecoder,
  VAULT_DISCRIMINATOR,
} from '../generated/vault/index.js';
import { getZapInDammV1Instruction } from '../generated/zap/index.js';
import { awaitPair, otherSide } from '../pair.js';
import { portion } from '../slippage.js';
import { loadToken } from '../token.js';
import type { Pool } from './pool.js';

const POOL = {
  role: 'DAMM v1 pool',
  program: amm.DYNAMIC_AMM_PROGRAM_ADDRESS,
  discriminator: amm.POOL_DISCRIMINATOR,
  decoder: amm.getPoolDecoder(),
};
const VAULT = {
  role: 'vault',
  program: DYNAMIC_VAULT_PROGRAM_ADDRESS,
  discriminator: VAULT_DISCRIMINATOR,
  decoder: getVaultDecoder(),
};

export async function loadDammV1(context: Context, account: EncodedAccount): Promise<Pool> {
  const { owner, slippage, programAddress } = context;
  const state = decode(account, POOL);
  const [tokens, vaults, lpToken] = await Promise.all([
    awaitPair((side) => loadToken(context, { a: state.tokenAMint, b: state.tokenBMint }[side])),
    awaitPair((side) => load(context, { a: state.aVault, b: state.bVault }[side], VAULT)),
    loadToken(context, state.lpMint),
  ]);
  // The pool's fields have the names of the instructions' accounts.
  const shared = {
    ...state,
    pool: account.address,
    userPoolLp: lpToken.account,
    aTokenVault: vaults.a.tokenVault,
    bTokenVault: vaults.b.tokenVault,
    aVaultLpMint: vaults.a.lpMint,
    bVaultLpMint: vaults.b.lpMint,
    vaultProgram: DYNAMIC_VAULT_PROGRAM_ADDRESS,
    user: owner,
  };

  return {
    tokens,
    lpToken,

    async enter({ spending: { a, b } }) {
      const budgets = { budgetA: a.budget, budgetB: b.budget, recordA: a.record, recordB: b.record };
      const wallet = {
        owner,
        rentReceiver: owner.address,
        userTokenA: tokens.a.account,
        userTokenB: tokens.b.account,
      };
      return async (quoted) => {
        const minLpTokens = slippage.below(quoted?.liquidity ?? 0n);
        const zap = getZapInDammV1Instruction(
          { ...shared, ...budgets, ...wallet, minLpTokens },
          { programAddress },
        );
        return { core: [withRemaining(zap, stakingState(state))] };
      };
    },

    async exit({ shareBps }) {
      const poolTokenAmount = portion(lpToken.balance ?? 0n, shareBps);
      const input = {
        ...shared,
        userAToken: tokens.a.account,
        userBToken: tokens.b.account,
        poolTokenAmount,
      };
      return {
        remove: ({ a, b }) => {
          const remove = amm.getRemoveBalanceLiquidityInstruction({
            ...input,
            minimumATokenOut: a,
            minimumBTokenOut: b,
          });
          return poolTokenAmount > 0n ? [withRemaining(remove, stakingState(state))] : [];
        },
        claim: [],
      };
    },

    async swap(input) {
      const swap = amm.getSwapInstruction({
        ...shared,
        userSourceToken: tokens[input].account,
        userDestinationToken: tokens[otherSide(input)].account,
        protocolTokenFee: { a: state.protocolTokenAFee, b: state.protocolTokenBFee }[input],
        inAmount: 0n,
        minimumOutAmount: 0n,
      });
      return withRemaining(swap, stakingState(state));
    },
  };
}

/** The account from which a pool with a liquid staking token reads that token's price. */
function stakingState({ curveType, stake }: amm.Pool): AccountMeta[] {
  const source = {
    [amm.DepegType.None]: undefined,
    [amm.DepegType.Marinade]: address('8szGkuLTAux9XMgZ2vtY39jVSowEcpBfFfD8hXSEqdGC'),
    [amm.DepegType.Lido]: address('49Yi1TKkNyYjPAFdR9LBvoHcUjuPX4Df5T5yv39w2XTn'),
    [amm.DepegType.SplStake]: stake,
  }[curveType.__kind === 'Stable' ? curveType.depeg.depegType : amm.DepegType.None];
  return source ? [{ address: source, role: AccountRole.READONLY }] : [];
}
