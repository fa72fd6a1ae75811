import { describeTunnel } from '../../../ssh/tunnel/forward';
import { liveTunnels } from '../../../ssh/tunnel/tunnel';
import { ago } from '../../../text/words';
import type { Invocation } from '../../invocation';
import { printJson, printTable, tell } from '../../shared/output';

export async function run({ workspace: { machine }, options }: Invocation<{ format: string }>): Promise<number> {
  const tunnels = await liveTunnels(machine);
  if (options.format === 'json') {
    printJson(
      tunnels.map(({ id, host, forwards, pid, started_at }) => ({ id, host, forwards, pid: pid ?? null, started_at })),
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
}
