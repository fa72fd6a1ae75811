// Which blocks are the chosen hosts' alone, and how new blocks are put between the others.
import { type Block, type Config, ownBlocks } from '../../config/model';
import { type Section, SourceFile } from '../../config/scan';
import { applySplices, removingWords, type Splice, sectionText } from '../../config/splice';
import { insertingBlocks, offsetBefore, styleOf } from '../../config/style';
import { pushTo } from '../../text/words';
import type { Draft } from './draft';

const ownership = new WeakMap<ReadonlySet<string>, Map<Block, boolean>>();

/** A change to it touches no host but the chosen ones. */
export function isTheirs(block: Block | undefined, chosen: ReadonlySet<string>): block is Block {
  if (!block || block.isSystem || block.condition.kind !== 'host' || block.condition.patterns.length) return false;
  const known = ownership.get(chosen) ?? new Map<Block, boolean>();
  ownership.set(chosen, known);
  if (!known.has(block))
    known.set(
      block,
      block.condition.names.every((name) => chosen.has(name)),
    );
  return known.get(block) === true;
}

/** One block for each section that names one of the hosts, in reading order for each host. */
export function blocksNaming(config: Config, names: Iterable<string>): Block[] {
  const bySection = new Map<Section, Block>();
  for (const name of names)
    for (const block of ownBlocks(config, name)) if (!bySection.has(block.section)) bySection.set(block.section, block);
  return [...bySection.values()];
}

const positions = new WeakMap<SourceFile, Map<Section, number>>();

export function indexOf(section: Section): number {
  const { file } = section;
  if (!positions.has(file)) positions.set(file, new Map(file.sections.map((each, at) => [each, at])));
  return positions.get(file)?.get(section) ?? 0;
}

/** Before the file's section with that index, or last. */
export interface Place {
  readonly file: SourceFile;
  readonly index: number;
}

export const above = (section: Section): Place => ({ file: section.file, index: indexOf(section) });
export const below = (section: Section): Place => ({ file: section.file, index: indexOf(section) + 1 });

export function insertingAt(config: Config, blocks: Iterable<readonly [Place, string]>): Splice[] {
  const byFile = new Map<SourceFile, Map<number, string[]>>();
  for (const [{ file, index }, text] of blocks) {
    if (!byFile.has(file)) byFile.set(file, new Map());
    pushTo(byFile.get(file) as Map<number, string[]>, index, text);
  }
  return [...byFile].flatMap(([file, places]) =>
    [...places].map(([index, texts]) =>
      insertingBlocks(file, offsetBefore(file, index), texts, styleOf(file, config.main)),
    ),
  );
}

/** Gives the chosen hosts a copy of each such shared block, right beside it, and takes their names off its Host line. */
export function separated(draft: Draft, chosen: ReadonlySet<string>, isInTheWay: (block: Block) => boolean): Draft {
  const shared = blocksNaming(draft.config, chosen).filter(
    (block): boolean => !isTheirs(block, chosen) && isInTheWay(block),
  );
  const copies = shared.map(({ section }): [Place, string] => {
    const copy = new SourceFile('', '', Buffer.from(sectionText(section), 'latin1'));
    const { header } = copy.sections[1] as Section;
    const others = header ? removingWords(header, (word) => !chosen.has(word) && !word.startsWith('!')) : [];
    return [above(section), applySplices(copy, others).toString('latin1')];
  });
  const removals = shared.flatMap(({ header }) => removingWords(header, (word) => chosen.has(word)));
  const notes = shared.map(
    ({ header }) =>
      `The block at ${draft.short(header.file.path)}:${header.line} was shared with other hosts, so it is now two.`,
  );
  return draft.spliced([...insertingAt(draft.config, copies), ...removals]).noting(notes);
}
