// Throwaway homes with made-up configs.
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const root = mkdtempSync(path.join(tmpdir(), 'sshm-bench-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export function homeWith(files: Record<string, string>): string {
  const home = mkdtempSync(path.join(root, 'home-'));
  for (const folder of ['.ssh/d', 'bin']) mkdirSync(path.join(home, folder), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(home, '.ssh', name), text, { mode: 0o600 });
  return home;
}

const PATTERN_BLOCKS = 50;
const ROLES = ['web', 'db', 'cache', 'queue', 'api'];

export const nameOf = (at: number): string => `${ROLES[at % ROLES.length]}-${at}.zone${at % PATTERN_BLOCKS}`;
const addressOf = (at: number): string => `127.${(at >> 16) + 1}.${(at >> 8) & 255}.${at & 255}`;
const times = <T>(count: number, make: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => make(at));

function block(at: number): string {
  const lines = [
    `HostName ${addressOf(at)}`,
    `User user${at % 20}`,
    `Port ${2200 + (at % 7)}`,
    at % 3 === 0 && 'Compression yes',
  ];
  return `# Tags: ${ROLES[at % ROLES.length]}, team${at % 12}\nHost ${nameOf(at)}\n${lines
    .filter(Boolean)
    .map((line) => `    ${line}\n`)
    .join('')}\n`;
}

/** Each host matches one of the pattern blocks, and `Host *`. */
const PATTERNS = `${times(PATTERN_BLOCKS - 1, (at) => `Host *.zone${at}\n    ProxyJump gate${at}\n    ConnectTimeout 5\n\n`).join('')}Host *\n    ServerAliveInterval 30\n`;

export function fleetHome(hosts: number, files = 1): string {
  if (files === 1) return homeWith({ config: times(hosts, block).join('') + PATTERNS });
  const each = hosts / files;
  const parts = times(files, (file) => [`d/${file}.conf`, times(each, (at) => block(file * each + at)).join('')]);
  return homeWith({ config: `Include d/*.conf\n\n${PATTERNS}`, ...Object.fromEntries(parts) });
}

/** No host of it can take the reader's short cut. */
export function withMatchExec(home: string): string {
  appendFileSync(path.join(home, '.ssh/config'), 'Match exec true\n    ForwardAgent no\n');
  return home;
}

/** Its ssh is echo, whose first byte tells when it started. */
export function withInstantSsh(home: string): string {
  symlinkSync('/bin/echo', path.join(home, 'bin/ssh'));
  return home;
}

export function csvOf(hosts: number): string {
  return `name,hostname,user,port,tags\n${times(hosts, (at) => `${nameOf(at)},${addressOf(at)},user${at % 20},${2200 + (at % 7)},team${at % 12}\n`).join('')}`;
}
