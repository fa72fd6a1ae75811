// An inventory's hosts with their variables merged as Ansible merges them, and its groups as tags.
import { dirname, join } from 'node:path';
import { LIMITS } from '../../../config/read';
import { SshmError } from '../../../errors';
import { shared } from '../../../ssh/slots';
import { someOf } from '../../../text/words';
import { BadRow, type Reading, type Row } from '../../rows';
import { decodeText } from '../../text';
import type { ReadContext } from '../kind';
import { parseIni, shellWords } from './ini';
import type { Variables } from './inventory';
import { parseVariables, parseYaml } from './yaml';

const FLAGS: Record<string, string> = { J: 'ProxyJump', i: 'IdentityFile', p: 'Port', l: 'User' };
const SWITCHES: Record<string, string> = {
  A: 'ForwardAgent yes',
  C: 'Compression yes',
  4: 'AddressFamily inet',
  6: 'AddressFamily inet6',
};

function optionsIn(args: string, line: number): string[] {
  const words = shellWords(args, line);
  const options: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const letter = word.startsWith('-') ? word.charAt(1) : '';
    if (letter === 'o' || FLAGS[letter])
      options.push(`${FLAGS[letter] ?? ''} ${word.slice(2) || (words.shift() ?? '')}`.trim());
    else if (word.length === 2 && SWITCHES[letter]) options.push(SWITCHES[letter]);
    else if (!/^-[qv]+$/.test(word))
      throw new BadRow(line, `the ssh argument "${word}" has no place in a config; write it with -o.`);
  }
  return options;
}

/** Fills in `{{ variable }}`. Anything more needs Ansible itself. */
function rendered(value: unknown, vars: Variables, line: number, depth = 0): string {
  const text = `${value ?? ''}`;
  const raw = /^\{% raw %\}(.*)\{% endraw %\}$/s.exec(text);
  if (raw) return raw[1] as string;
  const filled = text.replace(/\{\{\s*(\w+)\s*\}\}/g, (whole, name: string) =>
    Object.hasOwn(vars, name) && depth < 5 ? rendered(vars[name], vars, line, depth + 1) : whole,
  );
  if (/\{[{%]|^\$ANSIBLE_VAULT/.test(filled))
    throw new BadRow(line, `only Ansible can work out "${text.slice(0, 60)}". Give it a plain value.`);
  return filled;
}

function rowsFor(name: string, line: number, vars: Variables, groups: readonly string[]): Row[] {
  // Where both are set, Ansible's ssh connection takes the longer name.
  const value = (key: string): string => rendered(vars[`ansible_ssh_${key}`] ?? vars[`ansible_${key}`], vars, line);
  const own = (key: string): string[] => rendered(vars[key], vars, line).split('\n').filter(Boolean);
  const options = [...optionsIn(`${value('common_args')} ${value('extra_args')}`, line), ...own('sshm_options')];
  const tags = 'sshm_tags' in vars ? own('sshm_tags') : groups;
  const aliases = rendered(vars.sshm_aliases, vars, line).match(/\S+/g) ?? [];
  return [name, ...aliases].map((each) => ({
    line,
    name: each,
    id: each,
    machine: name,
    hostname: value('host') || (aliases.length ? name : ''),
    user: value('user'),
    port: value('port'),
    identity: value('private_key_file'),
    options,
    tags,
  }));
}

export function isYaml(text: string): boolean {
  return /^(---|\{|[^\s=:[]+:\s*(#.*)?$|[^\s=:[]+: )/.test(/^[ \t]*[^\s#;].*/m.exec(text)?.[0].trim() ?? '');
}

export function readAnsible(text: string, { path: source, machine }: ReadContext): Reading {
  const folder = source && dirname(source);
  const inventory = isYaml(text) ? parseYaml(text) : parseIni(text);
  const notes: string[] = [];
  const fromFile = (path: string): Variables => {
    const read = machine.read(path, LIMITS.bytes);
    if (read.kind === 'folder')
      return Object.assign(
        {},
        ...machine
          .list(path)
          .filter((name) => /^[^.]+(\.(ya?ml|json))?$/.test(name))
          .sort()
          .map((name) => fromFile(join(path, name))),
      );
    const content = read.kind === 'file' ? decodeText(read.bytes, path).text : '';
    if (content.startsWith('$ANSIBLE_VAULT')) notes.push(`${path} is encrypted, and was left out.`);
    try {
      return content.startsWith('$ANSIBLE_VAULT') || !content ? {} : parseVariables(content);
    } catch (error) {
      throw error instanceof BadRow ? new SshmError(`${path}:${error.line}: ${error.message}`) : error;
    }
  };
  const files = new Map<string, Variables>();
  const listings = new Map<string, Set<string>>();
  const beside = (kind: string, name: string): Variables => {
    const listed = shared(listings, kind, () => new Set(folder ? machine.list(join(folder, kind)) : []));
    const file = ['', '.yml', '.yaml', '.json'].map((ending) => name + ending).find((each) => listed.has(each));
    return folder && file ? shared(files, `${kind}/${file}`, () => fromFile(join(folder, kind, file))) : {};
  };
  const elsewhere: string[] = [];
  const rows = [...inventory.hosts].flatMap(([name, host]) => {
    const named = inventory.groupsOf(host).filter((group) => group.name !== 'ungrouped');
    const groups = inventory.inPrecedence(named.length ? named : [inventory.group('ungrouped')], host.line);
    const layers = [
      ...groups.map((group) => group.vars),
      ...groups.map((group) => beside('group_vars', group.name)),
      host.vars,
      beside('host_vars', name),
    ];
    const vars: Variables = Object.assign(
      { inventory_hostname: name, inventory_hostname_short: name.split('.')[0] },
      ...layers,
    );
    if (/ssh|smart|paramiko|network_cli|netconf/.test(`${vars.ansible_connection ?? 'ssh'}`))
      return rowsFor(
        name,
        host.line,
        vars,
        named.map((group) => group.name),
      );
    elsewhere.push(name);
    return [];
  });
  return {
    rows,
    notes: [
      ...notes,
      ...(elsewhere.length ? [`Left out, since Ansible does not reach them by ssh: ${someOf(elsewhere)}.`] : []),
    ],
  };
}
