// Reads known_hosts as ssh does. `ssh-keygen -F` would cost a process for each host and file.

import { createHash, createHmac } from 'node:crypto';
import type { Machine } from '../../config/machine';
import { shortPath } from '../../config/model';
import { matchesList } from '../../config/pattern';
import { pushTo } from '../../text/words';
import { type Effective, expandTokens, filesMeant } from '../effective';
import { shared } from '../slots';

export interface KnownKey {
  readonly marker: string;
  readonly type: string;
  readonly base64: string;
  readonly place: string;
}

interface KnownFile {
  readonly byName: Map<string, KnownKey[]>;
  readonly others: [matches: (name: string) => boolean, key: KnownKey][];
}

export const USER_FILES = ['~/.ssh/known_hosts', '~/.ssh/known_hosts2'];
const GLOBAL_FILES = ['/etc/ssh/ssh_known_hosts', '/etc/ssh/ssh_known_hosts2'];

function parse(path: string, machine: Machine): KnownFile {
  const file: KnownFile = { byName: new Map(), others: [] };
  const read = machine.read(path, 1 << 28);
  for (const [at, line] of (read.kind === 'file' ? read.bytes.toString('latin1') : '').split('\n').entries()) {
    const [, marker = '', hosts, type, base64] = /^\s*(?:(@\S+)\s+)?([^\s#]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
    if (!hosts || !type || !base64) continue;
    const key = { marker, type, base64, place: `${shortPath(path, machine.home)}:${at + 1}` };
    const [, , salt = '', hash] = hosts.split('|');
    const names = hosts.toLowerCase().split(',');
    if (hosts.startsWith('|1|')) {
      const secret = Buffer.from(salt, 'base64');
      file.others.push([(name) => createHmac('sha1', secret).update(name).digest('base64') === hash, key]);
    } else if (/[*?!]/.test(hosts)) file.others.push([(name) => matchesList(name, names), key]);
    else for (const name of names) pushTo(file.byName, name, key);
  }
  return file;
}

export class KnownHosts {
  private readonly files = new Map<string, KnownFile>();
  private readonly found = new Map<string, KnownKey[]>();

  constructor(private readonly machine: Machine) {}

  keysOf(host: Effective): KnownKey[] {
    const { machine } = this;
    const alias = host.value('hostkeyalias')?.toLowerCase();
    const name = alias ?? (host.port === 22 ? host.hostname : `[${host.hostname}]:${host.port}`);
    const paths = [
      ...(host.words('userknownhostsfile') ?? USER_FILES),
      ...(host.words('globalknownhostsfile') ?? GLOBAL_FILES),
    ];
    return paths
      .flatMap((path) => filesMeant(expandTokens(path, host, machine, alias), machine))
      .flatMap((path) =>
        shared(this.found, `${path}\n${name}`, () => {
          const { byName, others } = shared(this.files, path, () => parse(path, machine));
          return [...(byName.get(name) ?? []), ...others.filter(([matches]) => matches(name)).map(([, key]) => key)];
        }),
      );
  }
}

export function judgeKey(key: Buffer, known: readonly KnownKey[]): { hasChanged: boolean; detail: string } {
  const base64 = key.toString('base64');
  const type = key.toString('latin1', 4, 4 + key.readUInt32BE(0));
  const fingerprint = `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
  const revoked = known.find((each) => each.marker === '@revoked' && each.base64 === base64);
  if (revoked) return { hasChanged: true, detail: `its key is revoked at ${revoked.place}` };
  const plain = known.filter(({ marker }) => !marker);
  if (plain.some((each) => each.base64 === base64)) return { hasChanged: false, detail: '' };
  if (known.some(({ marker }) => marker === '@cert-authority'))
    return { hasChanged: false, detail: 'its certificate was not checked' };
  const old = plain.find((each) => each.type === type);
  if (old) return { hasChanged: true, detail: `its key is now ${fingerprint}, not the one at ${old.place}` };
  return {
    hasChanged: false,
    detail: plain.length ? `only another type of key than its ${type} is on file` : 'not in known_hosts yet',
  };
}
