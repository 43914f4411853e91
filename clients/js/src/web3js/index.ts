// `zap-client/web3js`: for a frontend that has a web3.js `Connection` and a wallet-adapter wallet.
// Nothing else in the package imports this folder, so a user of kit never loads web3.js.
export { toAddress } from './address.js';
export { toRpc } from './connection.js';
export { type AdapterWallet, toSigner } from './wallet.js';
