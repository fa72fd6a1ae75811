import { isMap, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import { isObject } from '../../../store/json-file';
import { BadRow } from '../../rows';
import { type Group, Inventory, type Variables } from './inventory';

/** With the line on which each key first stands. */
function parsed(text: string): { content: unknown; lines: Map<string, number> } {
  const lineCounter = new LineCounter();
  // Checking for repeated keys takes time in proportion to their square.
  const document = parseDocument(text, { lineCounter, merge: true, uniqueKeys: false, logLevel: 'error' });
  const [error] = document.errors;
  if (error)
    throw new BadRow(
      error.linePos?.[0].line ?? 1,
      `this is not valid YAML (${error.message.replace(/ at line.*/s, '')}).`,
    );
  const lines = new Map<string, number>();
  visit(document, {
    Pair(_, { key }): void {
      if (isScalar(key) && !lines.has(String(key.value)))
        lines.set(String(key.value), lineCounter.linePos(key.range?.[0] ?? 0).line);
    },
  });
  return { content: isMap(document.contents) ? document.toJS({ maxAliasCount: 100_000 }) : undefined, lines };
}

export function parseVariables(text: string): Variables {
  const { content } = parsed(text);
  return isObject(content) ? content : {};
}

/** Also reads the JSON that `ansible-inventory --list` prints, where hosts and children are lists. */
export function parseYaml(text: string): Inventory {
  const { content, lines } = parsed(text);
  if (!isObject(content)) throw new BadRow(1, 'expected groups, such as "all:" with "hosts:" under it.');
  const { _meta: meta, ...groups } = content;
  const hostVars = isObject(meta) && isObject(meta.hostvars) ? meta.hostvars : {};
  const inventory = new Inventory();
  const entriesOf = (value: unknown): [string, unknown][] =>
    isObject(value) ? Object.entries(value) : [value ?? []].flat().map((name) => [`${name}`, null]);
  const read = (name: string, definition: unknown, parent?: Group): void => {
    const group = inventory.group(name);
    if (parent) group.parents.add(parent);
    if (definition === null || definition === undefined) return;
    const stray = isObject(definition)
      ? Object.keys(definition).find((key) => !['hosts', 'vars', 'children'].includes(key))
      : name;
    if (!isObject(definition) || stray)
      throw new BadRow(lines.get(stray ?? name) ?? 1, `the group "${name}" may hold only hosts, vars and children.`);
    Object.assign(group.vars, definition.vars);
    for (const [pattern, own] of entriesOf(definition.hosts)) {
      const vars = own ?? hostVars[pattern] ?? {};
      if (!isObject(vars))
        throw new BadRow(lines.get(pattern) ?? 1, `the variables of "${pattern}" must be a mapping.`);
      inventory.addHosts(pattern, group, vars, lines.get(pattern) ?? 1);
    }
    for (const [child, own] of entriesOf(definition.children)) read(child, own, group);
  };
  for (const [name, definition] of Object.entries(groups)) read(name, definition);
  return inventory;
}
