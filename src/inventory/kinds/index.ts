// Every kind, in the order in which the help lists them. One that needs a large library loads it in `read`.
import { ansible } from './ansible/kind';
import { CLOUD_KINDS } from './cloud';
import { csv } from './csv';
import { hostsFile } from './hosts-file';
import { json, lazyssh } from './json';
import type { Kind } from './kind';
import { knownHosts } from './known-hosts';
import { MANAGER_KINDS } from './managers';
import { ssh } from './ssh';

export const KINDS: readonly Kind[] = [
  ssh,
  csv,
  ansible,
  json,
  ...MANAGER_KINDS,
  lazyssh,
  knownHosts,
  hostsFile,
  ...CLOUD_KINDS,
];

export const KIND_NAMES: readonly string[] = KINDS.map(({ name }) => name);

export function kindNamed(name: string): Kind | undefined {
  return KINDS.find((kind) => kind.name === name);
}
