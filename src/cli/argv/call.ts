// Turns a well-formed command line into a call without loading commander.
import type { NumberRange } from '../flags';
import type { OptionOutline, Outline } from '../outline';
import type { CommandLine } from './read';

/** Which command to run, and with what. */
export interface Call {
  /** Such as `['key', 'copy']`; empty for `sshm` alone. */
  readonly path: readonly string[];
  readonly args: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
  readonly afterDashes: readonly string[];
  readonly sshFlags: readonly string[];
}

function numberIn({ min, max, integer }: NumberRange, text: string): number | undefined {
  const value = Number(text);
  return text.trim() && value >= min && value <= max && (!integer || Number.isInteger(value)) ? value : undefined;
}

/** The option's value once `text` is added to it, or nothing if it cannot take that text. */
export function withValue({ choices, range, repeats }: OptionOutline, text: string, earlier: unknown): unknown {
  const value = range ? numberIn(range, text) : text;
  if (value === undefined || (choices && !choices.includes(text))) return undefined;
  return repeats ? [...(Array.isArray(earlier) ? earlier : []), value] : value;
}

const isNegation = ({ long }: OptionOutline): boolean => long?.startsWith('--no-') ?? false;

function optionsOf({ commands, flags }: CommandLine): Call['options'] | undefined {
  const known = commands.flatMap(({ options }) => options);
  const options: Record<string, unknown> = {};
  for (const option of known) {
    if (isNegation(option)) options[option.key] = true;
    else if (option.default !== undefined) options[option.key] = option.default;
  }
  for (const { option, value, isCombined } of flags) {
    if (!option || !known.includes(option) || option.key === 'version' || isCombined) return undefined;
    // A value that looks like a flag may be a flag after a forgotten value.
    if (option.valueName && (value === undefined || value.startsWith('-'))) return undefined;
    options[option.key] = value === undefined ? !isNegation(option) : withValue(option, value, options[option.key]);
    if (options[option.key] === undefined) return undefined;
  }
  return options;
}

function takesArgs({ args: declared }: Outline, args: readonly string[]): boolean {
  if (args.length > declared.length && !declared.at(-1)?.repeats) return false;
  return declared.every(({ required, choices }, index) => {
    const arg = args[index];
    return arg === undefined ? !required : !choices || choices.includes(arg);
  });
}

/** Nothing for a mistake, a request for help or an unusual spelling: commander deals with those. */
export function plainCall(line: CommandLine): Call | undefined {
  const { commands, args, afterDashes = [], sshFlags } = line;
  const isGroup = !commands[0].examples;
  const options = !isGroup && takesArgs(commands[0], args) && optionsOf(line);
  if (!options) return undefined;
  return {
    path: commands
      .map(({ names }) => names[0])
      .reverse()
      .slice(1),
    args,
    options,
    afterDashes,
    sshFlags,
  };
}
