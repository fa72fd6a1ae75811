import { CommanderError } from 'commander';
import { buildProgram } from './program';

/** Runs any command line. Gives the exit code. */
export async function parseAndRun(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  const program = buildProgram(args, (code) => {
    exitCode = code;
  });
  try {
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    throw error;
  }
}
