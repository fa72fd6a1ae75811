import { type Command, Option } from 'commander';
import type { Runnable } from '../invocation';

export interface Definition {
  /** The name and arguments, as commander takes them. */
  readonly usage: string;
  readonly summary: string;
  readonly examples: readonly string[];
  readonly load: () => Promise<Runnable>;
  readonly hidden?: boolean;
}

export type Define = (parent: Command, definition: Definition) => Command;

/** The man page reads the examples from here. */
export const examplesOf = new WeakMap<Command, readonly string[]>();

export function showExamples(command: Command, examples: readonly string[]): void {
  examplesOf.set(command, examples);
  command.addHelpText('after', () => `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

export function formatOption(...formats: string[]): Option {
  return new Option('-f, --format <format>', 'how to print').choices(formats).default(formats[0]);
}
