import { type ExecFileSyncOptions, execFileSync } from 'node:child_process';

/** Gives stdout; stderr is shown. */
export function run(program: string, args: readonly string[], options: ExecFileSyncOptions = {}): string {
  return execFileSync(program, args, { stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 1 << 26, ...options })
    .toString()
    .trim();
}
