// Adds, edits and deletes pattern blocks.
import { destinationFault, parseJumps } from '../../config/address';
import { leadComments } from '../../config/comments';
import { keywordFor, slotOf } from '../../config/keywords';
import { appliesToAll, type Block, type Config, lineText, placeOf } from '../../config/model';
import { describeOwner, ownerAt } from '../../config/owners';
import { isPattern, matchesList } from '../../config/pattern';
import { keywordSuggestion } from '../../config/problems';
import { resolve } from '../../config/resolve';
import type { Directive, Section, SourceFile } from '../../config/scan';
import { inserting, removing, removingSections, replacingValue, type Splice } from '../../config/splice';
import { lineIn, lineInSection, styleOf } from '../../config/style';
import { SshmError } from '../../errors';
import { didYouMean } from '../../text/suggest';
import { someOf } from '../../text/words';
import { blockLabel } from '../explain';
import { jumpChain } from '../jumps';
import { blocksWithPattern, patternWords } from '../patterns';
import { above, indexOf, insertingAt, type Place } from './blocks';
import type { Draft } from './draft';
import { impactOf } from './impact';
import type { Intent, Removal, Setting } from './intent';
import type { Proposal } from './plan';
import { type Found, overrider } from './set';
import { targetPath, withTarget } from './target';

function ownerOf({ file, start }: Section | Directive): string | undefined {
  const owner = ownerAt(file, start);
  return owner && describeOwner(owner);
}

const isOwn = ({ section }: Block): boolean => !ownerOf(section);

