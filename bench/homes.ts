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

const indented = (lines: readonly (string | false)[]): string =>
  lines.map((line) => (line ? `    ${line}\n` : '')).join('');
const tagLine = (at: number): string => `# Tags: ${ROLES[at % ROLES.length]}, team${at % 12}\n`;

function plainBlock(at: number): string {
  const lines = [
    `HostName ${addressOf(at)}`,
    `User user${at % 20}`,
    `Port ${2200 + (at % 7)}`,
    at % 3 === 0 && 'Compression yes',
  ];
  return `${tagLine(at)}Host ${nameOf(at)}\n${indented(lines)}\n`;
}

/** As people write them: two names, trailing comments, `=`, quotes and a forward. */
function usualBlock(at: number): string {
  const lines = [
    `HostName ${addressOf(at)}  # moved in week ${at % 52}`,
    `User=user${at % 20}`,
    `Port = ${2200 + (at % 7)}`,
    `IdentityFile "~/.ssh/team ${at % 12}/id_ed25519"`,
    `LocalForward ${10_000 + (at % 50_000)} localhost:5432`,
  ];
  return `${tagLine(at)}Host ${nameOf(at)} ${ROLES[at % ROLES.length]}${at}  # rack ${at % 40}\n${indented(lines)}\n`;
}

/** Each host matches one of the pattern blocks, and `Host *`. */
const PATTERNS = `${times(PATTERN_BLOCKS - 1, (at) => `Host *.zone${at}\n    ProxyJump gate${at}\n    ConnectTimeout 5\n\n`).join('')}Host *\n    ServerAliveInterval 30\n`;
// Fedora's and RHEL's system config ends so.
const ENDING = `${PATTERNS}\nMatch final all\n    ForwardX11Trusted yes\n`;

export function fleetHome(names: number, files = 1): string {
  if (files === 1) return homeWith({ config: times(names / 2, usualBlock).join('') + ENDING });
  const each = names / 2 / files;
  const parts = times(files, (file) => [`d/${file}.conf`, times(each, (at) => usualBlock(file * each + at)).join('')]);
  return homeWith({ config: `Include d/*.conf\n\n${ENDING}`, ...Object.fromEntries(parts) });
}

export function plainFleetHome(hosts: number): string {
  return homeWith({ config: times(hosts, plainBlock).join('') + PATTERNS });
}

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
