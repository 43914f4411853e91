// What the client makes of Jupiter's answers, with no chain and no server.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { AccountRole, getAddressEncoder } from '@solana/kit';

import { JUPITER_PROGRAM, TOKEN_PROGRAM } from '../src/chain/addresses.js';
import { PlanError } from '../src/model/error.js';
import { quoteIn } from '../src/route/jupiter/payload.js';
import { routeFromResponse } from '../src/route/jupiter/response.js';
import { lookupTable } from '../src/chain/lookup-table.js';
import { verifyRoute } from '../src/route/jupiter/verify.js';
import { damaged, seeded } from './support/damage.js';
import {
  accountFor,
  creating,
  honestAnswer,
  INPUT,
  meta,
  MIDDLE,
  OUTPUT,
  QUERY,
  ROUTES,
  STRANGER,
  TABLE,
  TAKER,
} from './support/jupiter-answer.js';
import { withAccounts } from './support/accounts.js';

function parsed(change = () => {}, kind = undefined) {
  const answer = honestAnswer(kind);
  change(answer);
  return routeFromResponse(200, JSON.stringify(answer));
}

const verified = (change, kind?) => verifyRoute(parsed(change, kind), QUERY);
const untrusted = (reason) => ({ code: 'JupiterUntrusted', message: new RegExp(`refused: ${reason}`) });
const editData = (change) => (answer) => {
  const data = Buffer.from(answer.swapInstruction.data, 'base64');
  answer.swapInstruction.data = change(data).toString('base64');
};
const setByte = (offset) => editData((data) => data.fill(7, offset, offset + 1));
const setAccount = (index, account) => (answer) => (answer.swapInstruction.accounts[index] = account);

test('an answer is read in full', () => {
  const { instruction, setup, ...route } = parsed((answer) => (answer.outAmount = String(2n ** 64n - 1n)));
  assert.deepEqual(route, {
    inputMint: INPUT,
    outputMint: OUTPUT,
    amountIn: 1_000n,
    amountOut: 2n ** 64n - 1n,
    priceImpactPpm: 0,
    lookupTables: { [TABLE]: [INPUT, OUTPUT] },
  });
  assert.deepEqual(
    [instruction.accounts[0], ...setup[0].accounts].map(({ role }) => AccountRole[role]),
    ['READONLY_SIGNER', 'WRITABLE_SIGNER', 'WRITABLE', 'READONLY', 'READONLY'],
  );
  assert.deepEqual([instruction.programAddress, [...setup[0].data]], [JUPITER_PROGRAM, [1]]);
});

test('set-up and lookup tables may be null or left out', () => {
  for (const none of [null, undefined]) {
    const { setup, lookupTables } = parsed((answer) =>
      Object.assign(answer, { setupInstructions: none, addressesByLookupTableAddress: none }),
    );
    assert.deepEqual([setup, lookupTables], [[], {}]);
  }
});

test('each status has its code', () => {
  const honest = JSON.stringify(honestAnswer());
  for (const [status, body, code, message] of [
    [401, honest, 'JupiterUnauthorized', /API key/],
    [403, honest, 'JupiterUnauthorized', /API key/],
    [429, honest, 'JupiterRateLimited', /try again/],
    [408, honest, 'JupiterTimeout', /in time/],
    [504, honest, 'JupiterTimeout', /in time/],
    [500, honest, 'JupiterUnreachable', /HTTP 500$/],
    [400, honest, 'JupiterNoRoute', /no reason$/],
    [400, '{"error":7}', 'JupiterNoRoute', /no reason$/],
    [200, '{"error":"\\u001bToo thin"}', 'JupiterNoRoute', /route: Too thin$/],
    [400, JSON.stringify({ error: 'x'.repeat(999) }), 'JupiterNoRoute', /: x{200}$/],
    [200, 'null', 'JupiterMalformed', /an address/],
    [200, honest.slice(0, -1), 'JupiterMalformed', /an address/],
  ])
    assert.throws(() => routeFromResponse(status, body), { code, message });
});

test('a field of the wrong form is named', () => {
  const swap = (fields) => (answer) => Object.assign(answer.swapInstruction, fields);
  const top = (fields) => (answer) => Object.assign(answer, fields);
  const faults = {
    'an amount': [1_000, '', '-1', '1.5', ' 1', '0x10', String(2n ** 64n)].map((inAmount) =>
      top({ inAmount }),
    ),
    'an address': [
      top({ outputMint: 'USDC' }),
      top({ inputMint: [...INPUT] }),
      top({ addressesByLookupTableAddress: { table: [] } }),
      top({ addressesByLookupTableAddress: { [TABLE]: [null] } }),
      swap({ programId: undefined }),
    ],
    'a list': [top({ setupInstructions: {} }), swap({ accounts: 'none' })],
    "an account's role": [meta(TAKER, 'true'), meta(TAKER, true, 1), null].map((account) =>
      setAccount(0, account),
    ),
    "an instruction's data": [undefined, [1, 2, 3, 4], 'AQ', 'AQ=!', '!!!!AQ==', 'A==='].map((data) =>
      swap({ data }),
    ),
  };
  for (const [expected, changes] of Object.entries(faults))
    for (const change of changes)
      assert.throws(() => parsed(change), {
        code: 'JupiterMalformed',
        message: new RegExp(`: ${expected} is`),
      });
});

