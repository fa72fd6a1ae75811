import { commitChange } from '../../../hosts/change/commit';
import { savingForwards } from '../../../hosts/change/forwards';
import { planChange } from '../../../hosts/change/plan';
import { requireUsableName } from '../../../hosts/select';
import { describeTunnel, type Forward } from '../../../ssh/tunnel/forward';
import { liveTunnels, startTunnel, stopTunnel, tunnelEnd } from '../../../ssh/tunnel/tunnel';
import type { TunnelRecord } from '../../../store/tunnels';
import { reloadHistory } from '../../effects/basic';
import { keyFor } from '../../keymap';
import { DIM, GOOD } from '../../line';
import type { Runtime, State } from '../../state';
import { notice, withNotice } from '../../steps';
import { withLoginText } from './login-text';
import { runningTunnels, tunnelLogin } from './state';

const watched = new Set<string>();

export async function listTunnels(app: Runtime): Promise<void> {
  const tunnels = await liveTunnels(app.workspace.machine);
  app.dispatch((state) => [runningTunnels.set(state, tunnels)]);
  for (const tunnel of tunnels.filter(({ id }) => !watched.has(id))) {
    watched.add(tunnel.id);
    void tunnelEnd(tunnel)
      .then(() => listTunnels(app))
      .catch(() => {});
  }
}

export async function openTunnel(app: Runtime, name: string, forward: Forward, isSaved: boolean): Promise<void> {
  const { workspace, terminal } = app;
  const { machine } = workspace;
  requireUsableName(name);
  const saving = isSaved ? savingForwards(name, [forward], machine) : undefined;
  if (saving) planChange(workspace, saving);
  app.dispatch(notice(`Logging in to ${name}…  Esc cancels.`, DIM));
  const signal = tunnelLogin.begin();
  let printed: readonly string[] = [];
  const showOnly = (lines: readonly string[]): void => {
    printed = lines;
    if (!signal.aborted) app.dispatch((state) => [withLoginText(state, name, lines)]);
  };
  const tunnel = await startTunnel(app.config(), name, [forward], {
    lend: (login) => terminal.lend(login),
    show: (lines) => showOnly([...printed, ...lines]),
    signal,
  })
    .finally(() => showOnly([]))
    .catch((error) => {
      if (!signal.aborted) throw error;
    });
  if (!tunnel) return;
  reloadHistory(app);
  await listTunnels(app);
  const text = `Forwarding ${describeTunnel(tunnel, machine)} through ${name}.`;
  app.dispatch((state) => [afterTunnelStart(state, text)]);
  if (saving) commitChange(workspace, saving);
}

export async function closeTunnel(app: Runtime, tunnel: TunnelRecord): Promise<void> {
  await stopTunnel(app.workspace.machine, tunnel);
  await listTunnels(app);
}

function afterTunnelStart(state: State, text: string): State {
  return withNotice(
    { ...state, dialogs: [] },
    `${text} It keeps running after you quit; ${keyFor(state.keymap, 'tunnels')} lists and stops tunnels.`,
    GOOD,
  );
}
