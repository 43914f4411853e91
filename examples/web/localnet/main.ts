// The running part of `cargo xtask localnet`. All that it writes is in one temporary directory.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { startCluster } from './cluster.js';
import { guide } from './guide.js';
import { servePage } from './page.js';
import { readWorld } from './world.js';

// The cluster and the page's server both live in this process, and end with it.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));
const directory = mkdtempSync(join(tmpdir(), 'zap-localnet-'));
process.on('exit', () => rmSync(directory, { recursive: true, force: true }));

const world = readWorld();
const cluster = await startCluster(world);
process.on('exit', cluster.stop);

const [keypair, config] = [join(directory, 'wallet.json'), join(directory, 'config.yml')];
writeFileSync(keypair, JSON.stringify(world.wallet.secretKey));
// JSON is YAML too.
writeFileSync(config, JSON.stringify({ json_rpc_url: cluster.url, keypair_path: keypair }));

const page = await servePage(world, cluster.url, join(directory, 'page'));
console.log(guide(world, { page, rpc: cluster.url }, config));
