// An inventory's hosts with their variables merged as Ansible merges them, and its groups as tags.
import { basename, dirname, join } from 'node:path';
import type { Machine } from '../../../config/machine';
import { SshmError } from '../../../errors';
import { shared } from '../../../ssh/slots';
import { findProgram } from '../../../store/machine';
import { count, shellWord } from '../../../text/words';
import { entriesOf, isFolder, textAt } from '../../input';
import { noteAbout, PASSWORDS_NOTE } from '../../notes';
import { BadRow, type Reading, readEach } from '../../rows';
import type { ReadContext } from '../kind';
import { configAt, findConfig, inventoryFiles, isYaml } from './files';
import { addIni } from './ini';
import { Inventory, type Variables } from './inventory';
import { type Defaults, NeedsAnsible, rowsFor } from './row';
import { addYaml, parseVariables } from './yaml';

const PASSWORDS = ['ansible_password', 'ansible_ssh_pass', 'ansible_ssh_password', 'ansible_become_password'];

const isEncrypted = (text: string): boolean => text.startsWith('$ANSIBLE_VAULT');
const needsAnsible = (text: string): boolean => text.startsWith('#!') || /^plugin:[ \t]*\S/m.test(text);

const inFile = (error: unknown, file: string | undefined): unknown =>
  error instanceof BadRow ? new BadRow(error.line, error.message, error.file ?? file) : error;

function add(inventory: Inventory, text: string, file: string | undefined): void {
  inventory.file = file;
  try {
    (isYaml(text) ? addYaml : addIni)(inventory, text);
  } catch (error) {
    throw inFile(error, file);
  }
}

/** Looks up group_vars and host_vars in a folder, and lists the encrypted files that it meets. */
function variablesBeside(
  folder: string | undefined,
  machine: Machine,
  encrypted: string[],
): (kind: string, name: string) => Variables {
  const fromFile = (path: string): Variables => {
    if (isFolder(path)) {
      const parts = entriesOf(path, machine).filter((entry) => /^[^.]+(\.(ya?ml|json))?$/.test(basename(entry)));
      return Object.assign({}, ...parts.map(fromFile));
    }
    const content = textAt(path, machine);
    if (isEncrypted(content)) encrypted.push(path);
    try {
      return isEncrypted(content) || !content ? {} : parseVariables(content);
    } catch (error) {
      // Not a BadRow: no one host is at fault.
      throw error instanceof BadRow ? new SshmError(error.describe(path)) : error;
    }
  };
  const files = new Map<string, Variables>();
  const listings = new Map<string, Set<string>>();
  return (kind, name) => {
    const listed = shared(listings, kind, () => new Set(folder ? machine.list(join(folder, kind)) : []));
    const file = ['', '.yml', '.yaml', '.json'].map((ending) => name + ending).find((each) => listed.has(each));
    return folder && file ? shared(files, `${kind}/${file}`, () => fromFile(join(folder, kind, file))) : {};
  };
}

function defaultsFor(
  { machine, cwd }: ReadContext,
  folder: string | undefined,
): { defaults: Defaults; notes: string[] } {
  const config = findConfig(machine, cwd, folder);
  const { env } = machine;
  const defaults = {
    user: env.ANSIBLE_REMOTE_USER || config?.value('remote_user') || '',
    port: env.ANSIBLE_REMOTE_PORT || config?.value('remote_port') || '',
    identity: env.ANSIBLE_PRIVATE_KEY_FILE || config?.paths('private_key_file')[0] || '',
  };
  const given = Object.entries(defaults).flatMap(([field, value]) => (value ? [`${field} ${value}`] : []));
  return {
    defaults,
    notes: noteAbout(`Ansible's defaults (${config?.path ?? 'the environment'}) apply where a host has none`, given),
  };
}

interface Templated {
  readonly host: string;
  readonly variable: string;
}

