import { CsvError, parse } from 'csv-parse/sync';
import { keywordFor } from '../../config/keywords';
import type { HostRecord } from '../../hosts/json';
import { someOf } from '../../text/words';
import { BadRow, type Reading, type Row } from '../rows';
import type { Kind } from './kind';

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
  // The name or the address, whichever the other columns leave open.
  either: 'host server',
};
type Role = keyof typeof HEADINGS;

const DELIMITERS = [',', ';', '\t', '|'];
const FORMULA_START = /^'*[=+\-@\t\r]/;

const plain = (heading: string): string => heading.toLowerCase().replace(/\(.*\)|[^a-z\d]/g, '');

function rolesOf(headings: readonly string[]): Map<Role, number> {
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

interface Header {
  readonly index: number;
  readonly delimiter: string;
  readonly roles: Map<Role, number>;
}

/** The line with the most headings that we know; a title may stand above it. */
export function findHeader(text: string): Header | undefined {
  let best: Header | undefined;
  const known = (header: Header | undefined): number => new Set(header?.roles.values()).size;
  for (const [index, line] of text.split('\n', 30).entries()) {
    for (const delimiter of DELIMITERS) {
      const cells = line.match(new RegExp(`(?<=^|[${delimiter}])(?: *"[^"]*" *|[^${delimiter}]*)`, 'g')) ?? [];
      const header = { index, delimiter, roles: rolesOf(cells) };
      if (header.roles.has('name') && known(header) > known(best)) best = header;
    }
    if (known(best) > 1) break;
  }
  return best;
}

function recordsIn(text: string, { index, delimiter }: Header): { cells: string[]; line: number }[] {
  const records: { cells: string[]; line: number }[] = [];
  let line = index + 1;
  const on_record = (record: string[], { lines }: { lines: number }): null => {
    const cells = record.map((cell) =>
      cell
        .replace(/[\u200b\ufeff]/g, '')
        .replace(/[\xa0\u202f]/g, ' ')
        .trim(),
    );
    records.push({
      cells: cells.map((cell) => (cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell)),
      line,
    });
    line = index + lines + 1;
    return null;
  };
  try {
    parse(text.split('\n').slice(index).join('\n'), {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record,
    });
  } catch (error) {
    throw error instanceof CsvError
      ? new BadRow(line, error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is not closed.' : error.message)
      : error;
  }
  return records;
}

export function readCsv(text: string): Reading {
  const header = findHeader(text);
  if (!header) throw new BadRow(1, 'there is no header line with a column such as name, host or hostname.');
  const [first, ...records] = recordsIn(text, header);
  const headings = first?.cells ?? [];
  const used = new Set(header.roles.values());
  const others = [...headings.entries()].filter(([at, heading]) => heading && !used.has(at));
  const isKeyword = ([, heading]: [number, string]): boolean =>
    !['unknown', 'structure', 'obsolete'].includes(keywordFor(plain(heading)).kind) &&
    !/^(hostname|user|port|tag)$/.test(plain(heading));
  const keywordColumns = others.filter(isKeyword);
  const ignored = others.filter((column) => !isKeyword(column)).map(([, heading]) => heading);
  const isData = ({ cells }: { cells: string[] }): boolean =>
    cells.some(Boolean) && `${cells}` !== `${headings}` && !cells[0]?.startsWith('#');
  const rows = records.filter(isData).map(({ cells, line }): Row => {
    if (cells.slice(headings.length).some(Boolean))
      throw new BadRow(
        line,
        `the row has more cells than the header's ${headings.length}. Put quotes around a cell with "${header.delimiter}" in it.`,
      );
    const cell = (role: Role): string => cells[header.roles.get(role) ?? -1] ?? '';
    if (cell('hostname').includes('/')) throw new BadRow(line, `"${cell('hostname')}" is not an address.`);
    if (/^(yes|no|true|false|n\/a)$/i.test(cell('jump')))
      throw new BadRow(line, `"${cell('jump')}" is not a jump host; name one, or leave the cell empty.`);
    const extras = keywordColumns.flatMap(([at, heading]) => (cells[at] ? [`${plain(heading)} ${cells[at]}`] : []));
    return {
      line,
      name: cell('name'),
      hostname: cell('hostname'),
      user: cell('user'),
      port: cell('port').replace(/(?<=\d)[.,]00?$/, ''),
      identity: cell('identity'),
      jump: cell('jump'),
      proxyCommand: cell('proxyCommand'),
      options: [
        ...cell('options')
          .split('\n')
          .filter((each) => each.trim()),
        ...extras,
      ],
      tags: cell('tags').split(cell('tags').includes(',') ? /[,\n]/ : /[;|\n]/),
    };
  });
  return { rows, notes: ignored.length ? [`These columns were left out: ${someOf(ignored, 8)}.`] : [] };
}

export const csv: Kind = {
  name: 'csv',
  title: 'CSV',
  isGeneral: true,
  fits: ({ text }) => findHeader(text) !== undefined,
  read: readCsv,
};

const COLUMNS = [
  'name',
  'hostname',
  'user',
  'port',
  'identity',
  'proxy_jump',
  'proxy_command',
  'options',
  'tags',
] as const;

/** A leading apostrophe keeps a spreadsheet from reading a formula. Quotes keep one that splits at `;` from finding one. */
function cellFor(text: string): string {
  const safe = FORMULA_START.test(text) ? `'${text}` : text;
  return /[",;\t\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function writeCsv(records: readonly HostRecord[]): string {
  const rows = records.map((record) =>
    COLUMNS.map((column) => cellFor(column === 'tags' ? record.tags.join(', ') : record[column])),
  );
  return [COLUMNS, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}
