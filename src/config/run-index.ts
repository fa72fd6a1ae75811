// Finds the few runs that can concern a name, so that listing takes time in proportion to the hosts and not to
// hosts × blocks. Aliases are in a map, and patterns hang in a trie by their fixed start or end.
import type { HostCondition } from './condition';
import type { Block, Run } from './model';

interface Trie {
  readonly runs: Run[];
  readonly next: Map<number, Trie>;
}

const newTrie = (): Trie => ({ runs: [], next: new Map() });
const NO_RUNS: readonly Run[] = [];

const fixedStart = (pattern: string): string => pattern.replace(/[*?].*/s, '');
const fixedEnd = (pattern: string): string =>
  pattern.slice(Math.max(pattern.lastIndexOf('*'), pattern.lastIndexOf('?')) + 1);
const isAnchored = (pattern: string): boolean => Boolean(fixedStart(pattern) || fixedEnd(pattern));

/** The nearest Host line around a block that narrows the names it can apply to. */
function narrowing(block: Block | undefined): HostCondition | undefined {
  if (!block) return undefined;
  const { condition } = block;
  return condition.kind === 'host' && condition.patterns.every(isAnchored) ? condition : narrowing(block.parent);
}

function merge(a: readonly Run[], b: readonly Run[]): readonly Run[] {
  if (!a.length || !b.length) return a.length ? a : b;
  const merged: Run[] = [];
  let at = 0;
  for (const run of a) {
    for (let other = b[at]; other && other.order <= run.order; other = b[++at]) if (other !== run) merged.push(other);
    merged.push(run);
  }
  while (at < b.length) merged.push(b[at++] as Run);
  return merged;
}

export class RunIndex {
  private readonly general: Run[] = [];
  private readonly named = new Map<string, Run[]>();
  private readonly starts = newTrie();
  private readonly ends = newTrie();

  /** Runs must come in reading order. Tells whether the run must be tested against every name. */
  add(run: Run): boolean {
    const condition = narrowing(run.block);
    if (!condition) {
      this.general.push(run);
      return true;
    }
    for (const name of condition.names) {
      const runs = this.named.get(name);
      if (runs) runs.push(run);
      else this.named.set(name, [run]);
    }
    for (const pattern of condition.patterns) this.addPattern(pattern, run);
    return false;
  }

  private addPattern(pattern: string, run: Run): void {
    const start = fixedStart(pattern);
    const end = fixedEnd(pattern);
    let node = start ? this.starts : this.ends;
    for (const char of start ? start.split('') : end.split('').reverse()) {
      const child = node.next.get(char.charCodeAt(0)) ?? newTrie();
      node.next.set(char.charCodeAt(0), child);
      node = child;
    }
    if (node.runs.at(-1) !== run) node.runs.push(run);
  }

  /** Every alias so far, in the order of first appearance. */
  names(): string[] {
    return [...this.named.keys()];
  }

  byName(name: string): readonly Run[] {
    return this.named.get(name) ?? NO_RUNS;
  }

  /** In reading order: every run that applies to the name, among others that may not. */
  candidates(name: string): readonly Run[] {
    let runs = this.byName(name);
    let node: Trie | undefined = this.starts;
    for (let at = 0; node && at < name.length; at++) {
      node = node.next.get(name.charCodeAt(at));
      if (node) runs = merge(runs, node.runs);
    }
    node = this.ends;
    for (let at = name.length - 1; node && at >= 0; at--) {
      node = node.next.get(name.charCodeAt(at));
      if (node) runs = merge(runs, node.runs);
    }
    return merge(runs, this.general);
  }
}