function throughAnsible({ machine, path }: ReadContext, templated?: Templated): string[] {
  if (!path || !findProgram('ansible-inventory', machine.env)) return [];
  const inventory = `-i ${shellWord(path)}`;
  const pipeline = `ansible-inventory ${inventory} --list | sshm import - --skip-bad-rows`;
  if (templated === undefined) return [`To include what plugins, scripts and encrypted files hold, run: ${pipeline}`];
  return [
    `To see a template's value, run: ansible ${inventory} -m debug -a ${shellWord(`var=${templated.variable}`)} ${shellWord(templated.host)}`,
    `This adds what plugins, scripts and encrypted files hold, but fills in no template: ${pipeline}`,
  ];
}

function readingOf(
  inventory: Inventory,
  folder: string | undefined,
  context: ReadContext,
  encrypted: string[],
): Reading {
  const beside = variablesBeside(folder, context.machine, encrypted);
  const { defaults, notes } = defaultsFor(context, folder);
  const elsewhere: string[] = [];
  let hasPasswords = false;
  let templated: Templated | undefined;
  const { rows, faults } = readEach([...inventory.hosts], ([name, host]) => {
    try {
      const named = inventory.groupsOf(host).filter((group) => group.name !== 'ungrouped');
      const groups = inventory.inPrecedence(named.length ? named : [inventory.group('ungrouped')], host.line);
      const vars: Variables = Object.assign(
        { inventory_hostname: name, inventory_hostname_short: name.split('.')[0] },
        ...groups.map((group) => group.vars),
        ...groups.map((group) => beside('group_vars', group.name)),
        host.vars,
        beside('host_vars', name),
      );
      hasPasswords ||= PASSWORDS.some((key) => key in vars);
      const tags = named.map((group) => group.name);
      if (/ssh|smart|paramiko|network_cli|netconf/.test(JSON.stringify(vars.ansible_connection ?? 'ssh')))
        return rowsFor(name, host, vars, tags, defaults);
    } catch (error) {
      if (error instanceof NeedsAnsible && !name.startsWith('-'))
        templated ??= { host: name, variable: error.variable };
      throw inFile(error, host.file);
    }
    elsewhere.push(name);
    return [];
  });
  return {
    rows,
    faults: [...inventory.faults, ...faults],
    advice: throughAnsible(context, templated),
    notes: [
      ...notes,
      ...noteAbout(`Left out ${count(encrypted.length, 'encrypted file')}`, encrypted),
      ...noteAbout('Left out, since Ansible does not reach them by ssh', elsewhere),
      ...(hasPasswords ? [PASSWORDS_NOTE] : []),
    ],
  };
}

export function readAnsible(text: string, context: ReadContext): Reading {
  if (isEncrypted(text) || needsAnsible(text)) {
    const what = isEncrypted(text) ? 'it is encrypted' : 'it is a script or the settings of a plugin';
    throw new BadRow(1, [`${what}, so only Ansible can read it.`, ...throughAnsible(context)].join('\n'));
  }
  const inventory = new Inventory();
  add(inventory, text, undefined);
  return readingOf(inventory, context.path && dirname(context.path), context, []);
}

export function readAnsibleFolder(folder: string, context: ReadContext): Reading {
  const { machine } = context;
  // Read as an inventory, a project's playbooks and roles would give hosts that are none.
  const named = configAt(join(folder, 'ansible.cfg'), machine)?.paths('inventory') ?? [];
  if (named.some((path) => path !== folder) || isFolder(join(folder, 'roles')))
    throw new SshmError(
      `${folder} is an Ansible project. Name its inventory${named.length ? `: ${named.join(' or ')}` : ''}.`,
    );
  const inventory = new Inventory();
  const [encrypted, dynamic]: [string[], string[]] = [[], []];
  const { faults } = readEach(inventoryFiles(folder, machine), (path) => {
    const text = textAt(path, machine);
    if (isEncrypted(text)) encrypted.push(path);
    else if (needsAnsible(text)) dynamic.push(path);
    else add(inventory, text, path);
    return [];
  });
  const reading = readingOf(inventory, folder, context, encrypted);
  const left = noteAbout('Left out, since only Ansible can run them', dynamic);
  return {
    ...reading,
    faults: [...faults, ...(reading.faults ?? [])],
    notes: [...reading.notes, ...left, ...(dynamic.length ? throughAnsible(context) : [])],
  };
}
