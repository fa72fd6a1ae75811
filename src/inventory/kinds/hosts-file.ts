// /etc/hosts: an address, and then the names of one machine.
import { isIP } from 'node:net';
import { passedOverNote } from '../notes';
import { BadRow, type Reading, type Row, readEach } from '../rows';
import { contentLines } from '../text';
import type { Kind } from './kind';

const OWN_NAME = /^(localhost\d?(\.localdomain\d?)?|local|broadcasthost|ip6-\w+)$/i;
// Block lists use the first two, and Debian gives the third to the machine itself.
const NO_SERVER = /^(0\.0\.0\.0|::0?|127\.0\.1\.1|255\.255\.255\.255|ff0\w:.*)$/i;

function entryOf(content: string): { address: string; names: string[] } | undefined {
  const [address = '', ...names] = content.replace(/#.*/, '').trim().split(/\s+/);
  const isEntry = isIP(address) && names.length && names.every((name) => /^[\p{L}\p{N}_][\p{L}\p{N}._-]*$/u.test(name));
  return isEntry ? { address, names } : undefined;
}

function read(text: string): Reading {
  const passedOver: string[] = [];
  const seen = new Set<string>();
  const { rows, faults } = readEach(contentLines(text), ({ line, content }): Row[] => {
    const entry = entryOf(content);
    if (!entry) throw new BadRow(line, 'expected an IP address and then host names.');
    const { address: hostname } = entry;
    const usable = NO_SERVER.test(hostname) ? [] : entry.names.filter((name) => !OWN_NAME.test(name));
    const names = usable.filter((name) => !seen.has(name) && seen.add(name));
    if (!names.length) passedOver.push(usable.length ? 'second address of a name' : 'local or blocked');
    return names.map((name) => ({ line, name, machine: names[0], hostname, options: [], tags: [] }));
  });
  return { rows, faults, notes: passedOverNote(passedOver) };
}

export const hostsFile: Kind = {
  name: 'hosts',
  title: 'hosts file',
  isGeneral: true,
  isNoisy: true,
  fits({ text }): boolean {
    const lines = contentLines(text, 50);
    return lines.filter(({ content }) => entryOf(content)).length * 2 > lines.length;
  },
  read,
};
