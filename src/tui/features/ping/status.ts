// A status is a shape as well as a colour.
import type { Host } from '../../../hosts/host';
import { describePing, type PingStatus } from '../../../ssh/ping/verdict';
import { BAD, BOLD, DIM, GOOD, type Line, type Span, type Style, WARN } from '../../line';
import type { State } from '../../state';

const STATUSES: Record<PingStatus | 'waiting', [symbol: string, style: Style, meaning: string]> = {
  online: ['●', GOOD, 'online'],
  offline: ['✕', BAD, 'offline'],
  'key-changed': ['▲', BAD + BOLD, 'its host key has changed'],
  'not-ssh': ['~', WARN, 'the port answers, but not as ssh'],
  unknown: ['?', WARN, 'not known; after a value: it hangs on Match exec or DNS'],
  waiting: ['○', DIM, 'being pinged'],
};

export const SYMBOLS: [symbol: string, meaning: string][] = [
  ...Object.values(STATUSES).map(([symbol, , meaning]): [string, string] => [symbol, meaning]),
  ['✓', 'marked'],
  ['◆', 'pinned'],
];

export function statusSymbol({ pings }: State, { name }: Host): Span {
  const ping = pings.get(name);
  if (!ping) return [' '];
  const [symbol, style] = STATUSES[ping === 'waiting' ? ping : ping.status];
  return [symbol, style];
}

export function statusLine({ pings }: State, { name }: Host): Line | undefined {
  const ping = pings.get(name);
  return typeof ping === 'object' ? [[ping.status, STATUSES[ping.status][1]], [`, ${describePing(ping)}`]] : undefined;
}
