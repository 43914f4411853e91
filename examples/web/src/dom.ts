type Child = Node | string | false | undefined;

/** Strings become text nodes, never markup: a token's symbol is a stranger's text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children.filter((child) => child !== false && child !== undefined));
  return created;
}

export function find<Found extends HTMLElement = HTMLInputElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

export function notice(kind: 'error' | 'warning' | 'success' | 'info', ...children: Child[]): HTMLElement {
  return element('p', { className: `notice ${kind}` }, ...children);
}

/** The client's errors and warnings are already in words. */
export function sentence(problem: unknown): string {
  const text = String((problem as { message?: unknown } | undefined)?.message ?? problem);
  return text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, '.');
}
