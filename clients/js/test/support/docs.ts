import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { ROOT } from './fixtures.js';

export function examples(page: string, language: string) {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8');
  return [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code);
}
