// A stranger's text, made safe to show.

const HIDDEN = /[\p{Control}\p{Default_Ignorable_Code_Point}\u2028\u2029\ufff9-\ufffb]/gu;

/** At most `limit` characters of `text`, without any that steer a terminal, reorder a line or are invisible. */
export function printable(text: string, limit: number): string {
  return [...text.replace(HIDDEN, '').trim()].slice(0, limit).join('').trimEnd();
}

/** What went wrong in a call to someone else's code or server. */
export function reasonOf(error: unknown): string {
  return printable(error instanceof Error ? error.message : String(error), 200);
}
