// A tunnel is an ssh control master in the background. Forwards are added, and it is checked and stopped, through its
// socket: so "started" is ssh's own answer, and no process is ever signalled by a remembered id.
import { randomBytes } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { devNull } from 'node:os';
import { join } from 'node:path';
import type { Machine } from '../../config/machine';
import type { Config } from '../../config/model';
import { errorCode, SshmError } from '../../errors';
import { makePrivateFolder } from '../../store/folder';
import { recordLogin } from '../../store/history';
import { attempt } from '../../store/machine';
import { forgetTunnel, recordedTunnels, saveTunnel, type TunnelRecord, tunnelFolder } from '../../store/tunnels';
import { type Captured, capture } from '../capture';
import { causeIn, LONGEST_SOCKET_PATH, makeShortTempFolder } from '../login/batch';
import {
  describeForward,
  type Forward,
  forHistory,
  forwardFlags,
  forwardSpec,
  isSocketPath,
  withBindSpelledOut,
} from './forward';
import { type Attendance, startMaster } from './login';
import { configuredForwards, expandedForward } from './saved-forwards';

export interface Tunnel extends TunnelRecord {
  readonly pid: number | undefined;
}

const MASTER_GONE = /No such file|Connection refused/;

function control(socket: string, command: string, flags: readonly string[] = []): Promise<Captured> {
  return capture('ssh', ['-F', devNull, '-S', socket, '-O', command, ...flags, 'tunnel'], { timeoutMs: 10_000 });
}

const BIND_FAULTS: Record<string, string> = {
  EADDRINUSE: 'is in use already',
  EACCES: 'needs root; choose one above 1023',
  EADDRNOTAVAIL: 'is not on an address of this machine',
};

function bindError(host: string | undefined, port: string): Promise<string | undefined> {
  return new Promise((settle) => {
    const server = createServer().on('error', (error) => settle(errorCode(error)));
    server.listen({ port: Number(port), host }, () => server.close(() => settle(undefined)));
  });
}

/** Asked before logging in, since the master would only say that forwarding failed. */
async function requireFreePort(forward: Forward): Promise<void> {
  const { type, bind, listen } = withBindSpelledOut(forward);
  if (type === 'remote' || isSocketPath(listen)) return;
  const fault = BIND_FAULTS[(await bindError(bind === '*' ? undefined : bind, listen)) ?? ''];
  if (fault) throw new SshmError(`Port ${listen} on ${bind} ${fault}.`, 'port');
  // ssh would carry on, and "localhost" would lead to the other program.
  if (!forward.bind && (await bindError('::1', listen)) === 'EADDRINUSE')
    throw new SshmError(`Port ${listen} on ::1 is in use already. Choose another, or bind to 127.0.0.1.`, 'port');
}

/** The forward's paths are expanded already, so ssh must not find tokens in them. */
function requestForward(socket: string, forward: Forward): Promise<Captured> {
  const literal = (side: string): string => (isSocketPath(side) ? side.replaceAll('%', '%%') : side);
  const escaped = { ...forward, listen: literal(forward.listen), target: literal(forward.target) };
  return control(socket, 'forward', forwardFlags([escaped]));
}

async function addForward(socket: string, name: string, forward: Forward): Promise<Forward> {
  const { code, stdout, stderr } = await requestForward(socket, forward);
  if (code === 0) {
    // Asked for port 0, the server chooses one.
    const made = forward.listen === '0' ? { ...forward, listen: stdout.trim() } : forward;
    // A server without IPv6 refuses this, and the forward stands without it.
    if (made.type === 'remote' && !made.bind && !isSocketPath(made.listen))
      await requestForward(socket, { ...made, bind: '::1' });
    return withBindSpelledOut(made);
  }
  const why =
    forward.type === 'remote'
      ? `${name} will not listen there; the port is in use, or forwarding is not allowed`
      : causeIn(stderr);
  throw new SshmError(`Cannot forward ${describeForward(forward)}: ${why}.`, 'port');
}

/** With no forward given, it starts those of the config. */
export async function startTunnel(
  config: Config,
  name: string,
  given: readonly Forward[],
  attendance: Attendance,
): Promise<TunnelRecord> {
  const { machine } = config;
  if (machine.platform === 'win32')
    throw new SshmError(
      'Windows\' ssh has no control sockets, so tunnels run only in the foreground: "sshm tunnel start".',
    );
  const forwards = given.length ? [] : await configuredForwards(config, name, attendance);
  for (const forward of given) forwards.push(await expandedForward(config, name, forward, attendance));
  for (const forward of forwards) await requireFreePort(forward);
  const folder = tunnelFolder(machine);
  makePrivateFolder(folder);
  const id = randomBytes(3).toString('hex');
  const isFit = Buffer.byteLength(join(folder, `${id}.sock`)) <= LONGEST_SOCKET_PATH && !/[%$]/.test(folder);
  const socket = join(isFit ? folder : makeShortTempFolder(), `${id}.sock`);
  try {
    await startMaster(config, name, socket, join(folder, `${id}.log`), attendance);
    const made: Forward[] = [];
    for (const forward of forwards) made.push(await addForward(socket, name, forward));
    attendance.signal.throwIfAborted();
    const specs = made.map((forward) => ({ type: forward.type, spec: forwardSpec(forward) }));
    const tunnel = { id, host: name, forwards: specs, started_at: new Date().toISOString(), socket };
    saveTunnel(machine, tunnel);
    recordLogin(machine, name, forwards[0] && forHistory(forwards[0]));
    return tunnel;
  } catch (error) {
    await stopTunnel(machine, { id, socket }).catch(() => {});
    throw error;
  }
}

/** Those that died are forgotten. */
export async function liveTunnels(machine: Machine): Promise<Tunnel[]> {
  const check = async (record: TunnelRecord): Promise<Tunnel[]> => {
    const { code, stderr } = await control(record.socket, 'check');
    if (code === 0) return [{ ...record, pid: Number(/pid=(\d+)/.exec(stderr)?.[1]) || undefined }];
    if (MASTER_GONE.test(stderr)) attempt(() => forgetTunnel(machine, record));
    return [];
  };
  return (await Promise.all(recordedTunnels(machine).map(check))).flat();
}

/** Settles when the tunnel ends, however that comes about. */
export function tunnelEnd({ socket }: Pick<TunnelRecord, 'socket'>): Promise<void> {
  return new Promise((settle) =>
    connect(socket)
      .on('error', () => {})
      .on('close', () => settle())
      .resume(),
  );
}

export async function stopTunnel(machine: Machine, tunnel: Pick<TunnelRecord, 'id' | 'socket'>): Promise<void> {
  const ended = tunnelEnd(tunnel);
  const { code, stderr } = await control(tunnel.socket, 'exit');
  if (code === 0) await ended;
  else if (!MASTER_GONE.test(stderr))
    throw new SshmError(`Tunnel ${tunnel.id} does not answer, so it was not stopped.`);
  forgetTunnel(machine, tunnel);
}
