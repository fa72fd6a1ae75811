import { parseJumps } from '../../config/address';
import { leadComments, ownRanges } from '../../config/comments';
import { keywordFor } from '../../config/keywords';
import type { Block, Config } from '../../config/model';
import type { Directive } from '../../config/scan';
import { removingSections, removingWords } from '../../config/splice';
import { lineIn, styleOf } from '../../config/style';
import { someOf, unique } from '../../text/words';
import { plainHost } from '../plain-host';
import { valuesFor } from '../values';
import { blocksNaming, isTheirs } from './blocks';
import { patternOf, witnesses } from './compare';
import type { Draft } from './draft';

/** For each other host or pattern whose ProxyJump or ProxyCommand names one of these: that one. */
export function hostsGoingThrough(config: Config, names: ReadonlySet<string>): Map<string, string> {
  const users = new Map<string, string>();
  if (!config.files.some(({ text }) => /proxy(jump|command)/i.test(text))) return users;
  for (const other of [...config.names, ...witnesses(config)]) {
    const { proxyJump, proxyCommand } = plainHost(config, other) ?? valuesFor(config, other);
    const hops = (proxyJump && parseJumps(proxyJump)?.map(({ host }) => host)) || proxyCommand.split(/[\s@"']/);
    const hop = hops.find((each) => names.has(each));
    if (hop && !names.has(other)) users.set(patternOf(other), hop);
  }
  return users;
}

export function describeDependants(users: ReadonlyMap<string, string>): string {
  return `${someOf([...users.keys()])} still ${users.size > 1 ? 'jump' : 'jumps'} through ${someOf(unique(users.values()))}.`;
}

export function withoutHosts(draft: Draft, chosen: ReadonlySet<string>): Draft {
  const { config } = draft;
  const blocks = blocksNaming(config, chosen);
  const whole = blocks.filter((block): boolean => isTheirs(block, chosen));
  const shared = blocks.filter((block): boolean => !isTheirs(block, chosen));
  // The hosts of an Include inside the block stay as they are: listed, and applying to no name.
  const withHosts = new Set<Directive>();
  for (const { block } of config.runs) {
    if (block?.condition.kind !== 'host' || block.condition.names.every((name) => chosen.has(name))) continue;
    for (let above = block.parent; above; above = above.parent) withHosts.add(above.header);
  }
  const keepsIncludes = ({ header }: Block): boolean => withHosts.has(header);
  const parked = whole.filter(keepsIncludes).flatMap(({ section }) => {
    const style = styleOf(section.file);
    const header = lineIn(style, { keyword: keywordFor('Host'), written: '!*' }, style.header);
    const includes = section.includes
      .map(({ start, end }) => section.file.content.toString('latin1', start, end))
      .join('');
    return ownRanges(section).map((range, at, all) => ({
      ...range,
      file: section.file,
      text: at === all.length - 1 ? header + includes : '',
    }));
  });
  const dependants = hostsGoingThrough(config, chosen);
  const comments = whole.flatMap(({ section }) => leadComments(section)).map((text) => `"${text}"`);
  const notes = [
    ...(comments.length ? [`The comment above went too: ${someOf(comments)}.`] : []),
    ...whole
      .filter(keepsIncludes)
      .map(
        ({ header }) =>
          `The Include inside the block at ${draft.short(header.file.path)}:${header.line} stays, under "Host !*", where it applies to no host.`,
      ),
    ...(dependants.size ? [`warning: ${describeDependants(dependants)}`] : []),
  ];
  return draft
    .spliced([
      ...removingSections(whole.filter((block) => !keepsIncludes(block)).map(({ section }) => section)),
      ...parked,
      ...shared.flatMap(({ header }) => removingWords(header, (word) => chosen.has(word))),
    ])
    .noting(notes);
}
