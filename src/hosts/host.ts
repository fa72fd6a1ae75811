// A host as users see it: an alias with the values that ssh will use.

import { destinationFault } from '../config/address';
import { type Block, type Config, lineText, namesHost, ownBlocks, type Run } from '../config/model';
import { resolve } from '../config/resolve';
import type { Directive } from '../config/scan';
import { type Resolution, type Settings, settingsOf } from '../config/settings';
import { allTagsOf, collectTags, fileTagLinesOf, hasTag, tagLinesOf } from '../config/tags';
import { plainHost } from './plain-host';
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

export function undecidedKeywords({ mayCanonicalize }: Resolution, { doubts }: Settings): readonly string[] {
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

/** The lines of the blocks that name the host, where ssh applies them. */
export function ownRunsOf({ runs, name }: Resolution): Run[] {
  return runs.filter(({ block }) => namesHost(block, name) && !block.isSystem);
}

/** The name must be one of `config.names`. */
export function hostNamed(config: Config, name: string): Host {
  return plainHost(config, name) ?? resolvedHost(config, name);
}

export function resolvedHost(config: Config, name: string): Host {
  const resolution = resolve(config, name);
  const settings = settingsOf(resolution);
  const { hostname, user, port, identity, proxyJump, proxyCommand } = valuesOf(resolution, settings);
  const blocks = ownBlocks(config, name);
  const ownRuns = ownRunsOf(resolution);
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
    options: otherOptions(
      ownRuns.flatMap(({ directives }) => directives),
      settings.winners,
    ),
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

/** Those of the lines that have no field of their own, one per line. */
export function otherOptions(
  lines: readonly Directive[],
  winners: readonly Directive[],
  shownApart = SHOWN_APART,
): string {
  const identity = winners.find(({ keyword }) => keyword.key === 'identityfile');
  return lines
    .filter((line) => line !== identity && !shownApart.has(line.keyword.key))
    .map(lineText)
    .join('\n');
}
