// One run's chain. It keeps every past state, so that a node which lags can really serve an older one.
import { createHash } from 'node:crypto';

import * as kit from '@solana/kit';

import { accounts, CLOCK, clock, owner } from '../support/fixtures.js';
import { execute, fixedAccount } from './runtime.js';

export const BLOCKHASH_LIFETIME = 150;
/** The nodes start this far past the fixtures, so that even the slowest has a finalized state. */
const FIRST_SLOT = Number(clock[0]) + 1_000;
const SLOTS_FOR_A_SKIP = 16;
const genesis = new Map(accounts.map((account) => [account.address, account]));

export const heightAt = (slot) => slot - Math.floor(slot / SLOTS_FOR_A_SKIP);

function clockAt(slot) {
  const timestamp = clock[4] + BigInt(Math.floor((slot - Number(clock[0])) * 0.4));
  const data = Buffer.from(new BigUint64Array([BigInt(slot), ...clock.slice(1, 4), timestamp]).buffer);
  return { ...fixedAccount(CLOCK), data };
}

/** A stranger's, which leaves the account as it is given. */
function transferTo(account, slot) {
  const signature = kit
    .getBase58Decoder()
    .decode(createHash('sha512').update(`${account.lamports}`).digest());
  return { signature, slot, err: null, after: new Map([[account.address, account]]) };
}

export class Ledger {
  slot = FIRST_SLOT;
  /** In order, from the wallet's funding on. Each has its `slot`, `signature`, `err`, and the accounts `after` it. */
  history = [transferTo(genesis.get(owner.address), Number(clock[0]))];
  /** What the leaders hold and have not run: by signature, the `transaction` and its `dueSlot`. */
  queued = new Map();
  #heightsOfBlockhashes = new Map();

  /** The wallet's own transactions. */
  get landings() {
    return this.history.filter(({ transaction }) => transaction);
  }

  accountsAt(slot) {
    const landings = this.history.filter((landing) => landing.slot <= slot);
    return (address) => {
      if (address === CLOCK) return clockAt(slot);
      const landing = landings.findLast(({ after }) => after.has(address));
      return landing ? landing.after.get(address) : (genesis.get(address) ?? fixedAccount(address));
    };
  }

  accountsOf(program, slot) {
    const addresses = new Set([
      ...genesis.keys(),
      ...this.landings.flatMap(({ after }) => [...after.keys()]),
    ]);
    return [...addresses].map(this.accountsAt(slot)).filter((account) => account?.programAddress === program);
  }

  blockhashAt(slot) {
    const blockhash = kit.getBase58Decoder().decode(
      createHash('sha256')
        .update(`${heightAt(slot)}`)
        .digest(),
    );
    this.#heightsOfBlockhashes.set(blockhash, heightAt(slot));
    return blockhash;
  }

  /** False too for a blockhash that is newer than the slot. */
  isValidAt(blockhash, slot) {
    const age = heightAt(slot) - this.#heightsOfBlockhashes.get(blockhash);
    return age >= 0 && age <= BLOCKHASH_LIFETIME;
  }

  landingOf(signature, slot = this.slot) {
    return this.landings.find((landing) => landing.signature === signature && landing.slot <= slot);
  }

  /** A leader runs it after `delay` slots, or in the last block that may hold it if that comes sooner. */
  forward(signature, transaction, delay) {
    if (this.landingOf(signature) || this.queued.has(signature)) return;
    if (!this.isValidAt(transaction.blockhash, this.slot)) return;
    let parent = this.slot;
    while (parent < this.slot + delay && this.isValidAt(transaction.blockhash, parent + 1)) parent++;
    this.queued.set(signature, { transaction, dueSlot: parent + 1 });
  }

  advance(slots) {
    this.slot += slots;
    const due = [...this.queued].filter(([, { dueSlot }]) => dueSlot <= this.slot);
    for (const [signature, { transaction, dueSlot }] of due.sort(([, a], [, b]) => a.dueSlot - b.dueSlot)) {
      this.queued.delete(signature);
      const before = this.accountsAt(dueSlot);
      this.history.push({ signature, slot: dueSlot, transaction, before, ...execute(transaction, before) });
    }
  }

  receiveDust() {
    const wallet = this.accountsAt(this.slot)(owner.address);
    this.history.push(transferTo({ ...wallet, lamports: wallet.lamports + 1n }, this.slot));
  }

  /** Goes on until all that was sent has landed or never can. */
  settle() {
    this.advance(2 * BLOCKHASH_LIFETIME);
  }
}
