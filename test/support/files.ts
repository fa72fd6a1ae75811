// Trees of files, and hosts that serve them.
import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { bytesOfName, nameFromBytes } from '../../src/ssh/sftp/names';
import { homeWith } from './home';
import { type Sshd, startSshd } from './sshd';

export function plant(root: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(bytesOfName(name.endsWith('/') ? `${root}/${name}` : path.dirname(`${root}/${name}`)), {
      recursive: true,
    });
    if (!name.endsWith('/')) writeFileSync(bytesOfName(`${root}/${name}`), content);
  }
}

/** Each file's content by its path. With `describe`, also each folder, and what that says of them. */
export function treeOf(root: string, describe?: (stats) => string, below = ''): Record<string, string> {
  const tree = {};
  for (const name of readdirSync(bytesOfName(`${root}/${below}`), 'buffer').map(nameFromBytes)) {
    const file = bytesOfName(`${root}/${below}${name}`);
    const stats = lstatSync(file);
    const content = stats.isFile() ? readFileSync(file, 'latin1') : '(not a file)';
    if (describe || !stats.isDirectory()) tree[below + name] = content + (describe?.(stats) ?? '');
    if (stats.isDirectory()) Object.assign(tree, treeOf(root, describe, `${below}${name}/`));
  }
  return tree;
}

/** One sshd for the test file. The result makes a home whose hosts have the quirks of sftp-relay.cjs. */
export function fileServer() {
  let sshd: Sshd;
  beforeAll(async () => {
    const relay = `${process.execPath} ${path.join(import.meta.dirname, 'sftp-relay.cjs')}`;
    const direct =
      'exec $(ls /usr/lib*/openssh/sftp-server /usr/lib*/sftp-server /usr/lib/ssh/sftp-server 2>/dev/null | head -n 1)';
    sshd = await startSshd(`AcceptEnv QUIRKS\nForceCommand [ -n "$QUIRKS" ] && exec ${relay}; ${direct} -d "$HOME"`);
  });
  afterAll(() => sshd.stop());
  return (quirks = '', lines = '') => {
    const home = homeWith();
    const setQuirks = (now: string) => home.write('config', sshd.block('box', `${lines}\n  SetEnv QUIRKS=${now}`));
    setQuirks(quirks);
    const at = (name: string) => path.join(home.dir, name);
    return { home, sshd, at, setQuirks, box: (name: string) => `box:${at(name)}` };
  };
}
