import { isObject } from '../../../store/json-file';
import { attempt } from '../../../store/machine';
import { MOST_DEPTH, parseJson, startsAsJson, tooDeep } from '../../parse-json';
import { type Parsed, parseYaml } from '../../parse-yaml';
import { BadRow } from '../../rows';
import type { Group, Inventory, Variables } from './inventory';

/** JSON is YAML too, but its own parser is many times faster. */
function parsed(text: string): Pick<Parsed, 'content' | 'lines'> {
  const content = startsAsJson(text) ? attempt(() => parseJson(text)) : undefined;
  if (content === undefined) return parseYaml(text);
  const lines = new Map<string, number>();
  for (const [at, line] of text.split('\n').entries()) {
    const key = /^\s*"([^"]*)"/.exec(line)?.[1];
    if (key !== undefined && !lines.has(key)) lines.set(key, at + 1);
  }
  return { content, lines };
}

export function parseVariables(text: string): Variables {
  const { content } = parsed(text);
  return isObject(content) ? content : {};
}

/** Also reads the JSON that `ansible-inventory --list` prints, where hosts and children are lists. */
export function addYaml(inventory: Inventory, text: string): void {
  const { content, lines } = parsed(text);
  if (content === null) return;
  if (!isObject(content)) throw new BadRow(1, 'expected groups, such as "all:" with "hosts:" under it.');
  const lineOf = (key: string): number => lines.get(key) ?? 1;
  const { _meta: meta, ...groups } = content;
  const hostVars = isObject(meta) && isObject(meta.hostvars) ? meta.hostvars : {};
  const nameIn = (item: unknown, group: string): string => {
    const name = isObject(item) ? item.__ansible_unsafe : item;
    if (typeof name === 'string' || typeof name === 'number') return `${name}`;
    throw new BadRow(lineOf(group), `the hosts and children of "${group}" must be a mapping, or a list of names.`);
  };
  const entriesOf = (value: unknown, group: string): [string, unknown][] =>
    isObject(value) ? Object.entries(value) : [value ?? []].flat().map((item) => [nameIn(item, group), null]);
  const read = (name: string, definition: unknown, depth: number, parent?: Group): void => {
    if (depth > MOST_DEPTH) throw tooDeep(lineOf(name));
    const group = inventory.group(name);
    if (parent) group.parents.add(parent);
    if (definition === null || definition === undefined) return;
    const stray = isObject(definition)
      ? Object.keys(definition).find((key) => !['hosts', 'vars', 'children'].includes(key))
      : name;
    if (!isObject(definition) || stray)
      throw new BadRow(lineOf(stray ?? name), `the group "${name}" may hold only hosts, vars and children.`);
    Object.assign(group.vars, definition.vars);
    for (const [pattern, own] of entriesOf(definition.hosts, name)) {
      const vars = own ?? (Object.hasOwn(hostVars, pattern) ? hostVars[pattern] : undefined) ?? {};
      if (isObject(vars)) inventory.addHosts(pattern, group, vars, lineOf(pattern));
      else inventory.refuse(lineOf(pattern), `the variables of "${pattern}" must be a mapping.`);
    }
    for (const [child, own] of entriesOf(definition.children, name)) read(child, own, depth + 1, group);
  };
  for (const [name, definition] of Object.entries(groups)) read(name, definition, 0);
}
