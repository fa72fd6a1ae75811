import { type Destination, parseJumps } from '../config/address';
import type { Config } from '../config/model';
import { valuesFor } from './values';

export interface JumpChain {
  /** In the order that ssh connects to them. */
  readonly hops: Destination[];
  /** The hop that is reached through itself. */
  readonly loopsAt: string | undefined;
}

const LONGEST_CHAIN = 64;

/** Only the first hop of a list brings its own ProxyJump; the others are reached through the one before. */
export function jumpChain(config: Config, name: string): JumpChain {
  const hops: Destination[] = [];
  const passed = new Set<string>();
  for (let current = name; ; ) {
    if (passed.has(current) || passed.size > LONGEST_CHAIN) return { hops, loopsAt: current };
    passed.add(current);
    const { proxyJump } = valuesFor(config, current);
    const own = proxyJump ? parseJumps(proxyJump) : undefined;
    if (!own?.[0]) return { hops, loopsAt: undefined };
    hops.unshift(...own);
    current = own[0].host;
  }
}
