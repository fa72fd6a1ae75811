// The handful of settings that say where a name leads.

import { formatDestination, parseJumps, portNumber } from '../config/address';
import type { Machine } from '../config/machine';
import type { Config } from '../config/model';
import { resolve } from '../config/resolve';
import { expandHostname, isNone, type Resolution, routeSettingsOf, type Settings } from '../config/settings';
import type { Stated } from '../config/statement';
import { userAsUsed } from '../config/tokens';

/** Each is empty where no file sets it. */
export interface Values {
  hostname: string;
  user: string;
  port: string;
  identity: string;
  proxyJump: string;
  proxyCommand: string;
}

/** ssh respells the last hop, and hands the others on as they stand. */
function jumpAsUsed(value: string, machine: Machine): string {
  if (isNone(value)) return '';
  if (!/[\s:]/.test(value)) return value;
  const last = parseJumps(value)?.at(-1);
  if (!last) return value;
  const earlier = value.replace(/\s.*/s, '').replace(/[^,]*$/, '');
  return earlier + formatDestination({ ...last, port: last.port && String(portNumber(last.port, machine)) });
}

export function valuesOf(resolution: Resolution, settings: Settings<Stated>): Values {
  const { config, name } = resolution;
  const values: Values = { hostname: '', user: '', port: '22', identity: '', proxyJump: '', proxyCommand: '' };
  const { winners } = settings;
  for (let at = 0; at < winners.length; at++) {
    const { keyword, value, isLiteral } = (winners[at] as Stated).statement;
    if (!keyword.isRoute) continue;
    switch (keyword.key) {
      case 'hostname':
        values.hostname = isLiteral ? value : expandHostname(value, name);
        break;
      case 'user':
        values.user = isLiteral ? value : (userAsUsed(resolution, settings) ?? value);
        break;
      case 'port':
        values.port = isLiteral ? value : String(portNumber(value, config.machine));
        break;
      case 'identityfile':
        values.identity ||= value;
        break;
      case 'proxyjump':
        values.proxyJump = isLiteral ? value : jumpAsUsed(value, config.machine);
        break;
      case 'proxycommand':
        values.proxyCommand = isNone(value) ? '' : value;
    }
  }
  return values;
}

/** For any name, listed or not. */
export function valuesFor(config: Config, name: string): Values {
  const resolution = resolve(config, name);
  return valuesOf(resolution, routeSettingsOf(resolution));
}
