// Opens the page in headless Chromium, with a Wallet Standard wallet whose key and decisions are the test's.
import * as kit from '@solana/kit';
import { chromium } from 'playwright-core';

import { findChromium, world } from './support.js';

export const launch = () => chromium.launch({ executablePath: findChromium() });

const { keyPair } = await kit.createKeyPairSignerFromBytes(new Uint8Array(world.wallet.secretKey));
const [codec, messageCodec] = [kit.getTransactionCodec(), kit.getCompiledTransactionMessageCodec()];

/** As a browser extension does it. */
const testWallet = (versions, method) => `{
  const chains = ['solana:localnet'];
  const accounts = [{ address: '${world.wallet.address}', chains, features: [] }];
  const output = '${method === 'signTransaction' ? 'signedTransaction' : 'signature'}';
  const ask = async ({ transaction }) => ({ [output]: new Uint8Array(await askUser([...transaction])) });
  const features = {
    'standard:connect': { connect: async () => ({ accounts }) },
    'standard:events': { on: () => () => {} },
    'solana:${method}': {
      supportedTransactionVersions: [${versions}],
      ${method}: (...inputs) => Promise.all(inputs.map(ask)),
    },
  };
  const wallet = { version: '1.0.0', name: 'Test wallet', chains, accounts, features };
  addEventListener('wallet-standard:app-ready', ({ detail }) => detail.register(wallet));
}`;

/** With `sendsTo`, an RPC, the wallet can only sign and send. */
export async function openPage(
  browser,
  url,
  { wallet = 'Test wallet', versions = [0, 1], sendsTo, ...options } = {},
) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(90_000);
  /** `decide` runs before each signature: it may return another message to sign, and throws to reject. */
  const user = { prompts: 0, versions: [], decide: async () => {}, afterSending: () => {} };
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'request',
    (request) => request.url().startsWith('http://127.0.0.1:') || problems.push(request.url()),
  );
  await page.exposeFunction('askUser', async (bytes) => {
    user.prompts++;
    const asked = codec.decode(new Uint8Array(bytes));
    const message = messageCodec.decode(asked.messageBytes);
    user.versions.push(message.version);
    const changed = await user.decide(message);
    const messageBytes = changed?.lifetimeToken ? messageCodec.encode(changed) : asked.messageBytes;
    const signed = await kit.partiallySignTransaction([keyPair], { ...asked, messageBytes });
    if (!sendsTo) return [...codec.encode(signed)];
    await sendsTo.sendTransaction(kit.getBase64EncodedWireTransaction(signed), { encoding: 'base64' }).send();
    user.afterSending();
    return [...signed.signatures[world.wallet.address]];
  });
  await page.addInitScript(testWallet(versions, sendsTo ? 'signAndSendTransaction' : 'signTransaction'));
  await page.goto(url);
  await page.getByRole('button', { name: `Connect ${wallet}` }).press('Enter');
  await page.locator('#positions li').first().waitFor();
  return { page, user, problems };
}

/** Waits for the form's quote, and returns its rows by label. A refusal is the row `error`. */
export async function quoteOf(form) {
  const quote = form.locator('.quote[aria-busy=false]:has(dl, .error)');
  await quote.waitFor();
  const [labels, values, [error]] = await Promise.all(
    ['dt', 'dd', '.error'].map((selector) => quote.locator(selector).allTextContents()),
  );
  return { ...Object.fromEntries(labels.map((label, index) => [label, values[index]])), error };
}

/** Waits for a send to end, and returns what the form says of it. */
export const outcomeOf = (form) => form.getByRole('status').locator('.success, .error').textContent();

/** The base units of a token in a quote's row. */
export function unitsIn(row, symbol) {
  const [, number = '0'] = new RegExp(`([\\d,.]+)\\s${symbol}`).exec(row ?? '') ?? [];
  return BigInt(Math.round(Number(number.replaceAll(',', '')) * (symbol === 'SOL' ? 1e9 : 1e6)));
}
