// What the shells' completion scripts ask: `sshm __complete WORD…`, the last word being the one under the cursor.
// The answer is a line for each choice, with a description after a tab, and then `:0` to offer files or `:4` not to.
// That is cobra's protocol, so the scripts that the Go sshm printed go on working.

import { settingNames } from '../../config/keywords';
import { splitWords } from '../../config/line';
import type { Config } from '../../config/model';
import { readConfig } from '../../config/read';
import { isHidden } from '../../hosts/host';
import { blocksWithPattern } from '../../hosts/patterns';
import { tagsNamed } from '../../hosts/select';
import { openWorkspace } from '../../hosts/workspace';
import { attempt } from '../../store/machine';
import { printable } from '../../text/printable';
import { unique } from '../../text/words';
import { isHostName } from '../argv/host-or-command';
import { commandNamed, type OptionOutline, type Outline, optionNamed, yieldsToHost } from '../outline';
import { print } from '../shared/output';

const FILES = 'files';
type Choices = readonly string[] | typeof FILES;

interface Position {
  /** The command that the words have got to, then those above it. */
  readonly commands: [Outline, ...Outline[]];
  readonly operands: string[];
  /** The option that the current word is the value of. */
  pending: OptionOutline | undefined;
  configPath: string | undefined;
  asCommand: boolean;
}

function isTakenByHost({ commands, asCommand, configPath }: Position, command: string): boolean {
  return commands.length === 1 && !asCommand && yieldsToHost(command) && isHostName(command, configPath);
}

/** Nothing once the words belong to a remote command. */
function positionAfter(root: Outline, words: readonly string[]): Position | undefined {
  const at: Position = { commands: [root], operands: [], pending: undefined, configPath: undefined, asCommand: false };
  for (const word of words) {
    const child = at.operands.length ? undefined : commandNamed(at.commands[0], word);
    const option = optionNamed(at.commands, word);
    if (at.pending) {
      if (at.pending.key === 'config') at.configPath = word;
      at.pending = undefined;
    } else if (word === '--') return undefined;
    else if (word.startsWith('--config=')) at.configPath = word.slice('--config='.length);
    else if (word === '--as-command') at.asCommand = true;
    else if (/^-./.test(word)) at.pending = option?.value ? option : undefined;
    else if (child && !isTakenByHost(at, word)) at.commands.unshift(child);
    else at.operands.push(word);
  }
  const isLogin = at.commands.length === 1 || at.commands[0].names[0] === 'connect';
  return isLogin && at.operands.length > 1 ? undefined : at;
}

class Completer {
  private loaded: Config | undefined = undefined;

  constructor(private readonly at: Position) {}

  private get config(): Config | undefined {
    this.loaded ??= attempt(() => readConfig(openWorkspace({ config: this.at.configPath })));
    return this.loaded;
  }

  private hosts(word: string): string[] {
    const { config } = this;
    const lead = /^.*[@,]/.exec(word)?.[0] ?? '';
    const start = word.slice(lead.length);
    const names = config?.names.filter(
      (name) => name.startsWith(start) && !isHidden({ tags: tagsNamed(config, name) }),
    );
    return (names ?? []).map((name) => lead + name);
  }

  private tags(lead = ''): string[] {
    const { config } = this;
    return unique(config?.names.flatMap((name) => tagsNamed(config, name)) ?? []).map((tag) => lead + tag);
  }

  private patterns(): string[] {
    return unique(this.config ? blocksWithPattern(this.config).map(({ header }) => header.value) : []);
  }

  private values({ choices, value }: OptionOutline, word: string): Choices {
    if (choices) return choices;
    if (value === 'file') return FILES;
    if (value === 'tag') return this.tags();
    if (value === 'hosts') return this.hosts(word);
    return value?.startsWith('keyword') ? settingNames() : [];
  }

  private operands(word: string): Choices {
    const { commands, operands } = this.at;
    const [command, parent] = commands;
    const below = command.commands
      .filter((each) => each.description)
      .map((each) => `${each.names[0]}\t${each.description}`);
    if (below.length) {
      if (operands.length) return operands[0] === 'help' ? below : [];
      if (parent || this.at.asCommand) return below;
      const hosts = this.hosts(word);
      const isFree = (name: string): boolean => !yieldsToHost(name) || !hosts.includes(name);
      return [...hosts, ...below.filter((line) => isFree(line.replace(/\t.*/, '')))];
    }
    const { name = '', choices = [] } =
      command.operands[operands.length] ?? command.operands.find(({ repeats }) => repeats) ?? {};
    if (name === 'file') return FILES;
    if (name === 'pattern') return this.patterns();
    if (name === 'selector' || name === 'query') return [...this.hosts(word), ...this.tags('tag:')];
    return name.startsWith('host') ? this.hosts(word) : choices;
  }

  choices(word: string): Choices {
    const { commands, pending } = this.at;
    if (pending) return this.values(pending, word);
    const [, flag, value = ''] = /^(--[\w-]+)=(.*)/s.exec(word) ?? [];
    const attached = flag ? optionNamed(commands, flag) : undefined;
    if (attached) {
      const values = this.values(attached, value);
      return values === FILES ? values : values.map((each) => `${flag}=${each}`);
    }
    if (!word.startsWith('-')) return this.operands(word);
    const options = commands.flatMap((each) => each.options);
    return [...options.map(({ short, long, description }) => `${long ?? short}\t${description}`), '--help\tshow help'];
  }
}

export function complete(outline: Outline, typed: readonly string[]): number {
  // The words come as they were typed, with their quotes.
  const words = typed.map((word) =>
    /["'\\]/.test(word)
      ? splitWords(word)
          .words.map(({ text }) => text)
          .join(' ')
      : word,
  );
  const word = words.pop() ?? '';
  const at = positionAfter(outline, words);
  const choices = at ? new Completer(at).choices(word) : [];
  const isPlain = (choice: string): boolean => printable(choice) === choice.replace('\t', ' ');
  print(
    choices === FILES
      ? ':0'
      : [...choices.filter((choice) => choice.startsWith(word) && isPlain(choice)), ':4'].join('\n'),
  );
  return 0;
}
