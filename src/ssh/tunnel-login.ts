// A tunnel's login: unseen first, and on the terminal only if that needs an answer.
import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import type { Config } from '../config/model';
import { resolve } from '../config/resolve';
import { settingsOf, winnerOf } from '../config/settings';
import { SshmError } from '../errors';
import { attempt } from '../store/machine';
import { attach } from './attach';
import { BATCH, batchEnvironment, causeIn, promptNeeded, withoutExtras } from './batch';
import { cannotStart, optionArgs, sshArgs } from './command';

export interface Attendance {
  /** Runs the login on the user's terminal; nothing where nobody is there. */
  readonly lend: (<T>(login: () => Promise<T>) => Promise<T>) | undefined;
  readonly signal: AbortSignal;
}

const LOGIN_TIMEOUT_MS = 45_000;

/** Gives ssh's complaint, or nothing once it is logged in and has gone to the background. */
function logInUnseen(args: readonly string[], log: string, signal: AbortSignal): Promise<string | undefined> {
  return new Promise((settle, reject) => {
    // A file and not a pipe, which would break when sshm ends.
    const stderr = openSync(log, 'w', 0o600);
    const child = spawn('ssh', [...BATCH, ...args], {
      detached: true,
      stdio: ['ignore', 'ignore', stderr],
      env: batchEnvironment(),
    });
    closeSync(stderr);
    const stop = (): unknown => attempt(() => process.kill(-(child.pid as number), 'SIGKILL'));
    const timer = setTimeout(stop, LOGIN_TIMEOUT_MS);
    process.on('exit', stop);
    signal.addEventListener('abort', stop);
    const done = (): void => {
      clearTimeout(timer);
      process.off('exit', stop);
      signal.removeEventListener('abort', stop);
    };
    child.on('error', (error) => {
      done();
      reject(cannotStart('ssh', error));
    });
    child.on('exit', (code) => {
      done();
      settle(code === 0 ? undefined : readFileSync(log, 'utf8') || 'timed out');
    });
  });
}

export async function startMaster(
  config: Config,
  name: string,
  socket: string,
  log: string,
  { lend, signal }: Attendance,
): Promise<void> {
  const settings = settingsOf(resolve(config, name));
  // Without keep-alives, a tunnel whose network is gone would go on looking alive.
  const defaults = Object.entries({ ServerAliveInterval: 15, ConnectTimeout: 20 }).filter(
    ([keyword]) => !winnerOf(settings, keyword.toLowerCase()),
  );
  const options = optionArgs({ ControlMaster: 'yes', ControlPersist: 'no', ...Object.fromEntries(defaults) });
  const args = sshArgs(config, [...withoutExtras(config, 'none'), ...options, '-S', socket, '-f'], name);
  const complaint = await logInUnseen(args, log, signal);
  signal.throwIfAborted();
  if (complaint === undefined) return;
  if (!lend || !promptNeeded(complaint)) throw new SshmError(`Cannot log in to ${name}: ${causeIn(complaint)}.`);
  const { code } = await lend(() => attach('ssh', args));
  if (code) throw new SshmError(`Cannot log in to ${name}: ssh ended with exit code ${code}.`);
}
