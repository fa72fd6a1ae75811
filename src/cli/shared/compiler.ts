import type { Config } from '../../config/model';

// With fewer hosts V8 optimises next to nothing, and with more the work lasts long enough for inlining to pay.
const FEWEST_HOSTS = 2000;
const MOST_HOSTS = 50_000;

/**
 * Runs synchronous work that goes through the hosts once, with V8's inlining off. With it, V8 is still compiling the
 * resolver when the work is done. The flag is put back, since a changed flag makes V8 reject the bundles' code caches.
 */
export function inOnePass<T>({ names }: Config, work: () => T): T {
  if (names.length < FEWEST_HOSTS || names.length > MOST_HOSTS) return work();
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--no-turbo-inlining');
  try {
    return work();
  } finally {
    setFlagsFromString('--turbo-inlining');
  }
}
