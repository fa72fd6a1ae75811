import { describeTunnel } from '../../../ssh/tunnel/forward';
import { count } from '../../../text/words';
import { keyFor } from '../../keymap';
import { ACCENT, DIM, type Line } from '../../line';
import type { Feature } from '../../state';
import { onHost } from '../../steps';
import { openForwardForm, showTunnels } from './dialogs';
import { listTunnels } from './effects';
import { runningTunnels } from './state';

export const tunnelsFeature: Feature = {
  actions: [
    {
      name: 'forward',
      keys: ['f'],
      label: 'forward a port',
      section: 'Use',
      footer: { host: [80] },
      run: onHost(openForwardForm),
    },
    { name: 'tunnels', keys: ['F'], label: 'list and stop tunnels', section: 'Use', run: showTunnels },
  ],
  onStart: (app) => listTunnels(app).catch(() => {}),
  badge(state) {
    const { length } = runningTunnels.get(state);
    return length ? [`${count(length, 'tunnel')} (${keyFor(state.keymap, 'tunnels')})`] : undefined;
  },
  detailLines: (state, host, aliases) =>
    runningTunnels
      .get(state)
      .filter((tunnel) => tunnel.host === host.name || aliases.includes(tunnel.host))
      .map(
        (tunnel): Line => [
          ['tunnel ', DIM],
          [describeTunnel(tunnel, state.table.catalog.config.machine), ACCENT],
        ],
      ),
};
