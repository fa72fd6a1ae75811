// Every kind, in the order in which the help lists them. One that needs a large library loads it in `read`.
import { ansible } from './ansible/kind';
import { CLOUD_KINDS } from './cloud';
import { csv } from './csv';
import { json, lazyssh } from './json';
import type { Kind } from './kind';
import { ssh } from './ssh';

export const KINDS: readonly Kind[] = [ssh, csv, json, ansible, lazyssh, ...CLOUD_KINDS];

export const KIND_NAMES: readonly string[] = KINDS.map(({ name }) => name);

export function kindNamed(name: string): Kind | undefined {
  return KINDS.find((kind) => kind.name === name);
}