for (const [name, kind] of Object.entries(ROUTES)) {
  test(`${name} must swap what was asked, between the taker's accounts, for no fee`, () => {
    const amounts = kind.head.length / 2;
    assert.deepEqual(verified(undefined, kind), [MIDDLE]);
    assert.deepEqual(quoteIn(parsed(undefined, kind).instruction), {
      amountIn: 1_000n,
      amountOut: 990n,
      offset: amounts,
    });

    const foreign = (mint) => meta(accountFor(mint, STRANGER));
    const feeBytes = kind.fee ? [18] : [18, 19, 20, 21];
    const faults = [
      ...[0, 8].map((offset) => [setByte(amounts + offset), 'its swap differs']),
      [editData((data) => data.subarray(0, 8)), 'its swap differs'],
      [setAccount(kind.source, foreign(INPUT)), 'it spends from another'],
      [setAccount(kind.source, meta(accountFor(MIDDLE))), 'it spends from another'],
      [(answer) => (answer.swapInstruction.accounts = []), 'it spends from another'],
      [setAccount(kind.destination, foreign(OUTPUT)), 'it pays another'],
      [setAccount(kind.redirect ?? kind.destination, foreign(OUTPUT)), 'it pays another'],
      [setAccount(10, meta(STRANGER, true)), 'it needs another signer'],
      ...feeBytes.map((offset) => [setByte(amounts + offset), 'it takes a fee']),
      [
        kind.fee ? setAccount(kind.fee, foreign(OUTPUT)) : editData((data) => data.subarray(0, amounts + 21)),
        'it takes a fee',
      ],
    ];
    for (const [change, reason] of faults) assert.throws(() => verified(change, kind), untrusted(reason));
  });
}

test('an answer to another question, or with another kind of swap, is refused', () => {
  for (const [change, reason] of [
    [(answer) => (answer.inputMint = MIDDLE), 'it is for other tokens'],
    [(answer) => (answer.outputMint = MIDDLE), 'it is for other tokens'],
    [(answer) => (answer.inAmount = '1001'), 'it is for another amount'],
    [(answer) => (answer.swapInstruction.programId = STRANGER), 'its swap calls another program'],
    [setByte(0), 'its swap is not an exact-in route'],
  ])
    assert.throws(() => verified(change), untrusted(reason));
  const worthless = routeFromResponse(200, JSON.stringify(honestAnswer(undefined, 0n)));
  assert.throws(() => verifyRoute(worthless, QUERY), { code: 'JupiterNoRoute', message: /pays nothing/ });
  assert.equal(quoteIn({ data: Buffer.alloc(40) }), undefined);
});

test("set-up may only create the taker's accounts, and those that the swap lists count once", () => {
  const mintsOf = (...setup) => verified((answer) => (answer.setupInstructions = setup));
  const plain = ['', 'AA=='].map((data) => ({ ...creating(OUTPUT), data }));
  assert.deepEqual(mintsOf(creating(MIDDLE), creating(STRANGER), ...plain), [MIDDLE, OUTPUT]);

  const { accounts } = creating(MIDDLE);
  for (const fault of [
    { programId: TOKEN_PROGRAM },
    { data: 'Ag==' },
    { data: 'AQA=' },
    { accounts: accounts.slice(0, 3) },
    ...accounts.map((_, index) => ({ accounts: accounts.with(index, meta(STRANGER)) })),
  ])
    assert.throws(() => mintsOf({ ...creating(MIDDLE), ...fault }), untrusted('its set-up does more'));
});

test('a damaged answer is refused by name, or still swaps what was asked', () => {
  const [below, outcomes] = [seeded(1), new Set()];
  for (const kind of Object.values(ROUTES)) {
    const honest = Buffer.from(JSON.stringify(honestAnswer(kind)));
    for (let round = 0; round < 250; round++) {
      const inPayload = () =>
        parsed(
          editData((data) => damaged(data, below)),
          kind,
        );
      let route;
      try {
        route = round % 2 ? inPayload() : routeFromResponse(200, damaged(honest, below).toString());
        verifyRoute(route, QUERY);
      } catch (error) {
        assert.ok(error instanceof PlanError, error);
        outcomes.add(error.code);
        continue;
      }
      assert.equal(quoteIn(route.instruction).amountIn, QUERY.amount);
      assert.equal(route.instruction.accounts[kind.destination].address, accountFor(OUTPUT));
      outcomes.add('accepted');
    }
  }
  assert.deepEqual([...outcomes].sort(), ['JupiterMalformed', 'JupiterUntrusted', 'accepted']);
});

test('a lookup table counts only while it is in use', async () => {
  const header = Buffer.alloc(56).fill(1, 0, 1).fill(255, 4, 12);
  const data = Buffer.concat([header, ...[INPUT, OUTPUT].map((entry) => getAddressEncoder().encode(entry))]);
  const table = { owner: 'AddressLookupTab1e1111111111111111111111111', data };
  const read = (account) => withAccounts({ [TABLE]: account }, (reader) => lookupTable(reader, TABLE));
  assert.deepEqual(await read(table), [INPUT, OUTPUT]);
  const closing = { ...table, data: Buffer.from(data).fill(0, 11, 12) };
  for (const account of [undefined, { ...table, owner: STRANGER }, closing])
    assert.equal(await read(account), undefined);
});
