// A PATH with no real provider's tool on it: only ssh, a shell, and the scripts that a test writes.

import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { findProgram } from '../../src/store/machine';
import type { Home } from './home';

/** Gives the assignment to put before a command. Each script runs in the home, and notes its call in `calls`. */
export function pathWith(home: Home, scripts: Record<string, string> = {}): string {
  const folder = path.join(home.dir, 'stand-ins');
  mkdirSync(folder);
  for (const name of ['sh', 'ssh', 'cat', 'sleep'])
    symlinkSync(findProgram(name, home.env) as string, path.join(folder, name));
  for (const [name, script] of Object.entries(scripts))
    home.write(path.join(folder, name), `#!/bin/sh\ncd\necho ${name} "$@" >>calls\n${script}\n`, 0o700);
  return `PATH=${folder}`;
}

/** What `hcloud server list -o json` prints for servers of these names, each numbered by its last letter. */
export function hetznerAnswer(names: string[], stopped: string[] = []): string {
  const serverOf = (name: string) => {
    const id = name.charCodeAt(name.length - 1);
    const status = stopped.includes(name) ? 'off' : 'running';
    return {
      id,
      name,
      status,
      public_net: { ipv4: { ip: `127.0.1.${id}` } },
      private_net: [],
      labels: {},
      server_type: { name: 'cx22' },
    };
  };
  return JSON.stringify(names.map(serverOf));
}
