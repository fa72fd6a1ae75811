import { isIgnoreUnknown } from '../../config/keywords';
import { isListed } from '../../config/model';
import { count, someOf } from '../../text/words';
import { valuesFor } from '../values';
import { withHosts } from './add';
import type { Draft } from './draft';
import type { NewHost, Setting } from './intent';
import { withTags } from './tag';

interface Imported {
  readonly draft: Draft;
  readonly hosts: readonly NewHost[];
  readonly summary: string;
  readonly report: string;
  readonly excused?: readonly string[];
}

const MOST_NAMED = 20;

export function withImported(start: Draft, all: readonly NewHost[], file: string | undefined): Imported {
  const { config } = start;
  const existing = all.filter(({ name }) => isListed(config, name)).map(({ name }) => name);
  const hosts = all
    .filter(({ name }) => !isListed(config, name))
    .map((host) => {
      // IgnoreUnknown goes to the top: inside a block it would cover that host alone.
      // Exports spell out the default port; it needs a line only where a pattern would give another.
      const isNeedless = ({ keyword, value }: Setting): boolean =>
        isIgnoreUnknown({ keyword }) ||
        (keyword.key === 'port' && value === '22' && !host.conditional && valuesFor(config, host.name).port === '22');
      return { ...host, settings: host.settings.filter((setting) => !isNeedless(setting)) };
    });
  const notes = existing.length
    ? [`${count(existing.length, 'host')} already there, and left alone: ${someOf(existing, MOST_NAMED)}.`]
    : [];
  const words = count(hosts.length, 'host');
  return {
    draft: withHosts(start.noting(notes), hosts, file),
    hosts,
    excused: all.flatMap(({ settings }) => settings.filter(isIgnoreUnknown).map(({ value }) => value)),
    summary: `import ${words}`,
    report: `Imported ${words}.`,
  };
}

export function withImportedTags(start: Draft, all: readonly NewHost[]): Imported {
  const hosts = all.filter(({ name, tags }) => tags.length && isListed(start.config, name));
  const unknown = all.filter(({ name }) => !isListed(start.config, name)).map(({ name }) => name);
  const notes = unknown.length ? [`Not in the config, so left out: ${someOf(unknown, MOST_NAMED)}.`] : [];
  const words = `the tags of ${count(hosts.length, 'host')}`;
  const draft = withTags(start.noting(notes), new Map(hosts.map(({ name, tags }) => [name, tags])));
  return { draft, hosts, summary: `import ${words}`, report: `Imported ${words}.` };
}
