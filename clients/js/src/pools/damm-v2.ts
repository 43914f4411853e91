import {
  AccountRole,
  type Address,
  address,
  type EncodedAccount,
  type Instruction,
  type TransactionSigner,
} from '@solana/kit';
import {
  findAssociatedTokenPda,
  getTokenDecoder,
  TOKEN_2022_PROGRAM_ADDRESS,
} from '@solana-program/token-2022';

import { decode, derive, eventAuthorityOf, findAccount, load, withRemaining } from '../accounts.js';
import { MAX_U128 } from '../checked-swap.js';
import type { Context } from '../context.js';
import * as amm from '../generated/damm-v2/index.js';
import { getZapInDammV2CheckedInstruction, type ZapInReceipt } from '../generated/zap/index.js';
import { awaitPair, otherSide } from '../pair.js';
import { portion, type Slippage } from '../slippage.js';
import { loadToken } from '../token.js';
import { foreignPosition, type Pool, requirePosition } from './pool.js';

type PositionKeys = { position: Address; positionNftAccount: Address };
type Limits = { minSqrtPrice: bigint; maxSqrtPrice: bigint; minLiquidity: bigint };

const program = amm.CP_AMM_PROGRAM_ADDRESS;
const POOL = {
  role: 'DAMM v2 pool',
  program,
  discriminator: amm.POOL_DISCRIMINATOR,
  decoder: amm.getPoolDecoder(),
};
const POSITION = {
  role: 'DAMM v2 position',
  program,
  discriminator: amm.POSITION_DISCRIMINATOR,
  decoder: amm.getPositionDecoder(),
};
const RATE_LIMITER = { modeOffset: 8, mode: 2 };
const INSTRUCTIONS_SYSVAR = {
  address: address('Sysvar1nstructions1111111111111111111111111'),
  role: AccountRole.READONLY,
};

export async function loadDammV2(context: Context, account: EncodedAccount): Promise<Pool> {
  const { owner, slippage, programAddress } = context;
  const state = decode(account, POOL);
  const tokens = await awaitPair((side) =>
    loadToken(context, { a: state.tokenAMint, b: state.tokenBMint }[side]),
  );
  const hasLimiter = state.poolFees.baseFee.baseFeeInfo.data[RATE_LIMITER.modeOffset] === RATE_LIMITER.mode;
  const swapExtras = hasLimiter ? [INSTRUCTIONS_SYSVAR] : [];
  const shared = {
    pool: account.address,
    tokenAAccount: tokens.a.account,
    tokenBAccount: tokens.b.account,
    tokenAVault: state.tokenAVault,
    tokenBVault: state.tokenBVault,
    tokenAMint: tokens.a.mint,
    tokenBMint: tokens.b.mint,
    tokenAProgram: tokens.a.program,
    tokenBProgram: tokens.b.program,
    eventAuthority: await eventAuthorityOf(program),
    program,
  };

  async function open(
    positionNftMint: TransactionSigner,
  ): Promise<{ keys: PositionKeys; setup: Instruction[] }> {
    const keys = await keysOfNft(positionNftMint.address);
    const create = amm.getCreatePositionInstruction({
      ...shared,
      ...keys,
      owner: owner.address,
      payer: owner,
      positionNftMint,
    });
    return { keys, setup: (await findAccount(context, keys.position)) ? [] : [create] };
  }

  return {
    tokens,

    async enter({ position, spending: { a, b } }) {
      const { keys, setup } =
        typeof position === 'string'
          ? { ...(await loadOwned(context, account.address, position)), setup: [] }
          : await open(position);
      const budgets = { budgetA: a.budget, budgetB: b.budget, recordA: a.record, recordB: b.record };
      return async (quoted) => {
        const input = { ...shared, ...keys, ...budgets, ...limits(slippage, state.sqrtPrice, quoted) };
        const zap = getZapInDammV2CheckedInstruction(
          { ...input, owner, rentReceiver: owner.address },
          { programAddress },
        );
        return { setup, core: [withRemaining(zap, swapExtras)] };
      };
    },

    async exit(exit) {
      const { keys, unlocked } = await loadOwned(context, account.address, requirePosition(exit));
      const input = { ...shared, ...keys, signer: owner, liquidityDelta: portion(unlocked, exit.shareBps) };
      return {
        remove: ({ a, b }) =>
          input.liquidityDelta > 0n
            ? [
                amm.getRemoveLiquidityInstruction({
                  ...input,
                  tokenAAmountThreshold: a,
                  tokenBAmountThreshold: b,
                }),
              ]
            : [],
        claim: [amm.getClaimPositionFeeInstruction(input)],
      };
    },

    async swap(input) {
      const wallet = {
        inputTokenAccount: tokens[input].account,
        outputTokenAccount: tokens[otherSide(input)].account,
      };
      const swap = amm.getSwapInstruction({
        ...shared,
        ...wallet,
        payer: owner,
        amountIn: 0n,
        minimumAmountOut: 0n,
      });
      return withRemaining(swap, swapExtras);
    },
  };
}

function limits(slippage: Slippage, before: bigint, quoted?: ZapInReceipt): Limits {
  if (quoted?.price.__kind !== 'DammV2')
    return { minSqrtPrice: 0n, maxSqrtPrice: MAX_U128, minLiquidity: 0n };
  const after = quoted.price.sqrtPrice;
  return {
    minSqrtPrice: slippage.ofSqrtPrice().below(before < after ? before : after),
    maxSqrtPrice: slippage.ofSqrtPrice().above(before < after ? after : before),
    minLiquidity: slippage.below(quoted.liquidity),
  };
}

async function keysOfNft(mint: Address): Promise<PositionKeys> {
  return {
    position: await derive(program, 'position', mint),
    positionNftAccount: await derive(program, 'position_nft_account', mint),
  };
}

/** Finds the NFT in its original account or, if it was transferred, in the owner's associated one. */
async function loadOwned(
  context: Context,
  pool: Address,
  position: Address,
): Promise<{ keys: PositionKeys; unlocked: bigint }> {
  const [owner, state] = [context.owner.address, await load(context, position, POSITION)];
  const [associated] = await findAssociatedTokenPda({
    owner,
    mint: state.nftMint,
    tokenProgram: TOKEN_2022_PROGRAM_ADDRESS,
  });
  for (const positionNftAccount of [(await keysOfNft(state.nftMint)).positionNftAccount, associated]) {
    const account = await findAccount(context, positionNftAccount);
    const holding = account && getTokenDecoder().decode(account.data);
    if (holding?.owner === owner && holding.amount === 1n && state.pool === pool) {
      return { keys: { position, positionNftAccount }, unlocked: state.unlockedLiquidity };
    }
  }
  throw foreignPosition(position);
}
