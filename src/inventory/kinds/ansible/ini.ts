import { attempt } from '../../../store/machine';
import { BadRow } from '../../rows';
import type { Inventory, Variables } from './inventory';

/** Splits as a POSIX shell does, which is how Ansible reads a host's line and its ssh arguments. */
export function shellWords(text: string, line: number, hasComments = false): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [token, single, double, escaped] of text.matchAll(/'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|./gs)) {
    if (token === '#' && hasComments) break;
    if (token === '"' || token === "'") throw new BadRow(line, 'a quote is not closed.');
    if (/^\s$/.test(token)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else word = (word ?? '') + (single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? token);
  }
  return word === undefined ? words : [...words, word];
}

/** Ansible reads a value as a Python literal where it is one. */
function literal(text: string): string {
  const [, quote, inner = ''] = /^(["'])((?:(?!\1)[^\\]|\\.)*)\1\s*(?:#.*)?$/.exec(text) ?? [];
  if (!quote) return text.replace(/^(\d+)\s+#.*/, '$1');
  return (quote === '"' && attempt(() => JSON.parse(`"${inner}"`) as string)) || inner.replace(/\\(["'\\])/g, '$1');
}

function assignment(text: string, line: number): [string, string] {
  const at = text.indexOf('=');
  if (at < 1) throw new BadRow(line, `expected key=value, but found "${text}".`);
  return [text.slice(0, at).trim(), literal(text.slice(at + 1).trim())];
}

/** Nothing if the line is bad, which the inventory then notes. */
function hostOn(content: string, line: number, inventory: Inventory): [pattern: string, vars: Variables] | undefined {
  try {
    const [pattern = '', ...words] = shellWords(content, line, true);
    if (pattern.includes('=') || words[0]?.startsWith('='))
      throw new BadRow(line, `"${pattern.replace(/=.*/, '')}" is a setting, where a host's name belongs.`);
    return [pattern, Object.fromEntries(words.map((word) => assignment(word, line)))];
  } catch (error) {
    if (!(error instanceof BadRow)) throw error;
    inventory.refuse(line, error.message);
    return undefined;
  }
}

export function addIni(inventory: Inventory, text: string): void {
  let group = inventory.group('ungrouped');
  let kind = 'hosts';
  for (const [at, content] of text
    .split('\n')
    .map((each) => each.trim())
    .entries()) {
    const line = at + 1;
    if (!content || /^[#;]/.test(content)) continue;
    const [isSection, name = '', suffix = 'hosts'] = /^\[([^:\]\s]+)(?::(\w+))?\]\s*(?:#.*)?$/.exec(content) ?? [];
    if (isSection) {
      if (!['hosts', 'vars', 'children'].includes(suffix))
        throw new BadRow(line, `a section ends in :vars or :children, not :${suffix}.`);
      [group, kind] = [inventory.group(name), suffix];
    } else if (/^\[[^\]]*$|^\[.* .*\]$/.test(content)) throw new BadRow(line, `"${content}" is not a section's name.`);
    else if (kind === 'children') inventory.group(content.replace(/\s.*/, '')).parents.add(group);
    else if (kind === 'vars') Object.assign(group.vars, Object.fromEntries([assignment(content, line)]));
    else {
      const host = hostOn(content, line, inventory);
      if (host) inventory.addHosts(host[0], group, host[1], line);
    }
  }
}
