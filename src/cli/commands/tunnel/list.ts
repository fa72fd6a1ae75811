import { describeTunnel } from '../../../ssh/tunnel/forward';
import { liveTunnels } from '../../../ssh/tunnel/tunnel';
import { ago } from '../../../text/words';
import { defineCommand } from '../../command';
import { formatFlag } from '../../flags';
import { printJson, printTable, tell } from '../../shared/output';

export const command = defineCommand('list', {
  summary: 'list the tunnels that are running',
  examples: ['sshm tunnel list --format json'],
  flags: formatFlag('table', 'json'),
  async run({ workspace: { machine }, options }) {
    const tunnels = await liveTunnels(machine);
    if (options.format === 'json') {
      printJson(
        tunnels.map(({ id, host, forwards, pid, started_at }) => ({
          id,
          host,
          forwards,
          pid: pid ?? null,
          started_at,
        })),
      );
    } else if (!tunnels.length) tell('No tunnel is running.');
    else {
      const rows = tunnels.map((each) => [
        each.id,
        each.host,
        ago(Date.parse(each.started_at), Date.now()),
        describeTunnel(each, machine),
      ]);
      printTable(['ID', 'Host', 'Started', 'Forwards'], rows);
    }
    return 0;
  },
});
