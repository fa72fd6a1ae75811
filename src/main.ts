// arguments → the command tree → one command, loaded only now → an exit code.
import { withConnectSpelledOut } from './cli/arguments';
import type { Outline } from './cli/outline';
import { runQuickly } from './cli/quick';
import { warn } from './cli/shared/output';
import { causeOf } from './errors';

// The bundler fills this in, as JSON.
declare const SSHM_OUTLINE: string;

export async function run(typed: readonly string[]): Promise<number> {
  try {
    const outline = JSON.parse(SSHM_OUTLINE) as Outline;
    if (typed[0] === '__complete')
      return (await import('./cli/completions/complete')).complete(outline, typed.slice(1));
    const args = withConnectSpelledOut(typed, outline);
    return (await runQuickly(args, outline)) ?? (await (await import('./cli/parse')).parseAndRun(args));
  } catch (error) {
    warn(process.env.SSHM_DEBUG && error instanceof Error ? `${error.stack}` : causeOf(error));
    return 1;
  }
}

export function main(args: readonly string[]): void {
  // All output is written synchronously, so nothing is cut short here.
  void run(args).then((code) => process.exit(code));
}
