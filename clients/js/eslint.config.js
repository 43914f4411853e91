import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**', 'scripts/**'],
    ignores: ['src/generated/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // Codama writes `{}` for an instruction without arguments.
  { files: ['src/generated/**'], rules: { '@typescript-eslint/no-empty-object-type': 'off' } },
);
