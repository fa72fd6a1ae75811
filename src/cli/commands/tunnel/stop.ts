import { SshmError } from '../../../errors';
import { liveTunnels, stopTunnel } from '../../../ssh/tunnel/tunnel';
import type { Invocation } from '../../invocation';
import { tell } from '../../shared/output';

export async function run({ workspace: { machine }, args: [wanted] }: Invocation): Promise<number> {
  const tunnels = (await liveTunnels(machine)).filter(({ id, host }) => id === wanted || host === wanted);
  if (!tunnels.length)
    throw new SshmError(`No running tunnel has the host or id "${wanted}". "sshm tunnel list" shows them.`);
  for (const tunnel of tunnels) {
    await stopTunnel(machine, tunnel);
    tell(`Stopped tunnel ${tunnel.id} through ${tunnel.host}.`);
  }
  return 0;
}
