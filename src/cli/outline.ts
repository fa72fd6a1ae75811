// The command tree as plain data. The build works it out once, so that the everyday commands and completion need not
// load commander and build the tree at each start.
import type { Command } from 'commander';

export interface OptionOutline {
  readonly short?: string | undefined;
  readonly long?: string | undefined;
  /** Its key among the parsed options. */
  readonly key: string;
  /** What its value is called, such as `file`; nothing for a switch. */
  readonly value?: string | undefined;
  readonly choices?: readonly string[] | undefined;
  readonly initial?: unknown;
  readonly description: string;
}

export interface Outline {
  /** Its name, then its aliases. */
  readonly names: readonly string[];
  /** Empty for a hidden command. */
  readonly description: string;
  readonly options: readonly OptionOutline[];
  readonly operands: readonly {
    readonly name: string;
    readonly repeats: boolean;
    readonly choices?: readonly string[] | undefined;
  }[];
  readonly commands: readonly Outline[];
}

export function outlineOf(command: Command): Outline {
  return {
    names: [command.name(), ...command.aliases()],
    description: command.description(),
    options: command.options.map((option) => ({
      short: option.short,
      long: option.long,
      key: option.attributeName(),
      value: /<(.*)>/.exec(option.flags)?.[1],
      choices: option.argChoices,
      initial: option.defaultValue,
      description: option.description,
    })),
    operands: command.registeredArguments.map((each) => ({
      name: each.name(),
      repeats: each.variadic,
      choices: each.argChoices,
    })),
    commands: command.commands.map(outlineOf),
  };
}

// These have always come before a host of the same name. The list is closed: a new command must take no host's name.
const RESERVED = new Set(
  `connect search list info explain doctor add edit move clone rm undo redo import export ping exec tunnel key
   completion update help`.split(/\s+/),
);

/** Whether the command gives way to a host of the same name. Those that sshm calls for itself start with `__`. */
export function yieldsToHost(command: string): boolean {
  return !RESERVED.has(command) && !command.startsWith('__');
}

export function allCommandNames({ commands }: Outline): string[] {
  return [...commands.flatMap(({ names }) => names), 'help'];
}

/** The names with which `sshm NAME` cannot reach a host. */
export function commandNames(outline: Outline): string[] {
  return allCommandNames(outline).filter((name) => !yieldsToHost(name));
}

export function commandNamed({ commands }: Outline, name: string): Outline | undefined {
  return commands.find(({ names }) => names.includes(name));
}

export function optionNamed(commands: readonly Outline[], flag: string): OptionOutline | undefined {
  return commands.flatMap(({ options }) => options).find(({ short, long }) => flag === short || flag === long);
}
