// `sshm web -t ls -c` cannot be parsed by a command tree alone: sshm's flags may follow the host, but from the remote
// command's first word on nothing is sshm's.
import { SshmError } from '../errors';
import { isHostName } from './argv/host-or-command';
import { allCommandNames, type Outline, yieldsToHost } from './outline';

/** Where the next word that is not a flag or a flag's value stands, or `--`. */
function nextOperand(args: readonly string[], from: number): number {
  let at = from;
  for (let word = args[at]; word && word !== '--' && /^-./.test(word); word = args[at]) {
    at += word === '--config' || /^-[st]*c$/.test(word) ? 2 : 1;
  }
  return at;
}

/** The value of the last -c among the flags. */
function configIn(flags: readonly string[]): string | undefined {
  let path: string | undefined;
  for (let at = 0; at < flags.length; at++) {
    const found = /^(?:--config(?:=|$)|-[st]*c)(.*)/s.exec(flags[at] as string);
    if (found) path = found[1] || flags[++at];
  }
  return path;
}

/** Whether the first word that is not a flag, at `first`, is meant as a command. */
function isCommand(args: readonly string[], first: number, outline: Outline): boolean {
  const word = args[first] as string;
  const flags = args.slice(0, nextOperand(args, first + 1));
  const isKnown = allCommandNames(outline).includes(word);
  if (!flags.includes('--as-command')) return isKnown && !(yieldsToHost(word) && isHostName(word, configIn(flags)));
  if (!isKnown) throw new SshmError(`"${word}" is not a command. Without --as-command, it is taken as a host.`);
  return true;
}

/** Rewrites a login as `connect FLAGS -- HOST COMMAND…`, and leaves every other command as it is. */
export function withConnectSpelledOut(args: readonly string[], outline: Outline): string[] {
  const first = nextOperand(args, 0);
  const word = args[first];
  if (word === undefined || (word !== 'connect' && isCommand(args, first, outline))) return [...args];
  const rest = word === 'connect' ? args.toSpliced(first, 1) : args;
  const hostAt = nextOperand(rest, 0);
  if (hostAt >= rest.length || rest[hostAt] === '--') return ['connect', ...rest];
  const commandAt = nextOperand(rest, hostAt + 1);
  const flags = rest.slice(0, commandAt).toSpliced(hostAt, 1);
  if (commandAt > rest.length) return ['connect', rest[hostAt] as string, ...flags];
  return [
    'connect',
    ...flags,
    '--',
    rest[hostAt] as string,
    ...rest.slice(commandAt + (rest[commandAt] === '--' ? 1 : 0)),
  ];
}
