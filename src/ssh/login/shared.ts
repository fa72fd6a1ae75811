// One login to a host for all of the table's commands and file panes, so that a hardware key is touched once.
import { existsSync } from 'node:fs';
import { parseJumps } from '../../config/address';
import type { Config } from '../../config/model';
import { resolve } from '../../config/resolve';
import { isNone, settingsOf, winnerOf } from '../../config/settings';
import { SshmError } from '../../errors';
import { capture, endChild, startChild } from '../capture';
import { cannotStart, optionArgs, sshArgs } from '../command';
import { type Effective, effectiveSettings } from '../effective';
import { Slots } from '../slots';
import type { Ending } from './attach';
import { BATCH, batchEnvironment, causeIn, withoutExtras } from './batch';
import { attachLogin } from './connect';
import { type Login, LoginGate, type Passage } from './gate';
import { endWithUs, keepMaster, MOST_MASTERS, masterOf, newSocket } from './masters';
import { loginArgsIn } from './route';
import { LoginWatch, withoutPostQuantumWarning } from './watch';

const KEEP_ALIVE_SECONDS = 15;
const LOGIN_LIMIT_MS = 60_000;
const SOCKET_LIMIT_MS = 2000;
const SOCKET_POLL_MS = 3;

const turns = new Slots(1);

const isOn = (value = 'no'): boolean => !/^(?:no|false)$/i.test(value);

/** Whose master serves the host: ours, the one that the user's config keeps up, or none. */
function sharerOf(config: Config, host: Effective): 'sshm' | 'user' | 'nobody' {
  if (process.platform === 'win32') return 'nobody';
  const settings = settingsOf(resolve(config, host.name));
  const [master, path] = ['controlmaster', 'controlpath'].map((key) => winnerOf(settings, key)?.value);
  // These lines are written for servers that cannot take a second session.
  if (isNone(path ?? '') || (master && !isOn(master))) return 'nobody';
  const isKeptUp = host.value('controlpath') && isOn(host.value('controlmaster')) && isOn(host.value('controlpersist'));
  return isKeptUp ? 'user' : 'sshm';
}

/** Changes with any line that applies to the host, or to a jump host on the way. */
function settingsText(config: Config, { name, hostname, port, user }: Effective): string {
  const names = new Set([name]);
  const lines: string[] = [];
  for (const each of names) {
    const { winners, doubts } = settingsOf(resolve(config, each));
    for (const { keyword, value } of [...winners, ...doubts]) {
      lines.push(`${keyword.key} ${value}`);
      if (keyword.key === 'proxyjump') for (const { host } of parseJumps(value) ?? []) names.add(host);
      const proxy = keyword.key === 'proxycommand' && loginArgsIn(value)?.at(-1);
      if (proxy) names.add(proxy.replace(/.*@/, ''));
    }
  }
  return JSON.stringify([config.path, hostname, port, user, lines]);
}

const hostNamed = (config: Config, name: string): Promise<Effective> =>
  effectiveSettings(config, { host: name, user: undefined, port: undefined });

const throughSocket = (socket: string): string[] => optionArgs({ ControlMaster: 'no', ControlPath: socket });

function masterFlags(host: Effective, socket: string): string[] {
  const keepsAlive = Number.parseInt(host.value('serveraliveinterval') ?? '0', 10) > 0;
  return [
    ...withoutExtras('none'),
    ...optionArgs({ ControlMaster: 'yes', ControlPath: socket, ControlPersist: 'no', Tunnel: 'no' }),
    // Without it, a dead link would be waited on for hours.
    ...(keepsAlive ? [] : optionArgs({ ServerAliveInterval: KEEP_ALIVE_SECONDS })),
  ];
}

/** ssh's flags for a login that is open already, ours or the user's. */
async function openLoginTo(config: Config, host: Effective): Promise<string[] | undefined> {
  const master = await masterOf(host.name, settingsText(config, host));
  if (master) return throughSocket(master.socket);
  if (process.platform === 'win32' || !host.value('controlpath')) return undefined;
  const { code } = await capture('ssh', sshArgs(config, ['-O', 'check'], host.name), { env: batchEnvironment() });
  return code ? undefined : [];
}

/** For an ssh that does not pass a gate, such as one that has the terminal. Empty where no login is open. */
export async function sharedLoginFlags(config: Config, name: string): Promise<string[]> {
  return (await openLoginTo(config, await hostNamed(config, name))) ?? [];
}

