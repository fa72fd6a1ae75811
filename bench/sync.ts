import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { againstEachOther, running } from './commands';
import type { Figure } from './figure';
import { csvOf, homeWith, nameOf } from './homes';
import { type Program, type Trial, timed } from './measure';

const HOSTS = 10_000;

/** In each round, every hundredth machine has a new address. */
function answerOf(round: number): string {
  const servers = Array.from({ length: HOSTS }, (_, at) => ({
    id: at + 1,
    name: nameOf(at),
    status: 'running',
    public_net: { ipv4: { ip: `127.${at % 100 ? 1 : round + 2}.${at >> 8}.${at & 255}` } },
    labels: { team: `${at % 12}` },
  }));
  return JSON.stringify(servers);
}

function synced(program: Program): Trial {
  const home = homeWith({});
  const add = ['source', 'add', 'cloud', '--from', 'hetzner', '--run', 'cat answer', '--user', 'ops', '--port', '2200'];
  let round = 0;
  return async () => {
    if (!round) await timed([...program, ...add], home);
    writeFileSync(path.join(home, 'answer'), answerOf(round));
    const { ms, stdout } = await timed([...program, 'sync', '--format', 'json'], home);
    const [result] = JSON.parse(stdout.toString()) as [{ changed: string[] }];
    // The first round adds them all, and is not counted.
    if (round++ && result.changed.length !== HOSTS / 100) throw new Error('The sync missed changes.');
    return ms;
  };
}

function imported(program: Program): Trial {
  const home = homeWith({});
  writeFileSync(path.join(home, 'hosts.csv'), csvOf(HOSTS));
  return () => {
    rmSync(path.join(home, '.ssh/config'), { force: true });
    return running(home, ['import', 'hosts.csv'])(program)();
  };
}

export async function* syncing(programs: readonly Program[]): AsyncGenerator<Figure> {
  yield againstEachOther('A sync of 10,000 hosts, 1% changed, against a CSV import', 2, programs, synced, imported);
}
