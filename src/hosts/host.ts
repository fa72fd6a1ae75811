// A host as users see it: an alias with the values that ssh will use.
import { destinationFault, formatDestination, parseJumps, portNumber } from '../config/address';
import type { Machine } from '../config/machine';
import { type Block, type Config, lineText, namesHost, ownBlocks, type Run } from '../config/model';
import { resolve } from '../config/resolve';
import type { Directive } from '../config/scan';
import { expandHostname, isNone, type Resolution, type Settings, settingsOf } from '../config/settings';
import { collectTags, fileTagLinesOf, hasTag, tagLinesOf } from '../config/tags';

/** Each is empty where no file sets it. */
export interface Values {
  hostname: string;
  user: string;
  port: string;
  identity: Directive | undefined;
  proxyJump: string;
  proxyCommand: string;
}

export interface Host extends Readonly<Values> {
  readonly name: string;
  readonly tags: string[];
  /** The first block that names it and that ssh applies, else the first that names it. */
  readonly block: Block;
  /** The lines of the blocks that name it, where ssh applies them. */
  readonly ownRuns: readonly Run[];
  /** ssh never applies its block, or does not take its name. */
  readonly isUnreachable: boolean;
  /** The keywords whose values hang on `Match exec` or on DNS. */
  readonly undecided: readonly string[];
}

const NOTHING: readonly string[] = [];

/** ssh respells the last hop, and hands the others on as they stand. */
function jumpAsUsed(value: string, machine: Machine): string {
  if (isNone(value)) return '';
  if (!/[\s:]/.test(value)) return value;
  const last = parseJumps(value)?.at(-1);
  if (!last) return value;
  const earlier = value.replace(/\s.*/s, '').replace(/[^,]*$/, '');
  return earlier + formatDestination({ ...last, port: last.port && String(portNumber(last.port, machine)) });
}

export function undecidedKeywords({ mayCanonicalize }: Resolution, { doubts }: Settings): readonly string[] {
  if (!doubts.length && !mayCanonicalize) return NOTHING;
  return [...new Set([...(mayCanonicalize ? ['HostName'] : []), ...doubts.map(({ keyword }) => keyword.name)])];
}

export function tagsOf(blocks: readonly Block[]): string[] {
  const tags: string[] = [];
  for (const { section } of blocks) collectTags(tagLinesOf(section), tags);
  for (const { section } of blocks) collectTags(fileTagLinesOf(section.file), tags);
  return tags;
}

export function valuesOf({ config, name }: Resolution, settings: Settings): Values {
  const values: Values = { hostname: '', user: '', port: '22', identity: undefined, proxyJump: '', proxyCommand: '' };
  for (const line of settings.winners) {
    const { value } = line;
    switch (line.keyword.key) {
      case 'hostname':
        values.hostname = expandHostname(value, name);
        break;
      case 'user':
        values.user = value;
        break;
      case 'port':
        values.port = String(portNumber(value, config.machine));
        break;
      case 'identityfile':
        values.identity ??= line;
        break;
      case 'proxyjump':
        values.proxyJump = jumpAsUsed(value, config.machine);
        break;
      case 'proxycommand':
        values.proxyCommand = isNone(value) ? '' : value;
    }
  }
  return values;
}

/** For any name, listed or not. */
export function valuesFor(config: Config, name: string): Values {
  const resolution = resolve(config, name);
  return valuesOf(resolution, settingsOf(resolution));
}

/** The name must be one of `config.names`. */
export function hostNamed(config: Config, name: string): Host {
  const resolution = resolve(config, name);
  const settings = settingsOf(resolution);
  const { hostname, user, port, identity, proxyJump, proxyCommand } = valuesOf(resolution, settings);
  const blocks = ownBlocks(config, name);
  const ownRuns = resolution.runs.filter(({ block }) => namesHost(block, name) && !block.isSystem);
  return {
    name,
    hostname,
    user,
    port,
    identity,
    proxyJump,
    proxyCommand,
    tags: tagsOf(blocks),
    block: ownRuns[0]?.block ?? (blocks[0] as Block),
    ownRuns,
    isUnreachable: !ownRuns.length || destinationFault(name) !== undefined,
    undecided: undecidedKeywords(resolution, settings),
  };
}

export function listHosts(config: Config): Host[] {
  return config.names.map((name) => hostNamed(config, name));
}

export function isHidden({ tags }: Pick<Host, 'tags'>): boolean {
  return hasTag(tags, 'hidden');
}

export const SHOWN_APART: ReadonlySet<string> = new Set(['hostname', 'user', 'port', 'proxyjump', 'proxycommand']);

/** The lines of the host's own blocks that have no field of their own, one per line. */
export function otherOptions(host: Host, shownApart = SHOWN_APART): string {
  let options = '';
  for (const run of host.ownRuns) {
    for (const line of run.directives) {
      if (line !== host.identity && !shownApart.has(line.keyword.key)) options += `${options && '\n'}${lineText(line)}`;
    }
  }
  return options;
}
