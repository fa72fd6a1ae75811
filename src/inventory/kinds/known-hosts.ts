// The servers that ssh has met. Only names and ports are read, never the keys.
import { isIP } from 'node:net';
import { withUsableNames } from '../names';
import { passedOverNote } from '../notes';
import { BadRow, type Reading, type Row, readEach } from '../rows';
import { contentLines } from '../text';
import type { Kind } from './kind';

const ENTRY = /^(@\S+\s+)?(\S+)\s+(?:(?:ssh|ecdsa|sk|rsa|x509v3|webauthn)-\S+\s+[A-Za-z\d+/]|\d+ \d+ \d{20})/;

function read(text: string): Reading {
  const passedOver: string[] = [];
  const seen = new Set<string>();
  const { rows, faults } = readEach(contentLines(text), ({ line, content }): Row[] => {
    const [isEntry, marker, list = ''] = ENTRY.exec(content) ?? [];
    if (!isEntry) throw new BadRow(line, 'expected host names, a key type and a key.');
    const entries = list.split(',').filter((entry) => entry && !/^!|[*?]/.test(entry));
    const reason =
      marker?.trim() ?? (list.startsWith('|') ? 'hashed, so not readable' : entries.length ? '' : 'pattern');
    if (reason) {
      passedOver.push(reason);
      return [];
    }
    const places = entries.map((entry) => {
      const [, hostname = entry, port = ''] = /^\[(.+)\]:(\d+)$/.exec(entry) ?? [];
      return { entry, hostname, port };
    });
    // ssh adds the address after the name. Other names on the line may be other servers that share a key.
    const named = places.filter(({ hostname }) => !isIP(hostname));
    const fresh = (named.length ? named : places).filter(({ entry }) => !seen.has(entry) && seen.add(entry));
    for (const { entry } of places) seen.add(entry);
    return fresh.map(({ hostname, port }) => ({ line, name: hostname, hostname, port, options: [], tags: [] }));
  });
  // Of one server's ports, the usual one keeps the plain name.
  const named = withUsableNames(rows.toSorted((a, b) => Number(Boolean(a.port)) - Number(Boolean(b.port))));
  return { rows: named.sort((a, b) => a.line - b.line), faults, notes: passedOverNote(passedOver) };
}

export const knownHosts: Kind = {
  name: 'known_hosts',
  title: 'known_hosts',
  isNoisy: true,
  fits({ text }): boolean {
    const lines = contentLines(text, 50);
    // An authorized_keys line with options has the same shape, but for its "=" or "no-".
    const entries = lines.filter(({ content }) => ENTRY.test(content) && !/^(no-|restrict|[\w,-]+=)/.test(content));
    return entries.length * 2 >= Math.max(lines.length, 1);
  },
  read,
};
