// The one reader of argv: it says which word is a command, a flag, a value or an argument, and judges none of them.
// Running (call.ts), the help and errors (commander.ts) and completion all start from its result.
//
// A login needs more than a command tree. In `sshm web -t ls -c`, flags may stand before and after the host, but from
// the remote command's first word on nothing is sshm's. A flag that `connect` declares is read in both places.
import { commandNamed, type OptionOutline, type Outline, optionNamed, yieldsToHost } from '../outline';
import { isHostName } from './host-or-command';

export interface TypedFlag {
  /** Nothing for a flag that is not known here. */
  readonly option: OptionOutline | undefined;
  /** Nothing for a switch, or where the line ends before the value. */
  readonly value?: string | undefined;
  /** It follows another flag in the same word, as the c of `-tc` does. */
  readonly isCombined?: boolean;
}

export interface CommandLine {
  /** The command that the words lead to, then those above it. For `sshm HOST` it is `connect`. */
  readonly commands: [Outline, ...Outline[]];
  readonly flags: TypedFlag[];
  /** The flags and their values as they were typed. */
  readonly flagWords: string[];
  readonly args: string[];
  /** Those of `args` that came after `--`; nothing if there was no `--`. */
  afterDashes?: string[];
  isLogin: boolean;
  /** The word that --as-command was given for, if there is no such command. */
  unknownCommand?: string;
}

/** Reads the flags from `from` on into `line`, and gives the index of the next other word. */
function readFlags(words: readonly string[], from: number, scope: readonly Outline[], line: CommandLine): number {
  let at = from;
  for (let word = words[at]; word && word !== '--' && /^-./.test(word); word = words[++at]) {
    if (word.startsWith('--')) {
      const [, name = word, attached] = /^([^=]+)=(.*)/s.exec(word) ?? [];
      const option = optionNamed(scope, name);
      if (option?.valueName) line.flags.push({ option, value: attached ?? words[++at] });
      else line.flags.push({ option: attached === undefined ? option : undefined });
      continue;
    }
    for (let letter = 1; letter < word.length; letter++) {
      const option = optionNamed(scope, `-${word[letter]}`);
      const value = option?.valueName ? word.slice(letter + 1) || words[++at] : undefined;
      line.flags.push({ option, value, isCombined: letter > 1 });
      if (!option || option.valueName) break;
    }
  }
  line.flagWords.push(...words.slice(from, at));
  return at;
}

export function lastFlag({ flags }: CommandLine, key: string): TypedFlag | undefined {
  return flags.findLast(({ option }) => option?.key === key);
}

/** The option whose value would be the next word. */
export function optionAwaitingValue({ flags }: CommandLine): OptionOutline | undefined {
  const last = flags.at(-1);
  return last?.option?.valueName && last.value === undefined ? last.option : undefined;
}

/** `[FLAGS] HOST [FLAGS] [--] [COMMAND…]`, or `[FLAGS] -- HOST [COMMAND…]`. */
function readLogin(words: readonly string[], from: number, line: CommandLine): CommandLine {
  let at = readFlags(words, from, line.commands, line);
  const host = words[at];
  if (host !== undefined && host !== '--') {
    line.args.push(host);
    at = readFlags(words, at + 1, line.commands, line);
  }
  if (words[at] === '--') line.afterDashes = words.slice(++at);
  return { ...line, args: line.args.concat(words.slice(at)), isLogin: true };
}

/** Subcommands, flags and arguments in any order, up to `--`. */
function readCommand(words: readonly string[], from: number, line: CommandLine): CommandLine {
  for (let at = from; ; at++) {
    at = readFlags(words, at, line.commands, line);
    const word = words[at];
    if (word === undefined) return line;
    if (word === '--') {
      const afterDashes = words.slice(at + 1);
      return { ...line, args: line.args.concat(afterDashes), afterDashes };
    }
    const subcommand = line.args.length ? undefined : commandNamed(line.commands[0], word);
    if (subcommand) line.commands.unshift(subcommand);
    else line.args.push(word);
  }
}

export function readCommandLine(words: readonly string[], root: Outline): CommandLine {
  const emptyLine = (...commands: CommandLine['commands']): CommandLine => ({
    commands,
    flags: [],
    flagWords: [],
    args: [],
    isLogin: false,
  });
  const connect = commandNamed(root, 'connect') as Outline;
  // Until the first word proves to be a command, the line is read as a login.
  const start = emptyLine(connect, root);
  const first = readFlags(words, 0, start.commands, start);
  const word = words[first];
  if (word === undefined) return { ...start, commands: [root] };
  if (word === 'connect') return readLogin(words, first + 1, start);
  const login = readLogin(words, first, start);
  const isKnown = word === 'help' || commandNamed(root, word) !== undefined;
  if (lastFlag(login, 'asCommand')) {
    if (!isKnown) return { ...login, unknownCommand: word };
  } else if (!isKnown || (yieldsToHost(word) && isHostName(word, lastFlag(login, 'config')?.value))) return login;
  return readCommand(words, 0, emptyLine(root));
}
