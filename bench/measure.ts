import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';

export type Program = readonly string[];

/** One measurement, in milliseconds. */
export type Trial = () => Promise<number>;

export const BARE_NODE: Program = [process.execPath, '-e', '0'];

/** Nothing else is passed on: NODE_EXTRA_CA_CERTS alone nearly doubles Node's start. */
export const envFor = (home: string): NodeJS.ProcessEnv => ({
  HOME: home,
  PATH: `${path.join(home, 'bin')}:${process.env.PATH}`,
  LANG: 'C.UTF-8',
  TERM: 'xterm-256color',
});

export function start([program = '', ...args]: Program, home: string): ChildProcessWithoutNullStreams {
  return spawn(program, args, { env: envFor(home), cwd: home });
}

export interface Run {
  readonly ms: number;
  readonly firstOutputMs: number;
  readonly stdout: Buffer;
}

export function timed(command: Program, home: string, exitCodes = [0]): Promise<Run> {
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const child = start(command, home);
    const [chunks, complaints]: [Buffer[], Buffer[]] = [[], []];
    let firstOutputMs = 0;
    child.stdin.end();
    child.stderr.on('data', (chunk: Buffer) => complaints.push(chunk));
    child.stdout.on('data', (chunk: Buffer) => {
      firstOutputMs ||= performance.now() - started;
      chunks.push(chunk);
    });
    child.on('error', reject).on('close', (code) => {
      const ms = performance.now() - started;
      if (exitCodes.includes(code ?? -1)) resolve({ ms, firstOutputMs, stdout: Buffer.concat(chunks) });
      else reject(new Error(`${command.join(' ')} exited with ${code}: ${Buffer.concat(complaints)}`));
    });
  });
}

/** With the peak resident memory, by GNU time. */
export async function weighed(command: Program, home: string, exitCodes = [0]): Promise<Run & { megabytes: number }> {
  const file = path.join(home, 'peak');
  const run = await timed(['time', '--quiet', '-f', '%M', '-o', file, ...command], home, exitCodes);
  return { ...run, megabytes: Number(readFileSync(file, 'utf8')) / 1024 };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

/** The median of each trial. They take turns, so that a busy moment hits them all alike; the first round warms up. */
export async function interleaved(trials: readonly Trial[], rounds: number): Promise<number[]> {
  const samples = trials.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, trial] of trials.entries()) {
      const ms = await trial();
      if (round) samples[at]?.push(ms);
    }
  }
  return samples.map((each) => percentile(each, 0.5));
}
