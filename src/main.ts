// argv → a command line (cli/argv/read.ts) → a call → one command, loaded only now → an exit code.
import { plainCall } from './cli/argv/call';
import { readCommandLine } from './cli/argv/read';
import type { Outline } from './cli/outline';
import { runQuickly } from './cli/quick';
import { warn } from './cli/shared/output';
import { causeOf, SshmError } from './errors';

// The bundler fills this in, as JSON.
declare const SSHM_OUTLINE: string;

export async function run(typed: readonly string[]): Promise<number> {
  try {
    if (typed[0] === '__askpass') return await (await import('./ssh/password/askpass')).askpass(typed.slice(1));
    if (typed[0] === '__sync') return await (await import('./cli/run')).serveSync();
    const outline = JSON.parse(SSHM_OUTLINE) as Outline;
    if (typed[0] === '__complete')
      return (await import('./cli/completions/complete')).complete(outline, typed.slice(1));
    const line = readCommandLine(typed, outline);
    if (line.unknownCommand !== undefined)
      throw new SshmError(`"${line.unknownCommand}" is not a command. Without --as-command, it is taken as a host.`);
    const call = plainCall(line) ?? (await import('./cli/argv/commander')).parseWithCommander(typed, line, outline);
    if (typeof call === 'number') return call;
    return (await runQuickly(call, outline)) ?? (await (await import('./cli/run')).runCommand(call, outline));
  } catch (error) {
    warn(process.env.SSHM_DEBUG && error instanceof Error ? `${error.stack}` : causeOf(error));
    return 1;
  }
}

export function main(args: readonly string[]): void {
  // All output is written synchronously, so nothing is cut short here.
  void run(args).then((code) => process.exit(code));
}
