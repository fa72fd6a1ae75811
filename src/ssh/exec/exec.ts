// One command on many hosts.

import { setMaxListeners } from 'node:events';
import { destinationFault } from '../../config/address';
import type { Config } from '../../config/model';
import { endChild, startChild } from '../capture';
import { cannotStart, SSH_FAILED, sshArgs } from '../command';
import { endingOf } from '../login/attach';
import { BATCH, causeIn, withoutExtras } from '../login/batch';
import { LoginGate, type Passage } from '../login/gate';
import { type LoginWatch, withoutPostQuantumWarning } from '../login/watch';
import type { PasswordLogin } from '../password/passwords';
import { LONGEST_LINE, Output } from './output';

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
  /** In place of a gate of its own. It is closed at the end. */
  readonly gate?: LoginGate | undefined;
  /** With this, whole lines are handed on as they come, and none are kept. */
  readonly onLines?: ((name: string, stream: StreamName, lines: readonly string[]) => void) | undefined;
  onResult(result: ExecResult): void;
}

export const EXEC_DEFAULTS = { parallel: 16, timeoutSeconds: 300 };
const TIMED_OUT = 124;
const LAST_OUTPUT_MS = 200;

const KEPT_PER_STREAM = 1024 * 1024;
const KEPT_IN_ALL = 64 * 1024 * 1024;

type Outcome = number | 'timed-out';

function runOnce(
  { args, env, isActive }: PasswordLogin,
  outputs: Record<StreamName, Output>,
  watch: LoginWatch,
  { timeoutMs, signal }: ExecOptions,
): Promise<Outcome> {
  return new Promise((settle, reject) => {
    const child = startChild('ssh', args, env);
    let hasTimedOut = false;
    let isEarly = true;
    const stop = (): void => {
      endChild(child);
      // A control master holds these pipes for as long as the remote command runs.
      setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), LAST_OUTPUT_MS).unref();
    };
    const giveUp = (): void => {
      hasTimedOut = true;
      stop();
    };
    const timer = timeoutMs ? setTimeout(giveUp, timeoutMs) : undefined;
    // What a jump host's ssh says before the login is held back, in case another try makes it moot.
    const release = (): void => {
      if (!isEarly) return;
      outputs.stderr.add(watch.isProxied ? withoutPostQuantumWarning(watch.earlyStderr) : watch.earlyStderr);
      watch.earlyStderr = '';
      isEarly = false;
    };
    // Not at once: the pipe may still hold some of it.
    watch.onLoggedIn(() => setImmediate(release));
    signal.addEventListener('abort', stop);
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      if (!watch.isLoggedIn) {
        watch.look();
        watch.markLoggedIn();
      }
      outputs.stdout.add(text);
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      if (!isEarly) return outputs.stderr.add(text);
      watch.earlyStderr += text;
      if (watch.earlyStderr.length > LONGEST_LINE) release();
    });
    child.stdin.end();
    child.on('error', (error) => reject(cannotStart('ssh', error)));
    child.on('close', (code, endedBy) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
      watch.look();
      if (code !== null && code !== SSH_FAILED) watch.markLoggedIn();
      if (watch.isLoggedIn) release();
      // A prompt that nobody can answer kills ssh.
      const wasStopped = isActive && !watch.isLoggedIn;
      settle(hasTimedOut ? 'timed-out' : wasStopped ? SSH_FAILED : endingOf(code, endedBy).code);
    });
  });
}

export async function execOnHosts(config: Config, names: readonly string[], options: ExecOptions): Promise<void> {
  const { command, parallel, signal, gate = new LoginGate(config, signal), onLines, onResult } = options;
  const room = Math.min(KEPT_PER_STREAM, Math.floor(KEPT_IN_ALL / names.length / 2));
  const common = [...BATCH, ...withoutExtras('default')];
  setMaxListeners(0, signal);
  const runOn = async (name: string): Promise<void> => {
    const outputFor = (stream: StreamName): Output =>
      new Output(room, onLines && ((lines) => onLines(name, stream, lines)));
    const outputs = { stdout: outputFor('stdout'), stderr: outputFor('stderr') };
    const { stdout, stderr } = outputs;
    const fault = destinationFault(name);
    let started = performance.now();
    const { last, cause }: Passage<Outcome> = fault
      ? { cause: `ssh does not take this name: it ${fault}` }
      : await gate.pass(name, (flags, watch) => {
          started = performance.now();
          const login = gate.passwords.unattended(name, sshArgs(config, [...flags, ...common], name, command));
          return runOnce(login, outputs, watch, options);
        });
    const outcome = last?.result ?? SSH_FAILED;
    if (last) {
      const { earlyStderr, words, isQuiet } = last.watch;
      stderr.add(withoutPostQuantumWarning(earlyStderr) + (isQuiet && outcome !== SSH_FAILED ? '' : words));
    }
    if (cause && !signal.aborted) stderr.add(`${cause}\n`);
    stdout.end();
    stderr.end();
    if (signal.aborted) return;
    const exitCode = outcome === 'timed-out' ? TIMED_OUT : outcome;
    onResult({
      name,
      exitCode,
      hasTimedOut: outcome === 'timed-out',
      cause: exitCode === SSH_FAILED ? (cause ?? causeIn(stderr.last)) : '',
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
  gate.close();
}

export function describeFailure({ exitCode, hasTimedOut, cause }: ExecResult): string {
  return hasTimedOut ? 'timed out' : cause ? `ssh failed: ${cause}` : `exit ${exitCode}`;
}
