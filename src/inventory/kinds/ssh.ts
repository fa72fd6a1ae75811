// ssh config text. Each host takes along what the text's own patterns gave it, so it means the same anywhere.
import { quoteWord } from '../../config/line';
import type { Machine } from '../../config/machine';
import { type Config, lineText, ownBlocks } from '../../config/model';
import { readingProblems } from '../../config/problems';
import { readConfig } from '../../config/read';
import { resolve } from '../../config/resolve';
import type { Directive } from '../../config/scan';
import { settingsOf } from '../../config/settings';
import { namesOfMachine } from '../../hosts/aliases';
import { tagsNamed } from '../../hosts/select';
import { BadRow, type Reading, type Row } from '../rows';
import type { Kind } from './kind';

const PATH = '/imported';

const withoutComment = (line: Directive): string =>
  line.keyword.kind === 'jump' ? `${line.spelling} ${line.value.replace(/\s.*/, '')}` : lineText(line);

function rowFor(config: Config, name: string): Row {
  const resolution = resolve(config, name);
  const { winners, doubts } = settingsOf(resolution);
  const conditional = [...(resolution.undecided ?? [])].flatMap(({ block, directives }) => {
    const commands =
      block?.condition.kind === 'match' ? block.condition.criteria.filter((each) => each.name === 'exec') : [];
    const options = directives.filter((line) => doubts.includes(line)).map(withoutComment);
    const criteria = commands
      .map(({ negated, argument }) => `${negated ? '!' : ''}exec ${quoteWord(argument)}`)
      .join(' ');
    return criteria && options.length ? [{ criteria, options }] : [];
  });
  const line = ownBlocks(config, name)[0]?.header.line ?? 1;
  return {
    line,
    name,
    id: name,
    machine: namesOfMachine(config, name)[0],
    options: winners.map(withoutComment),
    optionLines: winners.map((each) => each.line),
    tags: tagsNamed(config, name),
    conditional,
  };
}

export function readSshText(text: string, real: Machine): Reading {
  // The text sees no file of this machine.
  const read: Machine['read'] = (path) =>
    path === PATH ? { kind: 'file', bytes: Buffer.from(text), realPath: PATH } : { kind: 'missing' };
  const config = readConfig({ machine: { ...real, read, list: () => [] }, path: PATH, systemPath: undefined });
  const fault = readingProblems(config).find(({ cause }) => cause !== undefined);
  if (fault) throw new BadRow(fault.line, `${fault.cause}.`);
  const blocks = config.runs.flatMap(({ block, opensBlock }) => (block && opensBlock ? [block] : []));
  const general = blocks.filter(({ condition }) => condition.kind !== 'host' || !condition.names.length);
  const notes = [
    ...(general.length
      ? [`Patterns and Match blocks (${general.length}) were not copied; each host has the settings that they gave it.`]
      : []),
    ...(/(^|\s)#(?!\s*(file)?tags)/im.test(text) ? ['Comments were not copied.'] : []),
    ...config.includes.map(({ directive }) => `"${lineText(directive)}" on line ${directive.line} was not followed.`),
  ];
  const matchCommands = blocks
    .filter(({ condition }) => condition.kind === 'match' && condition.criteria.some((each) => each.name === 'exec'))
    .map(({ header }) => [header.line, lineText(header)] as const);
  return { rows: config.names.map((name) => rowFor(config, name)), notes, matchCommands };
}

export const ssh: Kind = {
  name: 'ssh',
  title: 'ssh config',
  command: ['vagrant', 'ssh-config'],
  isGeneral: true,
  fits: ({ text }) => /^[ \t]*(host|match)([ \t]+(?!ansible_)|[ \t]*=)\S/im.test(text),
  read: (text, { machine }) => readSshText(text, machine),
};
