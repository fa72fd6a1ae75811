// What the shells' completion scripts ask: `sshm __complete WORD…`, the last word being the one under the cursor.
// The answer is a line for each choice, with a description after a tab, and then `:0` to offer files or `:4` not to.
// That is cobra's protocol, so the scripts that the Go sshm printed go on working.
import type { Command, Option } from 'commander';
import { settingNames } from '../config/keywords';
import { splitWords } from '../config/line';
import type { Config } from '../config/model';
import { readConfig } from '../config/read';
import { isHidden } from '../hosts/host';
import { tagsNamed } from '../hosts/select';
import { openWorkspace } from '../hosts/workspace';
import { attempt } from '../store/machine';
import { printable } from '../text/printable';
import { unique } from '../text/words';
import { print } from './output';

const FILES = 'files';
type Choices = readonly string[] | typeof FILES;

interface Position {
  command: Command;
  readonly operands: string[];
  /** The option that the current word is the value of. */
  pending: Option | undefined;
  configPath: string | undefined;
}

const optionsOf = (command: Command): Option[] => [
  ...command.options,
  ...(command.parent ? optionsOf(command.parent) : []),
];

function optionNamed(command: Command, flag: string): Option | undefined {
  return optionsOf(command).find(({ short, long }) => flag === short || flag === long);
}

/** Nothing once the words belong to a remote command. */
function positionAfter(program: Command, words: readonly string[]): Position | undefined {
  const at: Position = { command: program, operands: [], pending: undefined, configPath: undefined };
  for (const word of words) {
    const child = at.operands.length
      ? undefined
      : at.command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
    if (at.pending) {
      if (at.pending.long === '--config') at.configPath = word;
      at.pending = undefined;
    } else if (word === '--') return undefined;
    else if (word.startsWith('--config=')) at.configPath = word.slice('--config='.length);
    else if (/^-./.test(word))
      at.pending = optionNamed(at.command, word)?.required ? optionNamed(at.command, word) : undefined;
    else if (child) at.command = child;
    else at.operands.push(word);
  }
  return (at.command === program || at.command.name() === 'connect') && at.operands.length > 1 ? undefined : at;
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

  private values({ argChoices, flags }: Option, word: string): Choices {
    if (argChoices) return argChoices;
    if (flags.endsWith('<file>')) return FILES;
    if (flags.endsWith('<tag>')) return this.tags();
    if (flags.endsWith('<hosts>')) return this.hosts(word);
    return flags.includes('<keyword') ? settingNames() : [];
  }

  private operands(word: string): Choices {
    const { command, operands } = this.at;
    const commands = command.commands
      .filter((each) => each.description())
      .map((each) => `${each.name()}\t${each.description()}`);
    if (commands.length) {
      if (operands.length) return operands.length === 1 && operands[0] === 'help' ? commands : [];
      return command.parent ? commands : [...this.hosts(word), ...commands];
    }
    const declared = command.registeredArguments;
    const argument = declared[operands.length] ?? (declared.at(-1)?.variadic ? declared.at(-1) : undefined);
    const name = argument?.name() ?? '';
    if (name === 'file') return FILES;
    if (name === 'selector' || name === 'query') return [...this.hosts(word), ...this.tags('tag:')];
    return name.startsWith('host') ? this.hosts(word) : (argument?.argChoices ?? []);
  }

  choices(word: string): Choices {
    const { command, pending } = this.at;
    if (pending) return this.values(pending, word);
    const [, flag, value = ''] = /^(--[\w-]+)=(.*)/s.exec(word) ?? [];
    const attached = flag ? optionNamed(command, flag) : undefined;
    if (attached) {
      const values = this.values(attached, value);
      return values === FILES ? values : values.map((each) => `${flag}=${each}`);
    }
    if (!word.startsWith('-')) return this.operands(word);
    return [
      ...optionsOf(command).map(({ short, long, description }) => `${long ?? short}\t${description}`),
      '--help\tshow help',
    ];
  }
}

export function complete(program: Command, typed: readonly string[]): number {
  // The words come as they were typed, with their quotes.
  const words = typed.map((word) =>
    /["'\\]/.test(word)
      ? splitWords(word)
          .words.map(({ text }) => text)
          .join(' ')
      : word,
  );
  const word = words.pop() ?? '';
  const at = positionAfter(program, words);
  const choices = at ? new Completer(at).choices(word) : [];
  const isPlain = (choice: string): boolean => printable(choice) === choice.replace('\t', ' ');
  print(
    choices === FILES
      ? ':0'
      : [...choices.filter((choice) => choice.startsWith(word) && isPlain(choice)), ':4'].join('\n'),
  );
  return 0;
}
