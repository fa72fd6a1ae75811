// A host as users see it: an alias with the values that ssh will use.

import { destinationFault } from '../config/address';
import { type Block, type Config, lineText, namesHost, ownBlocks, type Run } from '../config/model';
import { resolve } from '../config/resolve';
import { type Resolution, routeSettingsOf, type Settings, settingsOf, winnerOf } from '../config/settings';
import type { Stated } from '../config/statement';
import { allTagsOf, collectTags, fileTagLinesOf, hasTag, tagLinesOf } from '../config/tags';
import { type Values, valuesOf } from './values';

export interface Host extends Readonly<Values> {
  readonly name: string;
  readonly tags: readonly string[];
  /** The first block that names it and that ssh applies, else the first that names it. */
  readonly block: Block;
  /** The lines of its own blocks that have no field above, one per line. */
  readonly options: string;
  /** ssh never applies its block, or does not take its name. */
  readonly isUnreachable: boolean;
  /** The keywords whose values hang on `Match exec` or on DNS. */
  readonly undecided: readonly string[];
}

const NOTHING: readonly string[] = [];

export function undecidedKeywords({ mayCanonicalize }: Resolution, { doubts }: Settings<Stated>): readonly string[] {
  if (!doubts.length && !mayCanonicalize) return NOTHING;
  return [...new Set([...(mayCanonicalize ? ['HostName'] : []), ...doubts.map(({ keyword }) => keyword.name)])];
}

export function tagsOf(blocks: readonly Block[]): readonly string[] {
  if (blocks.length === 1) return allTagsOf((blocks[0] as Block).section);
  const tags: string[] = [];
  for (const { section } of blocks) collectTags(tagLinesOf(section), tags);
  for (const { section } of blocks) collectTags(fileTagLinesOf(section.file), tags);
  return tags;
}

export function tagsNamed(config: Config, name: string, runs = config.index.byName(name)): readonly string[] {
  const only = runs.length === 1 ? (runs[0] as Run) : undefined;
  return only?.section.firstName && !only.block?.isSystem ? allTagsOf(only.section) : tagsOf(ownBlocks(config, name));
}

/** The lines of the blocks that name the host, where ssh applies them. */
export function ownRunsOf({ runs, name }: Resolution): Run[] {
  return runs.filter(({ block }) => namesHost(block, name) && !block.isSystem);
}

/** The name must be one of `config.names`. */
export function hostNamed(config: Config, name: string): Host {
  const named = config.index.byName(name);
  const resolution = resolve(config, name, named);
  const { runs, undecided } = resolution;
  const settings = routeSettingsOf(resolution);
  const { hostname, user, port, identity, proxyJump, proxyCommand } = valuesOf(resolution, settings);
  let block: Block | undefined;
  let options = '';
  let firstKey = identity ? winnerOf(settings, 'identityfile') : undefined;
  for (let at = 0; at < runs.length; at++) {
    const run = runs[at] as Run;
    const holdsKey = firstKey !== undefined && !undecided?.has(run) && run.routeStatements.includes(firstKey);
    if (namesHost(run.block, name) && !run.block.isSystem) {
      block ??= run.block;
      const more = otherOptions(run.statements, holdsKey ? firstKey : undefined);
      options = options && more ? `${options}\n${more}` : options || more;
    }
    if (holdsKey) firstKey = undefined;
  }
  return {
    name,
    hostname,
    user,
    port,
    identity,
    proxyJump,
    proxyCommand,
    tags: tagsNamed(config, name, named),
    block: block ?? (ownBlocks(config, name)[0] as Block),
    options,
    isUnreachable: !block || (!block.section.firstName && destinationFault(name) !== undefined),
    undecided: undecidedKeywords(resolution, undecided ? settingsOf(resolution) : settings),
  };
}

export function listHosts(config: Config): Host[] {
  return config.names.map((name) => hostNamed(config, name));
}

export function isHidden({ tags }: Pick<Host, 'tags'>): boolean {
  return hasTag(tags, 'hidden');
}

export const SHOWN_APART: ReadonlySet<string> = new Set(['hostname', 'user', 'port', 'proxyjump', 'proxycommand']);

/** Those of the lines that have no field of their own, one per line. `firstKey` is the IdentityFile that has one. */
export function otherOptions(lines: readonly Stated[], firstKey: Stated | undefined, shownApart = SHOWN_APART): string {
  const keyAt = firstKey ? lines.indexOf(firstKey) : -1;
  let options = '';
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as Stated;
    if (at !== keyAt && !shownApart.has(line.keyword.key))
      options = options ? `${options}\n${lineText(line)}` : lineText(line);
  }
  return options;
}
