import { readFileSync } from 'node:fs';
import { nameFromBytes } from '../../ssh/sftp/names';
import { attempt } from '../../store/machine';

/** Node replaces each byte of an argument that is not UTF-8. Linux still has the command line as it was. */
export function exactArgs(args: readonly string[]): readonly string[] {
  const isDamaged = (arg: string): boolean => arg.includes('\ufffd');
  const line = args.some(isDamaged) && attempt(() => readFileSync('/proc/self/cmdline', 'latin1'));
  if (!line) return args;
  const words = line.split('\0').map((word) => Buffer.from(word, 'latin1'));
  let next = 0;
  return args.map((arg) => {
    const at = isDamaged(arg) ? words.findIndex((word, index) => index >= next && word.toString() === arg) : -1;
    if (at < 0) return arg;
    next = at + 1;
    return nameFromBytes(words[at] as Buffer);
  });
}
