// A file for each tunnel that was started. Whether it still runs, only its control socket can say.
import { readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Machine } from '../config/machine';
import { sshmFolder } from './folder';
import { readJsonFile } from './json-file';
import { attempt } from './machine';
import { replaceFile } from './write';

const VERSION = 1;

export interface TunnelRecord {
  readonly id: string;
  readonly host: string;
  readonly forwards: readonly { readonly type: 'local' | 'remote' | 'dynamic'; readonly spec: string }[];
  readonly started_at: string;
  readonly socket: string;
}

export const tunnelFolder = (machine: Machine): string => join(sshmFolder(machine), 'tunnels');

export function saveTunnel(machine: Machine, tunnel: TunnelRecord): void {
  replaceFile(
    join(tunnelFolder(machine), `${tunnel.id}.json`),
    JSON.stringify({ version: VERSION, ...tunnel }, null, 2),
  );
}

export function recordedTunnels(machine: Machine): TunnelRecord[] {
  const folder = tunnelFolder(machine);
  return (attempt(() => readdirSync(folder)) ?? [])
    .flatMap((name) => {
      const record = name.endsWith('.json') ? attempt(() => readJsonFile(join(folder, name))) : undefined;
      const isSound =
        record?.version === VERSION &&
        `${record.id}.json` === name &&
        typeof record.socket === 'string' &&
        Array.isArray(record.forwards);
      return isSound ? [record as unknown as TunnelRecord] : [];
    })
    .sort((a, b) => (a.started_at < b.started_at ? -1 : 1));
}

export function forgetTunnel(machine: Machine, { id, socket }: Pick<TunnelRecord, 'id' | 'socket'>): void {
  const folder = tunnelFolder(machine);
  for (const ending of ['json', 'log']) rmSync(join(folder, `${id}.${ending}`), { force: true });
  if (!socket.endsWith(`${id}.sock`)) return;
  rmSync(socket, { force: true });
  if (dirname(socket) !== folder) attempt(() => rmdirSync(dirname(socket)));
}
