// The one reader of argv: it says which word is a command, a flag, a value or an argument, and judges none of them.
// Running (call.ts), the help and errors (commander.ts) and completion all start from its result.
//
// A login needs more than a command tree. In `sshm web -t ls -c`, flags may stand before and after the host, but from
// the remote command's first word on nothing is sshm's. ssh's own flags are set aside for it, as they were typed.
import { commandNamed, type OptionOutline, type Outline, optionNamed, yieldsToHost } from '../outline';
import { isHostName } from './host-or-command';
import { isSshFlag, takesValue, valuesTyped } from './ssh-flags';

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
  /** sshm's flags and their values, a word for each. */
  readonly flagWords: string[];
  /** ssh's flags and their values. */
  readonly sshFlags: string[];
  readonly args: string[];
  /** Those of `args` that came after `--`; nothing if there was no `--`. */
  afterDashes?: string[];
  isLogin: boolean;
  /** The word that --as-command was given for, if there is no such command. */
  unknownCommand?: string;
}

/** `next` is the word after this one. Gives whether it was taken as a value. */
function readLongFlag(word: string, next: string | undefined, line: CommandLine): boolean {
  const [, name = word, attached] = /^([^=]+)=(.*)/s.exec(word) ?? [];
  if (line.isLogin && word === '--verbose') {
    line.sshFlags.push('-v');
    return false;
  }
  const option = optionNamed(line.commands, name);
  const takesNext = Boolean(option?.valueName) && attached === undefined && next !== undefined;
  if (option?.valueName) line.flags.push({ option, value: attached ?? next });
  else line.flags.push({ option: attached === undefined ? option : undefined });
  line.flagWords.push(word, ...(takesNext ? [next as string] : []));
  return takesNext;
}

function isForSsh(letter: string, word: string, line: CommandLine): boolean {
  if (!line.isLogin || !isSshFlag(letter)) return false;
  // Only a lone -v asks for the version, and a second -t is ssh's way to insist.
  if (letter === 'v') return word !== '-v';
  if (letter === 't') return lastFlag(line, 'tty') !== undefined;
  return !optionNamed(line.commands, `-${letter}`);
}

/** One word of short flags, which may be partly sshm's and partly ssh's, as `-At` is. */
function readShortFlags(word: string, next: string | undefined, line: CommandLine): boolean {
  const forSsh = ['-'];
  let takesNext = false;
  for (let place = 1; place < word.length; place++) {
    const [letter, rest] = [word.charAt(place), word.slice(place + 1)];
    const isSshs = isForSsh(letter, word, line);
    const option = isSshs ? undefined : optionNamed(line.commands, `-${letter}`);
    const hasValue = isSshs ? takesValue(letter) : Boolean(option?.valueName);
    takesNext = hasValue && !rest && next !== undefined;
    if (isSshs) {
      forSsh[0] += hasValue ? letter + rest : letter;
      if (takesNext) forSsh.push(next as string);
    } else {
      const typed = hasValue ? rest || next : undefined;
      const value = letter === 'F' && option?.key === 'config' && typed === 'none' ? '/dev/null' : typed;
      line.flags.push({ option, value, isCombined: place > 1 && !line.isLogin });
      line.flagWords.push(option?.short ?? `-${letter}`, ...(value === undefined ? [] : [value]));
    }
    if (hasValue || !(isSshs || option)) break;
  }
  if (forSsh[0] !== '-') line.sshFlags.push(...forSsh);
  return takesNext;
}

/** Reads the flags from `from` on into `line`, and gives the index of the next other word. */
function readFlags(words: readonly string[], from: number, line: CommandLine): number {
  let at = from;
  for (let word = words[at]; word && word !== '--' && /^-./.test(word); word = words[++at])
    if ((word.startsWith('--') ? readLongFlag : readShortFlags)(word, words[at + 1], line)) at++;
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
  let at = readFlags(words, from, line);
  const host = words[at];
  if (host !== undefined && host !== '--') {
    line.args.push(host);
    const earlier = line.sshFlags.length;
    at = readFlags(words, at + 1, line);
    // For ssh the user that comes first wins, and it will get the host after all the flags.
    const [, user] = /^(?!ssh:\/\/)(.+)@/s.exec(host) ?? [];
    if (user && valuesTyped(line.sshFlags.slice(earlier), 'user').length) line.sshFlags.splice(earlier, 0, '-l', user);
  }
  if (words[at] === '--') line.afterDashes = words.slice(++at);
  return { ...line, args: line.args.concat(words.slice(at)) };
}

/** Subcommands, flags and arguments in any order, up to `--`. */
function readCommand(words: readonly string[], from: number, line: CommandLine): CommandLine {
  for (let at = from; ; at++) {
    at = readFlags(words, at, line);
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
    sshFlags: [],
    args: [],
    isLogin: false,
  });
  const connect = commandNamed(root, 'connect') as Outline;
  // Until the first word proves to be a command, the line is read as a login.
  const start = { ...emptyLine(connect, root), isLogin: true };
  const first = readFlags(words, 0, start);
  const word = words[first];
  if (word === undefined) return { ...start, commands: [root], isLogin: false };
  if (word === 'connect') return readLogin(words, first + 1, start);
  const login = readLogin(words, first, start);
  const isKnown = word === 'help' || commandNamed(root, word) !== undefined;
  if (lastFlag(login, 'asCommand')) {
    if (!isKnown) return { ...login, unknownCommand: word };
  } else if (!isKnown || (yieldsToHost(word) && isHostName(word, lastFlag(login, 'config')?.value))) return login;
  return readCommand(words, 0, emptyLine(root));
}
