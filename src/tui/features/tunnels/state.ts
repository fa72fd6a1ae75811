import type { TunnelRecord } from '../../../store/tunnels';
import { Job } from '../../effects/job';
import { featureState } from '../../feature-state';

export const runningTunnels = featureState<readonly TunnelRecord[]>([]);

/** The login of the tunnel that is being started. */
export const tunnelLogin = new Job();
