// The help, the version and the messages for a wrong command line come from commander, which is a bundle of its own.
// Its tree is made from the outline, and so are the man page and docs/commands.md.
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { STAMP } from '../../stamp';
import { type ArgOutline, isInternal, type OptionOutline, type Outline } from '../outline';
import { warn, write } from '../shared/output';
import { type Call, withValue } from './call';
import type { CommandLine } from './read';

type OnCall = (path: readonly string[], command: Command) => void;

function optionFrom(outline: OptionOutline): Option {
  const { short, long, valueName, description, choices, range, repeats } = outline;
  const names = [short, long].filter(Boolean).join(', ');
  const option = new Option(valueName ? `${names} <${valueName}>` : names, description);
  if (outline.default !== undefined) option.default(outline.default);
  if (choices) option.choices(choices);
  if (!range && !repeats) return option;
  const rule = range
    ? `It must be a ${range.integer ? 'whole ' : ''}number from ${range.min} to ${range.max}.`
    : `Allowed choices are ${choices?.join(', ')}.`;
  return option.argParser((text, earlier: unknown) => {
    const value = withValue(outline, text, earlier);
    if (value === undefined) throw new InvalidArgumentError(rule);
    return value;
  });
}

/** commander allows an option one short flag, so a second is a hidden option with the same key. */
function aliasFor(outline: OptionOutline): Option {
  const option = optionFrom({ ...outline, short: outline.alias, long: undefined }).hideHelp();
  option.attributeName = (): string => outline.key;
  return option;
}

function argumentFrom({ name, required, repeats, description, choices }: ArgOutline): Argument {
  const text = repeats ? `${name}...` : name;
  const argument = new Argument(required ? `<${text}>` : `[${text}]`, description);
  return choices ? argument.choices(choices) : argument;
}

function declare(command: Command, outline: Outline, path: readonly string[], onCall?: OnCall): Command {
  const { names, summary, synopsis, examples, options, args, commands } = outline;
  command.description(summary).aliases(names.slice(1));
  if (synopsis) command.usage(synopsis);
  for (const arg of args) command.addArgument(argumentFrom(arg));
  for (const each of options) {
    const option = optionFrom(each);
    if (each.key === 'version') command.version(`sshm version ${STAMP.version}`, option.flags, option.description);
    else command.addOption(option);
    if (each.alias) command.addOption(aliasFor(each));
  }
  if (examples) {
    command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
    command.action(() => onCall?.(path, command));
  }
  for (const child of commands) {
    const [name] = child.names;
    declare(command.command(name, { hidden: isInternal(name) }), child, [...path, name], onCall);
  }
  return command;
}

export function commanderTree(root: Outline, onCall?: OnCall): Command {
  const program = new Command(root.names[0])
    .helpCommand(true)
    // With commander's own minimum of 40, the list of commands would not wrap in 80 columns.
    .configureHelp({ showGlobalOptions: true, minWidthToWrap: 30 })
    .configureOutput({
      writeOut: (text) => write(1, text),
      writeErr: (text) => write(2, text),
      outputError: (text) => warn(text.replace(/^error: /, '').trim()),
    })
    .exitOverride();
  return declare(program, root, [], onCall);
}

/** commander knows a login only as `connect FLAGS -- HOST COMMAND…`. */
function loginWords({ flags, flagWords, args }: CommandLine): string[] {
  // A flag that lacks its value stays last, or it would take the `--`.
  const lacksValue = flags.some(({ option, value }) => option?.valueName && value === undefined);
  return lacksValue ? ['connect', ...args, ...flagWords] : ['connect', ...flagWords, '--', ...args];
}

/** Gives the call, or the exit code once the help or an error has been printed. */
export function parseWithCommander(words: readonly string[], line: CommandLine, root: Outline): Call | number {
  const { afterDashes = [], sshFlags } = line;
  let result: Call | number = 0;
  const program = commanderTree(root, (path, command) => {
    result = { path, args: command.args, options: command.optsWithGlobals(), afterDashes, sshFlags };
  });
  try {
    program.parse(line.isLogin ? loginWords(line) : sshFlags.length ? line.flagWords : words, { from: 'user' });
    return result;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    throw error;
  }
}
