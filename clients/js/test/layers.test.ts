// Holds src to docs/architecture.md: each layer imports only from those below it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

import ts from 'typescript';

const SRC = join(import.meta.dirname, '../src');
const LAYERS = [
  'generated',
  'model',
  'chain',
  'failure',
  'amm',
  'route',
  'plan',
  'send',
  'index.ts',
  'web3js',
];
const AMM = /^amm\/(damm-v1|damm-v2|dlmm)\//;

const imports = readdirSync(SRC, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    ts
      .preProcessFile(readFileSync(join(SRC, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => ({ file, imported: join(dirname(file), fileName).replace(/js$/, 'ts') })),
  );
const layerOf = (file) => LAYERS.indexOf(file.split('/')[0]);

test('imports go one way, those of types too', () => {
  assert.ok(imports.length > 500);
  const upwards = imports.filter(
    ({ file, imported }) => layerOf(imported) < 0 || layerOf(imported) > layerOf(file),
  );
  assert.deepEqual(upwards, []);
});

test("no AMM's folder imports another's", () => {
  const ammOf = (file) => AMM.exec(file)?.[1];
  const across = imports.filter(
    ({ file, imported }) => ammOf(file) && ammOf(imported) && ammOf(file) !== ammOf(imported),
  );
  assert.deepEqual(across, []);
});
