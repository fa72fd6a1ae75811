// A quick look at a large config, which is all that most logins need.
import type { Machine } from './machine';
import type { Config } from './model';
import { type ConfigSource, readConfig } from './read';

export const PASSWORD_MARK = 'sshm:password-from';
const MOST_LINES_SIFTED = 200;

const withPasswords = new WeakMap<ConfigSource, boolean>();

/** Only the Include lines and the lines that hold the name. */
export function siftedConfig(source: ConfigSource, name: string): Config {
  let hasMark = false;
  const read: Machine['read'] = (path, maxBytes) => {
    const file = source.machine.read(path, maxBytes);
    if (file.kind !== 'file') return file;
    const text = file.bytes.toString('latin1');
    hasMark ||= text.includes(PASSWORD_MARK);
    const places = [...text.matchAll(/include/gi)].map(({ index }) => index);
    for (let at = text.indexOf(name); at >= 0 && places.length < MOST_LINES_SIFTED; at = text.indexOf(name, at + 1))
      places.push(at);
    const lines = places.map(
      (at) => `${text.slice(text.lastIndexOf('\n', at) + 1, text.indexOf('\n', at) + 1 || undefined)}\n`,
    );
    return { ...file, bytes: Buffer.from([...new Set(lines)].join(''), 'latin1') };
  };
  const config = readConfig({ ...source, machine: { ...source.machine, read }, systemPath: undefined });
  withPasswords.set(source, hasMark);
  return config;
}

/** Whether any file has a password reference. After a sifting, this reads nothing. */
export function mentionsPasswords(source: ConfigSource | Config): boolean {
  if (!withPasswords.has(source)) {
    if (!('files' in source)) siftedConfig(source, PASSWORD_MARK);
    else
      withPasswords.set(
        source,
        source.files.some(({ text }) => text.includes(PASSWORD_MARK)),
      );
  }
  return withPasswords.get(source) === true;
}
