// Which names are one machine: those on one Host line that lead to the same address, user, port and proxy.
import { slotOf } from '../config/keywords';
import type { Config } from '../config/model';
import { resolve } from '../config/resolve';
import { expandHostname, settingsOf, winnerOf } from '../config/settings';
import { expandTokens } from '../ssh/effective';
import { pushTo } from '../text/words';
import { type Host, hostNamed } from './host';

/** Never empty. The first stands for the machine. */
export type Names = readonly [string, ...string[]];

const ROUTE_SLOTS: ReadonlySet<string> = new Set(['hostname', 'user', 'port', 'proxyjump']);

/** The lines that would change the way if a `Match exec` held. A command that is told the name may answer for each anew. */
function undecidedRoute(config: Config, name: string): string[] {
  const resolution = resolve(config, name);
  const doubts = settingsOf(resolution).doubts.filter(({ keyword }) => ROUTE_SLOTS.has(slotOf(keyword)));
  return [...(resolution.undecided ?? [])].flatMap(({ order, block, directives }) =>
    directives
      .filter((line) => doubts.includes(line))
      .map(({ keyword, value }) => {
        const text = keyword.key === 'hostname' ? expandHostname(value, name) : value;
        return `${order} ${block?.header.value} ${text}`;
      }),
  );
}

/** The same text for two names that ssh takes to the same account on the same server. */
function routeOf(config: Config, host: Host): string {
  const { name } = host;
  if (host.isUnreachable) return name;
  const hostname = (host.hostname || name).replace(/^[^%]*/, (start) => start.toLowerCase());
  const target = { name, hostname, port: Number(host.port), user: host.user || config.machine.account().name };
  const way = [host.proxyJump, host.proxyCommand, ...(host.undecided.length ? undecidedRoute(config, name) : [])].join(
    '\n',
  );
  const keyAlias = way.includes('%k') ? winnerOf(settingsOf(resolve(config, name)), 'hostkeyalias')?.value : undefined;
  return `${hostname}\n${target.user}\n${target.port}\n${expandTokens(way, target, config.machine, keyAlias)}`;
}

/** Looks only at Host lines with several names, and resolves a line's names only once one of them is asked for. */
class Machines {
  private readonly shared = new Map<string, { readonly order: number; readonly lines: (readonly string[])[] }>();
  private readonly routes = new Map<string, string>();
  private readonly namesByRoute = new Map<readonly string[], Map<string, string[]>>();
  private readonly known = new Map<string, Names>();

  constructor(private readonly config: Config) {
    for (const { section, block, opensBlock } of config.runs) {
      if (section.alias !== undefined || !opensBlock || !block || block.isSystem) continue;
      const { condition } = block;
      if (condition.kind !== 'host' || condition.names.length < 2) continue;
      for (const name of condition.names) {
        const seen = this.shared.get(name);
        if (seen) seen.lines.push(condition.names);
        else this.shared.set(name, { order: this.shared.size, lines: [condition.names] });
      }
    }
  }

  sharesLine(name: string): boolean {
    return this.shared.size > 0 && this.shared.has(name);
  }

  route(name: string, host?: Host): string {
    const route = this.routes.get(name) ?? routeOf(this.config, host ?? hostNamed(this.config, name));
    this.routes.set(name, route);
    return route;
  }

  /** Hands out each group of a line once, which keeps a line of many names linear. */
  private takeAlike(line: readonly string[], route: string): readonly string[] {
    let groups = this.namesByRoute.get(line);
    if (!groups) {
      groups = new Map();
      for (const name of line) pushTo(groups, this.route(name), name);
      this.namesByRoute.set(line, groups);
    }
    const alike = groups.get(route) ?? [];
    groups.delete(route);
    return alike;
  }

  namesOf(name: string): Names {
    if (!this.sharesLine(name)) return [name];
    const known = this.known.get(name);
    if (known) return known;
    // `Host a b` and `Host b c` make one machine of all three.
    const found = new Set([name]);
    for (const member of found)
      for (const line of this.shared.get(member)?.lines ?? [])
        for (const other of this.takeAlike(line, this.route(name))) found.add(other);
    const orderOf = (each: string): number => this.shared.get(each)?.order ?? 0;
    const names = [...found].sort((a, b) => orderOf(a) - orderOf(b)) as [string, ...string[]];
    for (const each of names) this.known.set(each, names);
    return names;
  }
}

const machinesByConfig = new WeakMap<Config, Machines>();

function machinesIn(config: Config): Machines {
  const machines = machinesByConfig.get(config) ?? new Machines(config);
  machinesByConfig.set(config, machines);
  return machines;
}

/** All names of the machine that the name leads to, itself among them, in the order of their Host line. */
export function namesOfMachine(config: Config, name: string): Names {
  return machinesIn(config).namesOf(name);
}

export function otherNames(config: Config, name: string): string[] {
  return namesOfMachine(config, name).filter((each) => each !== name);
}

/** The given names, a list for each machine, in the given order. */
export function byMachine(config: Config, names: readonly string[]): Names[] {
  const machines = machinesIn(config);
  const groups = new Map<string, string[]>();
  for (const name of names) pushTo(groups, machines.namesOf(name)[0], name);
  return [...groups.values()] as [string, ...string[]][];
}

/** Of all the config's hosts, those of machines with several names, by each of these names. None is resolved again. */
export function hostsByAlias(config: Config, hosts: readonly Host[]): Map<string, readonly Host[]> {
  const machines = machinesIn(config);
  const sharing = new Map<string, Host>();
  for (const host of hosts) if (machines.sharesLine(host.name)) sharing.set(host.name, host);
  for (const [name, host] of sharing) machines.route(name, host);
  const byAlias = new Map<string, readonly Host[]>();
  for (const name of sharing.keys()) {
    const names = machines.namesOf(name);
    if (names.length < 2 || names[0] !== name) continue;
    const members = names.flatMap((each) => sharing.get(each) ?? []);
    for (const each of names) byAlias.set(each, members);
  }
  return byAlias;
}

/** The tags that any of a machine's names has. */
export function tagsOfMachine(hosts: readonly Pick<Host, 'tags'>[]): readonly string[] {
  const first = hosts[0]?.tags ?? [];
  if (hosts.every(({ tags }) => tags === first)) return first;
  const spellings = new Map<string, string>();
  for (const { tags } of hosts)
    for (const tag of tags) if (!spellings.has(tag.toLowerCase())) spellings.set(tag.toLowerCase(), tag);
  return [...spellings.values()];
}
