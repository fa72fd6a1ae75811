// A tunnel's login: unseen first, and on the terminal only if that needs an answer.

import type { Config } from '../../config/model';
import { resolve } from '../../config/resolve';
import { isNone, settingsOf } from '../../config/settings';
import { SshmError } from '../../errors';
import type { Captured } from '../capture';
import { optionArgs, sshArgs } from '../command';
import { causeIn, promptNeeded, withoutExtras } from '../login/batch';
import { type Passwords, withPasswords } from '../password/passwords';
import { type Listener, linkIn, runWatched } from '../watched';

export interface Attendance extends Listener {
  /** Runs the login on the user's terminal; nothing where nobody is there. */
  readonly lend: (<T>(login: () => Promise<T>) => Promise<T>) | undefined;
  /** For a caller that logs in again and again, and should need the manager only once. */
  readonly passwords?: Passwords | undefined;
}

// Without keep-alives, a tunnel whose network is gone would go on looking alive. ssh also gives up a login that is
// silent for that long, so they allow the two minutes that sshd does.
const KEEP_ALIVE = { ServerAliveInterval: 15, ServerAliveCountMax: 8 };
const PATIENT = { ConnectTimeout: 0, ServerAliveCountMax: 120 };
const CONNECT_SECONDS = 20;
const SECONDS_TO_AUTHENTICATE = 15;

function timeLimits(config: Config, name: string): { options: Record<string, number>; silentLimitMs?: number } {
  const { winners, doubts } = settingsOf(resolve(config, name));
  const value = (key: string): string | undefined =>
    [...winners, ...doubts].find(({ keyword, value }) => keyword.key === key && !isNone(value))?.value;
  const { ServerAliveInterval } = KEEP_ALIVE;
  const keepAlive: Record<string, number> = value('serveraliveinterval')
    ? {}
    : value('serveralivecountmax')
      ? { ServerAliveInterval }
      : KEEP_ALIVE;
  const own = value('connecttimeout');
  if (!value('proxycommand') && !value('proxyjump'))
    return { options: own ? keepAlive : { ...keepAlive, ConnectTimeout: CONNECT_SECONDS } };
  // ConnectTimeout would run on while a proxy waits for the user, so sshm keeps the time instead.
  const seconds = (Number(own) || CONNECT_SECONDS) + SECONDS_TO_AUTHENTICATE;
  return { options: { ...keepAlive, ConnectTimeout: 0 }, silentLimitMs: seconds * 1000 };
}

export function startMaster(
  config: Config,
  name: string,
  socket: string,
  log: string,
  attendance: Attendance,
): Promise<void> {
  const start = (passwords: Passwords): Promise<void> => logIn(config, name, socket, log, attendance, passwords);
  return attendance.passwords ? start(attendance.passwords) : withPasswords(config, start);
}

async function logIn(
  config: Config,
  name: string,
  socket: string,
  log: string,
  attendance: Attendance,
  passwords: Passwords,
): Promise<void> {
  const { lend, show, signal } = attendance;
  const { options, silentLimitMs } = timeLimits(config, name);
  // Below INFO, ssh hides the server's banner and why a login failed.
  const master = { ControlMaster: 'yes', ControlPersist: 'no', LogLevel: 'INFO' };
  const argsWith = (limits: Record<string, number>): string[] =>
    sshArgs(config, [...withoutExtras('none'), ...optionArgs({ ...master, ...limits }), '-S', socket, '-f'], name);
  let args = argsWith(options);
  const tryUnseen = async (): Promise<Captured> => {
    const unseen = passwords.unattended(name, args);
    const fetching = unseen.isActive ? { passwords, env: unseen.env } : undefined;
    const outcome = await runWatched(unseen.args, log, attendance, silentLimitMs, fetching);
    if (outcome.code && /Permission denied \(|Too many authentication/.test(outcome.stderr))
      passwords.noteRefused(unseen);
    return outcome;
  };
  let login = await tryUnseen();
  if (login.code && linkIn(login.stderr) && /^Connection (to .* )?timed out/m.test(login.stderr)) {
    show(['ssh stopped waiting, so sshm logs in again and waits longer.']);
    args = argsWith({ ...options, ...PATIENT });
    login = await tryUnseen();
  }
  signal.throwIfAborted();
  if (!login.code) return;
  const need = promptNeeded(login.stderr);
  if (!lend || !need) {
    const cause = (/needs an answer/.test(login.stderr) && need) || causeIn(login.stderr);
    throw new SshmError(`Cannot log in to ${name}: ${cause || `ssh ended with exit code ${login.code}`}.`);
  }
  const { code } = await lend(() => passwords.attach(name, 'ssh', args));
  if (code) throw new SshmError(`Cannot log in to ${name}: ssh ended with exit code ${code}.`);
}