function requirePattern(pattern: string): void {
  const refuse = (message: string): never => {
    throw new SshmError(message, 'pattern');
  };
  const words = patternWords(pattern);
  if (pattern.includes(',')) refuse('A Host line takes its patterns with blanks between them, not commas.');
  for (const word of words) {
    const sample = word.replace(/^!/, '').replace(/[*?]/g, 'x');
    let fault = sample ? destinationFault(sample) : 'is empty';
    if (/^[#=]/.test(word)) fault = `starts with "${word[0]}"`;
    else if (/[\x00-\x1f\x7f-\xa0\u2028\u2029"'\\]/.test(word)) fault = 'holds a quote or a control character';
    if (fault) refuse(`"${word.slice(0, 60)}" cannot be part of a pattern: it ${fault}.`);
  }
  if (words.some((word) => !word.startsWith('!') && isPattern(word))) return;
  if (words.length && words.every((word) => word.startsWith('!')))
    refuse(`"${pattern}" matches no name by itself. For all the others, write "* ${pattern}".`);
  refuse(`"${pattern}" is not a pattern: it needs a * or a ?. "sshm edit" changes a single host.`);
}

export function unknownPattern(config: Config, pattern: string): SshmError {
  const known = blocksWithPattern(config).map(({ header }) => header.value);
  const hint = didYouMean(pattern, known) || ' "sshm defaults" lists the pattern blocks.';
  return new SshmError(`There is no block "Host ${pattern}".${hint}`, 'pattern');
}

/** Names that only a block as wide as the pattern matches. */
const samplesOf = (pattern: string): string[] =>
  patternWords(pattern)
    .filter((word) => !word.startsWith('!') && isPattern(word))
    .map((word) => word.replaceAll('?', '^').replaceAll('*', '^'.repeat(20)));

/** The index of the file's section that holds the block, or that includes it. */
function indexIn(file: SourceFile, block: Block | undefined): number | undefined {
  return block && (block.section.file === file ? indexOf(block.section) : indexIn(file, block.parent));
}

/** Below the hosts and the narrower patterns that it covers, and above the wider blocks that follow them. */
function placeFor(config: Config, file: SourceFile, pattern: string): Place {
  const words = patternWords(pattern);
  const wider = new Set(samplesOf(pattern).flatMap((name) => resolve(config, name).runs.map(({ section }) => section)));
  const isCovered = ({ section, condition }: Block): boolean =>
    condition.kind === 'host' &&
    !wider.has(section) &&
    [...condition.names, ...condition.patterns].some((name) => matchesList(name, words));
  let lastCovered = 0;
  let reached = 0;
  for (const { block, section } of config.runs) {
    if (section.file === file) reached = indexOf(section);
    if (block && !block.isSystem && reached > lastCovered && isCovered(block))
      lastCovered = Math.max(lastCovered, indexIn(file, block) ?? 0);
  }
  const index = file.sections.findIndex((section, at) => at > lastCovered && wider.has(section));
  return { file, index: index < 0 ? file.sections.length : index };
}

function withBlock(draft: Draft, place: Place, pattern: string, settings: readonly Setting[]): Draft {
  const style = styleOf(place.file, draft.config.main);
  const header = lineIn(style, { keyword: keywordFor('Host'), written: patternWords(pattern).join(' ') }, style.header);
  return draft.spliced(
    insertingAt(draft.config, [[place, header + settings.map((each) => lineIn(style, each)).join('')]]),
  );
}

const isRival = (line: Directive, { keyword, leads, replaces, value }: Setting): boolean =>
  slotOf(line.keyword) === slotOf(keyword) && (!keyword.addsUp || leads || line.value === (replaces ?? value));

function rewriting(line: Directive, setting: Setting): Splice[] {
  const { file, keyword, parts } = line;
  if (keyword.key === setting.keyword.key && line.value === setting.value) return [];
  const takesRestOfLine = setting.keyword.kind === 'command' || setting.keyword.kind === 'jump';
  const comment = file.content.toString('latin1', parts.valueEnd, line.end).replace(/^[ \t]+|[\r\n]+$/g, '');
  if (keyword.key === setting.keyword.key && !(comment && takesRestOfLine))
    return [replacingValue(line, setting.written)];
  // The new value could swallow the comment, so that goes on a line of its own above.
  const section = file.sections.findLast(({ start }) => start <= line.start) as Section;
  const kept = comment ? file.text.slice(line.start, parts.keywordStart) + comment + styleOf(file).eol : '';
  return [{ file, start: line.start, end: line.end, text: kept + lineInSection(section, setting) }];
}

/** A line is rewritten where it stands. A new one goes into the last block, where it overrides the least. */
function writing(blocks: readonly Block[], setting: Setting): Splice[] {
  const rival = blocks.flatMap(({ section }) => section.directives).find((line) => isRival(line, setting));
  if (rival) return rewriting(rival, setting);
  const { section, header } = blocks.at(-1) as Block;
  const { directives } = section;
  const last = directives.findLast(({ keyword }) => keyword.key === setting.keyword.key) ?? directives.at(-1) ?? header;
  return [inserting(section.file, last.end, lineInSection(section, setting))];
}

function unsetting(config: Config, blocks: readonly Block[], { keyword, value, leads }: Removal): Splice[] {
  const lines = blocks
    .flatMap(({ section }) => section.directives)
    .filter((line) => line.keyword.key === keyword.key && (value ?? line.value) === line.value);
  if (!lines.length && keyword.kind === 'unknown')
    throw new SshmError(`There is no "${keyword.name}" line to unset.${keywordSuggestion(keyword)}`, keyword.key);
  const own = lines.filter((line) => !ownerOf(line));
  const [line] = lines;
  if (line && !own.length)
    throw new SshmError(
      `"${lineText(line)}" (${placeOf(config, line)}) is in ${ownerOf(line)}, and would come back. Set another value instead.`,
      keyword.key,
    );
  return own.slice(0, leads ? 1 : undefined).map((each) => removing(each.file, each));
}

/** The line of a block at least as wide that keeps the setting from ever counting. */
function blockerOf(config: Config, pattern: string, setting: Setting): Found | undefined {
  const samples = samplesOf(pattern);
  const found = samples.map((name) => overrider(resolve(config, name), setting));
  const [first] = found;
  if (!first || found.some((each) => each?.line !== first.line)) return undefined;
  const { block } = first.run;
  if (!block)
    throw new SshmError(
      `${placeOf(config, first.line)} says "${lineText(first.line)}" before any Host line, so it wins for every host.\nMove that line into a "Host *" block at the end of the config.`,
      setting.keyword.key,
    );
  return !block.isSystem && (block.condition.kind === 'host' || appliesToAll(block)) ? first : undefined;
}

type Choice = (config: Config) => Block[];

/** The hosts below a blocker have lost to it already, so a block just above it overrides no value that counted. */
function withSettingsInForce(start: Draft, pattern: string, settings: readonly Setting[], chosen: Choice): Draft {
  let draft = start;
  for (const setting of settings) {
    const { config } = draft;
    const block = blockerOf(config, pattern, setting)?.run.block;
    if (!block) continue;
    const order = (each: Block): number => config.runs.findIndex((run) => run.block === each);
    const earlier = chosen(config).filter((each) => isOwn(each) && order(each) < order(block));
    if (earlier.length) {
      draft = draft.spliced(writing(earlier, setting));
      continue;
    }
    const owner = ownerOf(block.section);
    draft = withBlock(draft, above(block.section), pattern, [setting]).noting([
      `${setting.keyword.name} is in a new block above "${blockLabel(block)}" (${placeOf(config, block.header)}), which ${owner ? `is in ${owner}` : 'would override it'}.`,
    ]);
  }
  return draft;
}

function withDefaultsSet(start: Draft, pattern: string, set: readonly Setting[], chosen: Choice, path?: string): Draft {
  const { config } = start;
  const own = chosen(config).filter(isOwn);
  if (own.length)
    return withSettingsInForce(start.spliced(set.flatMap((each) => writing(own, each))), pattern, set, chosen);
  let draft = withTarget(start, config.path);
  const main = draft.config.main as SourceFile;
  const [foreign] = chosen(config);
  if (path !== undefined) draft = withTarget(draft, path, placeFor(draft.config, main, pattern));
  const placeIn = (each: Draft): Place =>
    foreign && path === undefined
      ? above(foreign.section)
      : placeFor(each.config, each.file(path ?? config.path) as SourceFile, pattern);
  const trial = withBlock(draft, placeIn(draft), pattern, set);
  const free = set.filter((setting) => !blockerOf(trial.config, pattern, setting));
  if (free.length === set.length) draft = trial;
  else if (free.length) draft = withBlock(draft, placeIn(draft), pattern, free);
  if (foreign)
    draft = draft.noting([
      `The block at ${placeOf(config, foreign.header)} is in ${ownerOf(foreign.section)}, so this is in a block of your own.`,
    ]);
  return withSettingsInForce(draft, pattern, set, (each) => blocksWithPattern(each, pattern));
}

/** A pattern that covers its own jump host sends ssh round for ever. */
function requireNoNewLoop(before: Config, after: Config, pattern: string): void {
  const jumps = blocksWithPattern(after).flatMap(({ section }) =>
    section.directives.filter(({ keyword }) => keyword.key === 'proxyjump'),
  );
  for (const { value } of jumps) {
    const hop = /^none$/i.test(value) ? undefined : parseJumps(value)?.[0]?.host;
    if (hop === undefined || !jumpChain(after, hop).loopsAt || jumpChain(before, hop).loopsAt) continue;
    const remedy = matchesList(hop, patternWords(pattern))
      ? ` Leave it out with the pattern "${pattern} !${hop}".`
      : '';
    throw new SshmError(`The jump host ${hop} would be reached through itself, in a loop.${remedy}`, 'proxyjump');
  }
}

function proposal(
  start: Draft,
  draft: Draft,
  patterns: readonly string[],
  settings: readonly Setting[],
  words: Pick<Proposal, 'summary' | 'report'>,
): Proposal {
  const sideOf = ({ config }: Draft) => ({
    config,
    blocks: patterns.flatMap((each) => blocksWithPattern(config, each)),
  });
  requireNoNewLoop(start.config, draft.config, patterns.at(-1) as string);
  return { ...words, draft, settings, ...impactOf(sideOf(start), sideOf(draft), settings) };
}

/** Which of the pattern's blocks are meant, also once lines have moved: all, the `nth`, or those in a file. */
function choosing(start: Draft, pattern: string, nth: number | undefined, path?: string): Choice {
  const realPath = path === undefined ? undefined : start.file(path)?.realPath;
  return (config) =>
    blocksWithPattern(config, pattern).filter(({ section }, at) =>
      nth === undefined ? path === undefined || section.file.realPath === realPath : at === nth,
    );
}

function ownerWarnings(config: Config, blocks: readonly Block[]): string[] {
  return blocks
    .filter((block) => !isOwn(block))
    .map(
      (block) =>
        `warning: the block at ${placeOf(config, block.header)} is in ${ownerOf(block.section)}, so that tool will bring it back.`,
    );
}

export function proposeDefaults(start: Draft, intent: Intent & { kind: 'defaults' }): Proposal {
  const { pattern: from, edits, file, nth } = intent;
  const { config } = start;
  if (edits.tag.length || edits.untag.length)
    throw new SshmError('A pattern block takes no tags. Tag the hosts themselves with "sshm edit".', 'tags');
  const path = file === undefined ? undefined : targetPath(config, file);
  const chosen = choosing(start, from, nth, path);
  const blocks = chosen(config);
  const to = intent.rename === undefined ? from : patternWords(intent.rename).join(' ');
  if (!blocks.length) {
    requirePattern(from);
    if (!edits.set.length && !edits.unset.length && to === from)
      throw new SshmError(`A new block "Host ${from}" needs at least one setting.`, 'options');
    if (!edits.set.length || to !== from || nth !== undefined) throw unknownPattern(config, from);
  }
  const isSet = ({ keyword }: Removal): boolean => edits.set.some((each) => each.keyword.key === keyword.key);
  const removals = edits.unset.filter((each) => each.keyword.addsUp || !isSet(each));
  let draft = start.spliced(removals.flatMap((each) => unsetting(config, blocks, each)));
  let current = chosen;
  if (to !== from) {
    requirePattern(to);
    const renamed = chosen(draft.config).map(({ section }) => [section.file.realPath, indexOf(section)].join());
    draft = draft
      .spliced(chosen(draft.config).map(({ header }) => replacingValue(header, to)))
      .noting(ownerWarnings(config, blocks));
    const first = blocksWithPattern(draft.config, to).findIndex(({ section }) =>
      renamed.includes([section.file.realPath, indexOf(section)].join()),
    );
    current = choosing(draft, to, nth === undefined ? undefined : first, path);
  }
  if (edits.set.length) draft = withDefaultsSet(draft, to, edits.set, current, path);
  const added = blocksWithPattern(draft.config, to).at(-1)?.section.file.path ?? config.path;
  let words = { summary: `edit Host ${from}`, report: `Changed "Host ${from}".` };
  if (!blocks.length)
    words = { summary: `add Host ${to}`, report: `Added "Host ${to}" to ${draft.short(path ?? added)}.` };
  else if (to !== from)
    words = { summary: `rename Host ${from} to ${to}`, report: `Changed "Host ${from}" to "Host ${to}".` };
  return proposal(start, draft, [from, to], edits.set, words);
}

export function proposeNoDefaults(
  start: Draft,
  { pattern, file, nth }: Intent & { kind: 'remove-defaults' },
): Proposal {
  const { config } = start;
  const blocks = choosing(start, pattern, nth, file === undefined ? undefined : targetPath(config, file))(config);
  if (!blocks.length) throw unknownPattern(config, pattern);
  // An Include below a block is in it, and other files' hosts would go with it.
  const stays = ({ section }: Block): boolean => section.includes.length > 0;
  const whole = blocks.filter((block) => !stays(block)).map(({ section }) => section);
  const emptied = blocks.filter(stays);
  const lines = emptied.flatMap(({ section }) => section.directives.filter(({ keyword }) => keyword.key !== 'include'));
  const comments = whole.flatMap((section) => leadComments(section)).map((text) => `"${text}"`);
  const draft = start
    .spliced([...removingSections(whole), ...lines.map((line) => removing(line.file, line))])
    .noting([
      ...ownerWarnings(config, blocks),
      ...(comments.length ? [`The comment above went too: ${someOf(comments)}.`] : []),
      ...emptied.map(({ header }) => `The Host line at ${placeOf(config, header)} stays, for the Include below it.`),
    ]);
  const what = blocks.length > 1 ? `${blocks.length} blocks "Host ${pattern}"` : `"Host ${pattern}"`;
  return proposal(start, draft, [pattern], [], { summary: `delete Host ${pattern}`, report: `Deleted ${what}.` });
}