/** A gate whose logins stay open for the next to pass. They are as the config says, so not for another user or port. */
export class SharingGate extends LoginGate {
  /** A run on more hosts than there is room for uses the logins that are open, and keeps no new one. */
  constructor(
    private readonly config: Config,
    private readonly cancel: AbortSignal,
    private readonly hostCount = 1,
  ) {
    super(config, cancel);
  }

  override async pass<T>(name: string, login: Login<T>): Promise<Passage<T>> {
    const way = await turns.within(name, () => this.wayTo(name));
    if (!way) return super.pass(name, login);
    if (this.cancel.aborted) return { cause: 'cancelled' };
    if ('cause' in way) return way;
    const watch = new LoginWatch(false, false);
    try {
      return { last: { result: await login([...watch.flags, ...way], watch), watch } };
    } finally {
      watch.close();
    }
  }

  /** Nothing where the login is to be an ordinary one. */
  private async wayTo(name: string): Promise<string[] | { readonly cause: string } | undefined> {
    const { config } = this;
    const host = await hostNamed(config, name).catch((error: unknown) => {
      if (!(error instanceof SshmError)) throw error;
    });
    if (!host) return undefined;
    const open = await openLoginTo(config, host);
    if (open || this.hostCount > MOST_MASTERS || sharerOf(config, host) !== 'sshm') return open;
    const socket = newSocket();
    const { last, cause } = await super.pass(name, (flags, watch) => this.startMaster(host, socket, flags, watch));
    if (last?.result) {
      await keepMaster(name, { socket, settings: settingsText(config, host), wasAttended: false });
      return throughSocket(socket);
    }
    // The server hangs up on a login without a session, or no socket can be made here.
    if (last?.watch.isLoggedIn) return undefined;
    const said = last ? withoutPostQuantumWarning(last.watch.earlyStderr) + last.watch.words : '';
    return { cause: cause ?? (causeIn(said) || 'timed out') };
  }

  /** Says whether it is listening. */
  private startMaster(host: Effective, socket: string, flags: readonly string[], watch: LoginWatch): Promise<boolean> {
    const all = sshArgs(this.config, [...flags, ...BATCH, ...masterFlags(host, socket)], host.name);
    const { args, env } = this.passwords.unattended(host.name, all);
    return new Promise((settle, reject) => {
      const child = startChild('ssh', args, env);
      const stop = (): void => endChild(child);
      let limit = this.passwords.timeLimit(LOGIN_LIMIT_MS, stop);
      const poll = setInterval(() => existsSync(socket) && finish(true), SOCKET_POLL_MS);
      const finish = (isListening: boolean): void => {
        watch.look();
        if (isListening) watch.markLoggedIn();
        clearInterval(poll);
        clearTimeout(limit);
        this.cancel.removeEventListener('abort', stop);
        settle(isListening);
      };
      watch.onLoggedIn(() => {
        clearTimeout(limit);
        limit = setTimeout(stop, SOCKET_LIMIT_MS);
      });
      this.cancel.addEventListener('abort', stop);
      if (child.pid) child.on('close', endWithUs(-child.pid));
      child.stdout.resume();
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        watch.earlyStderr = (watch.earlyStderr + text).slice(-4096);
      });
      child.on('error', (error) => reject(cannotStart('ssh', error))).on('close', () => finish(false));
    });
  }
}

/** Whether a person at ssh's prompt might get in, where a batch login failed with this cause. */
export const needsTerminal = (cause: string): boolean =>
  /Permission denied \(|needs an answer|not been accepted yet|the password /.test(cause);

/**
 * Logs in with ssh's prompts on the terminal, which the caller has lent, and keeps the login for a `SharingGate`.
 * It gives nothing, and does nothing, for a host whose logins cannot be shared.
 */
export function logInOnTerminal(config: Config, name: string): Promise<Ending | undefined> {
  return turns.within(name, async () => {
    const host = await hostNamed(config, name);
    if (await openLoginTo(config, host)) return { code: 0, signal: null };
    const sharer = sharerOf(config, host);
    if (sharer === 'nobody') return undefined;
    const socket = sharer === 'sshm' ? newSocket() : undefined;
    const flags = socket ? masterFlags(host, socket) : withoutExtras('none');
    const args = sshArgs(config, [...optionArgs({ ForkAfterAuthentication: 'yes' }), ...flags], name);
    let forget: (() => void) | undefined;
    const ending = await attachLogin(config, name, 'ssh', args, (pid) => {
      forget = endWithUs(pid);
    }).finally(() => forget?.());
    if (socket && !ending.code)
      await keepMaster(name, { socket, settings: settingsText(config, host), wasAttended: true });
    return ending;
  });
}
