// Where Ansible looks: the files of an inventory folder, and ansible.cfg.
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Machine } from '../../../config/machine';
import { SshmError } from '../../../errors';
import { attempt } from '../../../store/machine';
import { entriesOf, isFolder, textAt } from '../../input';
import { sectionsIn, valuesOf } from '../../parse-ini';
import { contentLines } from '../../text';

const IGNORED = /^(host_vars|group_vars|vars_plugins)$|(~|\.(py[co]|swp|bak|rpm|md|txt|rst|orig|cfg|retry))$/;
const MOST_ENTRIES = 10_000;

export function isYaml(text: string): boolean {
  return /^(---|\{|[^\s=:[]+:\s*(#.*)?$|[^\s=:[]+: )/.test(contentLines(text, 1)[0]?.content ?? '');
}

export function inventoryFiles(folder: string, machine: Machine): string[] {
  let seen = 0;
  const below = (path: string): string[] => {
    if (++seen > MOST_ENTRIES)
      throw new SshmError(`${folder} has more than ${MOST_ENTRIES} files, too many for an inventory.`);
    if (!isFolder(path)) return [path];
    return entriesOf(path, machine)
      .filter((entry) => !IGNORED.test(basename(entry)))
      .flatMap(below);
  };
  return below(folder);
}

export interface AnsibleConfig {
  readonly path: string;
  /** A key of [defaults]. */
  value(key: string): string;
  /** The same, taken from where the file lies. */
  paths(key: string): string[];
}

export function configAt(path: string, machine: Machine): AnsibleConfig | undefined {
  const text = attempt(() => textAt(path, machine));
  if (!text) return undefined;
  const sections = sectionsIn(text.replace(/^(\w+)[ \t]*:/gm, '$1=')).filter(({ name }) => name === 'defaults');
  const written = valuesOf({ entries: sections.flatMap(({ entries }) => entries) });
  const value = (key: string): string =>
    written(key)
      .replace(/\s;.*/, '')
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2');
  const paths = (key: string): string[] =>
    (value(key).match(/[^,\s][^,]*/g) ?? []).map((each) =>
      each.startsWith('~') ? each : resolve(dirname(path), each.trim()),
    );
  return { path, value, paths };
}

/** The first that Ansible would find, run in `cwd` or else in the project that the inventory is part of. */
export function findConfig(
  machine: Machine,
  cwd: string | undefined,
  folder: string | undefined,
): AnsibleConfig | undefined {
  // Ansible trusts no folder that everybody may write to.
  const isTrusted = (path: string): boolean =>
    machine.platform === 'win32' || !((attempt(() => statSync(path).mode) ?? 0) & 0o002);
  const project = folder ? ['.', '..', '../..'].map((up) => resolve(folder, up)) : [];
  const chosen = machine.env.ANSIBLE_CONFIG;
  const candidates = [
    ...(chosen ? [isFolder(chosen) ? join(chosen, 'ansible.cfg') : chosen] : []),
    ...[...(cwd ? [cwd] : []), ...project].filter(isTrusted).map((each) => join(each, 'ansible.cfg')),
    join(machine.home, '.ansible.cfg'),
    '/etc/ansible/ansible.cfg',
  ];
  return candidates.map((path) => configAt(path, machine)).find(Boolean);
}
