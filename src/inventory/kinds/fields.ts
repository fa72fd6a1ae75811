// The names that people give to a host's fields, as a CSV's headings or as JSON keys.
import { keywordFor } from '../../config/keywords';
import { isSecretField, noteAbout, PASSWORDS_NOTE } from '../notes';
import { BadRow, type Row } from '../rows';

/** Without blanks and punctuation, in order of preference. */
const HEADINGS = {
  name: 'name alias hostalias label nickname servername sessionname session',
  hostname: 'hostname hostnameip hostnameorip address ipaddress ip ipv4 ipv6 fqdn dnsname dns ansiblehost',
  user: 'user username login sshuser account ansibleuser',
  port: 'port sshport portnumber ansibleport',
  identity: 'identity identityfile key keyfile sshkey keypath privatekey',
  jump: 'proxyjump jump jumphost bastion',
  proxyCommand: 'proxycommand',
  options: 'options sshoptions',
  tags: 'tags tag groups group labels',
  machine: 'sameas',
  // The name or the address, whichever the other columns leave open.
  either: 'host server',
};
export type Role = keyof typeof HEADINGS;

export const plain = (heading: string): string =>
  heading
    .slice(0, 200)
    .toLowerCase()
    .replace(/\(.*\)|[^a-z\d]/g, '');

export function rolesOf(headings: readonly string[]): Map<Role, number> {
  const names = headings.map(plain);
  const columnsFor = (role: Role): number[] =>
    HEADINGS[role]
      .split(' ')
      .map((each) => names.indexOf(each))
      .filter((at) => at >= 0);
  const roles = new Map(
    (Object.keys(HEADINGS) as Role[]).flatMap((role) =>
      columnsFor(role)
        .slice(0, 1)
        .map((at) => [role, at] as const),
    ),
  );
  const either = roles.get('either');
  roles.delete('either');
  const [address, secondAddress] = columnsFor('hostname');
  if (either !== undefined && !roles.has('name')) roles.set('name', either);
  else if (either !== undefined && address === undefined) roles.set('hostname', either);
  else if (!roles.has('name') && address !== undefined)
    roles.set('name', address).set('hostname', secondAddress ?? address);
  return roles;
}

/** What each of the headings is taken as. */
export interface Layout {
  readonly roles: ReadonlyMap<Role, number>;
  readonly keywords: readonly (readonly [at: number, keyword: string])[];
  /** -1 if there is none. */
  readonly protocol: number;
  readonly ignored: readonly string[];
  /** The names are under a heading for words that need not differ. */
  readonly hasLabels: boolean;
}

export function layoutOf(headings: readonly string[]): Layout {
  const roles = rolesOf(headings);
  const protocol = headings.map(plain).indexOf('protocol');
  const used = new Set([...roles.values(), protocol]);
  const others = [...headings.entries()].filter(([at, heading]) => heading && !used.has(at));
  const isKeyword = ([, heading]: [number, string]): boolean =>
    !['unknown', 'structure', 'obsolete'].includes(keywordFor(plain(heading)).kind) &&
    !/^(hostname|user|port|tag)$/.test(plain(heading));
  return {
    roles,
    keywords: others.filter(isKeyword).map(([at, heading]) => [at, plain(heading)]),
    protocol,
    hasLabels: plain(headings[roles.get('name') ?? -1] ?? '') === 'label',
    ignored: others.filter((column) => !isKeyword(column)).map(([, heading]) => heading),
  };
}

export function ignoredNotes(noun: string, ignored: readonly string[]): string[] {
  return [
    ...noteAbout(`These ${noun} were left out`, ignored, 8),
    ...(ignored.some(isSecretField) ? [PASSWORDS_NOTE] : []),
  ];
}

/** Whether ssh can log in to an entry of this protocol. A number is the version of ssh's. */
export const isSshProtocol = (protocol: string): boolean => /ssh|^(sftp|scp|mosh|tcp|[\d,]*)$/i.test(protocol);

export const isKeyItself = (text: string): boolean => /PRIVATE KEY-|^PuTTY-User-Key-File/.test(text);

/** A spreadsheet may save 22 as 22.0. */
export const plainPort = (cell: string): string => cell.replace(/(?<=\d)[.,]00?$/, '');

/** `cellAt` gives the text under a heading, and nothing for -1. */
export function rowFrom({ roles, keywords }: Layout, cellAt: (at: number) => string, line: number): Row {
  const cell = (role: Role): string => cellAt(roles.get(role) ?? -1);
  if (/^(?!ssh:\/\/).*\//.test(cell('hostname'))) throw new BadRow(line, `"${cell('hostname')}" is not an address.`);
  if (/^(yes|no|true|false|n\/a)$/i.test(cell('jump')))
    throw new BadRow(line, `"${cell('jump')}" is not a jump host; name one, or leave it empty.`);
  if (isKeyItself(cell('identity')))
    throw new BadRow(line, 'it holds a private key, where the path of a key file belongs.');
  return {
    line,
    name: cell('name'),
    ...(cell('machine') && { machine: cell('machine') }),
    hostname: cell('hostname'),
    user: cell('user'),
    port: plainPort(cell('port')),
    identity: cell('identity'),
    jump: cell('jump'),
    proxyCommand: cell('proxyCommand'),
    options: [
      ...cell('options')
        .split(/\r?\n/)
        .filter((each) => each.trim()),
      ...keywords.flatMap(([at, keyword]) => (cellAt(at) ? [`${keyword} ${cellAt(at)}`] : [])),
    ],
    tags: cell('tags').split(cell('tags').includes(',') ? /[,\n]/ : /[;|\n]/),
  };
}
