// An Ansible inventory, whichever syntax it was written in.
import { MOST_DEPTH } from '../../parse-json';
import { BadRow } from '../../rows';

export type Variables = Record<string, unknown>;

export interface Group {
  readonly name: string;
  readonly vars: Variables;
  readonly parents: Set<Group>;
}

export interface Member {
  readonly line: number;
  readonly file: string | undefined;
  readonly vars: Variables;
  readonly groups: Set<Group>;
}

const MOST_HOSTS = 200_000;
/** A host counts once for each group that lists it. */
const MOST_LISTED = 2_000_000;
const LONGEST_PATTERN = 1000;
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

/** `web[01:03]`, `db-[a:c]` and `n[0:10:5]`. */
function expandRanges(pattern: string, line: number): string[] {
  const [whole, head = '', from = '', to = '', stride = '1'] = /^(.*?)\[(\w*):(\w+)(?::(\d+))?\]/.exec(pattern) ?? [];
  if (!whole) return [pattern];
  const isNumeric = /^\d*$/.test(from) && /^\d+$/.test(to);
  const [first = 0, last = 0] = [from, to].map((end) =>
    isNumeric ? Number(end) : end.length === 1 ? LETTERS.indexOf(end) : -1,
  );
  if (first < 0 || last < first || Number(stride) < 1) throw new BadRow(line, `"${pattern}" has an invalid range.`);
  const tails = expandRanges(pattern.slice(whole.length), line);
  const length = Math.floor((last - first) / Number(stride)) + 1;
  if (length * tails.length > MOST_HOSTS)
    throw new BadRow(line, `"${pattern}" stands for more than ${MOST_HOSTS} hosts.`);
  const steps = Array.from({ length }, (_, at) => first + at * Number(stride));
  const parts = steps.map((step) =>
    isNumeric ? `${step}`.padStart(from.startsWith('0') ? from.length : 0, '0') : LETTERS.charAt(step),
  );
  return parts.flatMap((part) => tails.map((tail) => head + part + tail));
}

export class Inventory {
  readonly groups = new Map<string, Group>();
  readonly hosts = new Map<string, Member>();
  readonly faults: BadRow[] = [];
  /** The file being read, where there are several. */
  file: string | undefined;
  private listed = 0;
  private readonly depths = new Map<Group, number>();

  refuse(line: number, message: string): void {
    this.faults.push(new BadRow(line, message, this.file));
  }

  group(name: string): Group {
    if (!this.groups.has(name)) this.groups.set(name, { name, vars: {}, parents: new Set() });
    return this.groups.get(name) as Group;
  }

  addHosts(pattern: string, group: Group, vars: Variables, line: number): void {
    if (pattern.length > LONGEST_PATTERN)
      throw new BadRow(line, `a host's name has more than ${LONGEST_PATTERN} characters.`);
    const [, bare = pattern, port] =
      /^(\[[\da-f:]*:[\da-f:]*:[\da-f]*\]|(?:[^:[\]]|\[[^\]]*\])+):(\d+)$/i.exec(pattern) ?? [];
    for (const name of expandRanges(bare.replace(/^\[(.*::.*)\]$/, '$1'), line)) {
      const host = this.hosts.get(name) ?? {
        line,
        file: this.file,
        vars: port ? { ansible_port: port } : {},
        groups: new Set<Group>(),
      };
      Object.assign(host.vars, vars);
      host.groups.add(group);
      this.hosts.set(name, host);
      if (++this.listed > MOST_LISTED) throw new BadRow(line, `the groups list more than ${MOST_LISTED} hosts.`);
    }
    if (this.hosts.size > MOST_HOSTS) throw new BadRow(line, `the inventory has more than ${MOST_HOSTS} hosts.`);
  }

  /** The host's groups with those above them, in the order of the file. */
  groupsOf(host: Member): Group[] {
    const found = new Set(host.groups);
    for (const group of found) for (const parent of group.parents) found.add(parent);
    return [...found].filter(({ name }) => name !== 'all');
  }

  /** The weakest first, as Ansible merges their variables: by depth, then priority, then name. */
  inPrecedence(groups: readonly Group[], line: number): Group[] {
    const depthOf = (group: Group, steps: number): number => {
      if (steps > MOST_DEPTH)
        throw new BadRow(line, `the group "${group.name}" is its own child, or more than ${MOST_DEPTH} levels deep.`);
      if (group.name === 'all') return 0;
      const depth =
        this.depths.get(group) ?? 1 + Math.max(0, ...[...group.parents].map((parent) => depthOf(parent, steps + 1)));
      this.depths.set(group, depth);
      return depth;
    };
    const priorityOf = ({ vars }: Group): number => Number(vars.ansible_group_priority ?? 1);
    const sorted = groups.map((group) => ({ group, depth: depthOf(group, 0) }));
    sorted.sort(
      (a, b) =>
        a.depth - b.depth || priorityOf(a.group) - priorityOf(b.group) || (a.group.name < b.group.name ? -1 : 1),
    );
    return [this.group('all'), ...sorted.map(({ group }) => group)];
  }
}
