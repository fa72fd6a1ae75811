import type { Host } from '../../hosts/host';
import { type Span, WARN } from '../line';
import type { State } from '../state';

export function statusSymbol(state: State, host: Host): Span {
  return host.isUnreachable ? ['!', WARN] : [' '];
}

export const SYMBOLS: [symbol: string, meaning: string][] = [];
