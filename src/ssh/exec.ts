// One command on many hosts.

import { setMaxListeners } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { destinationFault, parseJumps } from '../config/address';
import type { Config } from '../config/model';
import { resolve } from '../config/resolve';
import { settingsOf, winnerOf } from '../config/settings';
import { attempt } from '../store/machine';
import { endingOf } from './attach';
import {
  BATCH,
  batchEnvironment,
  causeIn,
  pauseAfter,
  scratchFolder,
  TRIES_WHEN_DROPPED,
  wasDroppedEarly,
  withoutExtras,
} from './batch';
import { endChild, startChild } from './capture';
import { cannotStart, optionArgs, SSH_FAILED, sshArgs } from './command';
import { LONGEST_LINE, Output } from './exec-output';
import { LOGINS_PER_SERVER, Slots } from './slots';

export type StreamName = 'stdout' | 'stderr';

export interface ExecResult {
  readonly name: string;
  readonly exitCode: number;
  readonly hasTimedOut: boolean;
  readonly durationMs: number;
  /** Why ssh itself failed, if it did. */
  readonly cause: string;
  readonly stdout: string;
  readonly stderr: string;
  /** Not all of the output was kept. */
  readonly isTruncated: boolean;
  /** The same for two hosts whose whole outputs and exit codes are the same. */
  readonly digest: string;
}

export interface ExecOptions {
  readonly command: readonly string[];
  readonly parallel: number;
  /** 0 for none. */
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  /** With this, whole lines are handed on as they come, and none are kept. */
  readonly onLines?: ((name: string, stream: StreamName, lines: readonly string[]) => void) | undefined;
  onResult(result: ExecResult): void;
}

export const EXEC_DEFAULTS = { parallel: 16, timeoutSeconds: 300 };
const TIMED_OUT = 124;

const KEPT_PER_STREAM = 1024 * 1024;
const KEPT_IN_ALL = 64 * 1024 * 1024;
const LOGIN_TAKES_MS = 1500;

/** The first server on the way, and the options that keep a dead host from taking minutes. */
function routeOf(config: Config, name: string): { server: string; flags: string[] } {
  const settings = settingsOf(resolve(config, name));
  const value = (key: string): string | undefined => winnerOf(settings, key)?.value;
  const jumpHost = parseJumps(value('proxyjump') ?? '')?.[0]?.host;
  return {
    server:
      jumpHost && jumpHost !== 'none' ? jumpHost : `${value('hostname')?.replace('%h', name) ?? name} ${value('port')}`,
    flags: value('connecttimeout') ? [] : optionArgs({ ConnectTimeout: 20 }),
  };
}

interface Job {
  readonly args: readonly string[];
  readonly outputs: Record<StreamName, Output>;
  readonly mayRetry: boolean;
  /** The login is over, or is taken to be. */
  onLoggedIn(): void;
}

let logs = 0;

function runOnce(
  { args, outputs, mayRetry, onLoggedIn }: Job,
  { timeoutMs, signal }: ExecOptions,
): Promise<number | 'dropped' | 'timed-out'> {
  return new Promise((settle, reject) => {
    // ssh's own words go to a file, so that the command's output is never taken for a dropped login and run again.
    const log = join(scratchFolder(), `log-${logs++}`);
    const child = startChild('ssh', ['-E', log, ...args], batchEnvironment());
    let hasTimedOut = false;
    let held: string | undefined;
    let isFirst = true;
    const stop = (): void => endChild(child);
    const giveUp = (): void => {
      hasTimedOut = true;
      stop();
    };
    const timers = [setTimeout(onLoggedIn, LOGIN_TAKES_MS), timeoutMs ? setTimeout(giveUp, timeoutMs) : undefined];
    signal.addEventListener('abort', stop);
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      onLoggedIn();
      outputs.stdout.add(text);
    });
    // A jump host's ssh speaks here. Its word of a drop is held back, in case the next try makes it moot.
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      onLoggedIn();
      if (isFirst && mayRetry && wasDroppedEarly(text)) held = '';
      isFirst = false;
      if (held !== undefined && held.length < LONGEST_LINE) held += text;
      else outputs.stderr.add(text);
    });
    child.stdin.end();
    child.on('error', (error) => reject(cannotStart('ssh', error)));
    child.on('close', (code, endedBy) => {
      timers.forEach(clearTimeout);
      signal.removeEventListener('abort', stop);
      const said = attempt(() => readFileSync(log, 'utf8')) ?? '';
      rmSync(log, { force: true });
      if (mayRetry && code === SSH_FAILED && said.split('\n').some(wasDroppedEarly) && (isFirst || held))
        return settle('dropped');
      outputs.stderr.add((held ?? '') + said.replaceAll('\r\n', '\n'));
      settle(hasTimedOut ? 'timed-out' : endingOf(code, endedBy).code);
    });
  });
}

export async function execOnHosts(config: Config, names: readonly string[], options: ExecOptions): Promise<void> {
  const { command, parallel, signal, onLines, onResult } = options;
  const logins = new Slots(LOGINS_PER_SERVER);
  const room = Math.min(KEPT_PER_STREAM, Math.floor(KEPT_IN_ALL / names.length / 2));
  const common = [...BATCH, ...withoutExtras(config, 'default')];
  setMaxListeners(0, signal);
  const runOn = async (name: string): Promise<void> => {
    const outputFor = (stream: StreamName): Output =>
      new Output(room, onLines && ((lines) => onLines(name, stream, lines)));
    const outputs = { stdout: outputFor('stdout'), stderr: outputFor('stderr') };
    const { server, flags } = routeOf(config, name);
    const args = sshArgs(config, [...common, ...flags], name, command);
    const fault = destinationFault(name);
    if (fault) outputs.stderr.add(`ssh does not take this name: it ${fault}\n`);
    let outcome: Awaited<ReturnType<typeof runOnce>> = fault ? SSH_FAILED : 'dropped';
    let started = performance.now();
    for (let tries = 1; outcome === 'dropped'; tries++) {
      if (tries > 1) await delay(pauseAfter(tries));
      const onLoggedIn = await logins.take(server);
      if (signal.aborted) return onLoggedIn();
      started = performance.now();
      outcome = await runOnce({ args, outputs, mayRetry: tries < TRIES_WHEN_DROPPED, onLoggedIn }, options).finally(
        onLoggedIn,
      );
    }
    const { stdout, stderr } = outputs;
    stdout.end();
    stderr.end();
    if (signal.aborted) return;
    const exitCode = outcome === 'timed-out' ? TIMED_OUT : outcome;
    onResult({
      name,
      exitCode,
      hasTimedOut: outcome === 'timed-out',
      cause: exitCode === SSH_FAILED ? causeIn(stderr.last) : '',
      durationMs: Math.round(performance.now() - started),
      stdout: stdout.kept,
      stderr: stderr.kept,
      isTruncated: stdout.isTruncated || stderr.isTruncated,
      digest: `${exitCode} ${stdout.hash.digest('hex')} ${stderr.hash.digest('hex')}`,
    });
  };
  const queue = names.values();
  const work = async (): Promise<void> => {
    for (const name of queue) if (!signal.aborted) await runOn(name);
  };
  await Promise.all(Array.from({ length: Math.min(parallel, names.length) }, work));
}

export function describeFailure({ exitCode, hasTimedOut, cause }: ExecResult): string {
  return hasTimedOut ? 'timed out' : cause ? `ssh failed: ${cause}` : `exit ${exitCode}`;
}
