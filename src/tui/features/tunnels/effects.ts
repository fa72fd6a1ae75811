import { commitChange } from '../../../hosts/change/commit';
import { savingForwards } from '../../../hosts/change/forwards';
import { planChange } from '../../../hosts/change/plan';
import { requireUsableName } from '../../../hosts/select';
import { EXEC_DEFAULTS, type ExecResult, execOnHosts } from '../../../ssh/exec/exec';
import type { PingResult } from '../../../ssh/ping/ping';
import { describeTunnel, type Forward } from '../../../ssh/tunnel/forward';
import { liveTunnels, startTunnel, stopTunnel, tunnelEnd } from '../../../ssh/tunnel/tunnel';
import { readHistory } from '../../../store/history';
import type { TunnelRecord } from '../../../store/tunnels';
import type { Job } from '../../effect';
import type { World } from '../../effects/world';
import { DIM } from '../../line';

const PING_TIMEOUT_MS = 5000;
const BATCH_MS = 40;
const jobs = new Map<Job, AbortController>();

export function cancel(job: Job): void {
  jobs.get(job)?.abort();
}

function begin(job: Job): AbortSignal {
  cancel(job);
  const controller = new AbortController();
  jobs.set(job, controller);
  return controller.signal;
}

/** Hands on what has arrived a few times a second, since each hand-over redraws the table. */
async function inBatches<T>(
  job: Job,
  work: (signal: AbortSignal, add: (item: T) => void) => Promise<void>,
  deliver: (items: T[], isLast: boolean) => void,
): Promise<void> {
  const signal = begin(job);
  const items: T[] = [];
  const flush = (isLast: boolean): unknown =>
    !signal.aborted && (items.length || isLast) && deliver(items.splice(0), isLast);
  const timer = setInterval(() => flush(false), BATCH_MS);
  try {
    await work(signal, (item) => items.push(item));
  } finally {
    clearInterval(timer);
    flush(true);
  }
}

export function ping(world: World, names: readonly string[]): Promise<void> {
  return inBatches<PingResult>(
    'ping',
    async (signal, onResult) =>
      (await import('../../../ssh/ping/ping')).pingHosts(world.config(), names, {
        timeoutMs: PING_TIMEOUT_MS,
        signal,
        onResult,
      }),
    (results, isLast) => world.dispatch({ type: 'pinged', results, isLast }),
  );
}

export function run(world: World, names: readonly string[], command: string): Promise<void> {
  const options = {
    command: [command],
    parallel: EXEC_DEFAULTS.parallel,
    timeoutMs: EXEC_DEFAULTS.timeoutSeconds * 1000,
  };
  return inBatches<ExecResult>(
    'run',
    (signal, onResult) => execOnHosts(world.config(), names, { ...options, signal, onResult }),
    (results) => world.dispatch({ type: 'ran', results }),
  );
}

const watched = new Set<string>();

export async function listTunnels(world: World): Promise<void> {
  const tunnels = await liveTunnels(world.workspace.machine);
  world.dispatch({ type: 'tunnels', tunnels });
  for (const tunnel of tunnels.filter(({ id }) => !watched.has(id))) {
    watched.add(tunnel.id);
    void tunnelEnd(tunnel)
      .then(() => listTunnels(world))
      .catch(() => {});
  }
}

export async function openTunnel(world: World, name: string, forward: Forward, isSaved: boolean): Promise<void> {
  const { workspace, terminal } = world;
  const { machine } = workspace;
  requireUsableName(name);
  const saving = isSaved ? savingForwards(name, [forward], machine) : undefined;
  if (saving) planChange(workspace, saving);
  world.dispatch({ type: 'notice', text: `Logging in to ${name}…  Esc cancels.`, style: DIM });
  const signal = begin('tunnel');
  let printed: readonly string[] = [];
  const showOnly = (lines: readonly string[]): void => {
    printed = lines;
    if (!signal.aborted) world.dispatch({ type: 'login-printed', name, lines });
  };
  const tunnel = await startTunnel(world.config(), name, [forward], {
    lend: (login) => terminal.lend(login),
    show: (lines) => showOnly([...printed, ...lines]),
    signal,
  })
    .finally(() => showOnly([]))
    .catch((error) => {
      if (!signal.aborted) throw error;
    });
  if (!tunnel) return;
  world.dispatch({ type: 'history', history: readHistory(machine) });
  await listTunnels(world);
  world.dispatch({ type: 'tunnel-started', text: `Forwarding ${describeTunnel(tunnel, machine)} through ${name}.` });
  if (saving) commitChange(workspace, saving);
}

export async function closeTunnel(world: World, tunnel: TunnelRecord): Promise<void> {
  await stopTunnel(world.workspace.machine, tunnel);
  await listTunnels(world);
}
