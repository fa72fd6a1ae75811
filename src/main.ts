// arguments → the command tree → one command, loaded only now → an exit code.
import { CommanderError } from 'commander';
import { withConnectSpelledOut } from './cli/arguments';
import { warn } from './cli/output';
import { buildProgram } from './cli/program';
import { causeOf } from './errors';

export async function run(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    const program = buildProgram(args, (code) => {
      exitCode = code;
    });
    if (args[0] === '__complete') return (await import('./cli/complete')).complete(program, args.slice(1));
    await program.parseAsync(withConnectSpelledOut(args, program), { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    warn(process.env.SSHM_DEBUG && error instanceof Error ? `${error.stack}` : causeOf(error));
    return 1;
  }
}

export function main(args: readonly string[]): void {
  // All output is written synchronously, so nothing is cut short here.
  void run(args).then((code) => process.exit(code));
}
