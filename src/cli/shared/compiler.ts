import type { Config } from '../../config/model';

// With fewer hosts V8 optimises next to nothing, and with more the work lasts long enough for inlining to pay.
const FEWEST_HOSTS = 2000;
const MOST_HOSTS = 50_000;

/**
 * For a command that goes through the hosts once and exits: with inlining, V8 is still compiling the resolver when the
 * work is done. Call it only after the last bundle has loaded, since a changed flag makes V8 reject code caches.
 */
export async function compileForOnePass({ names }: Config): Promise<void> {
  if (names.length >= FEWEST_HOSTS && names.length <= MOST_HOSTS)
    (await import('node:v8')).setFlagsFromString('--no-turbo-inlining');
}
