// A throwaway HOME whose hosts are toy servers on loopback.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type Behaviour, FLEET } from './fleet';
import { toyServer } from './server';

function makeKey(file: string): { secret: Buffer; line: string } {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', file]);
  return { secret: readFileSync(file), line: readFileSync(`${file}.pub`, 'utf8').trim() };
}

/** Gives the environment to run sshm in. The folder goes, and the servers and tunnels end, with this process. */
export async function setStage(): Promise<NodeJS.ProcessEnv> {
  const home = mkdtempSync(path.join(tmpdir(), 'sshm-demo-'));
  process.on('exit', () => rmSync(home, { recursive: true, force: true }));
  const at = (name: string): string => path.join(home, name);
  for (const folder of ['.ssh', '.config/sshm']) mkdirSync(at(folder), { recursive: true, mode: 0o700 });
  const [key, otherKey] = [makeKey(at('host-key')), makeKey(at('other-key'))];
  const ports = new Set<number>();
  const files = { config: 'Include work.conf\n', 'work.conf': '# Work\n', known_hosts: '' };
  const connections: Record<string, object> = {};
  for (const { name, file, tags, behaviour, lines, comment, logins } of FLEET) {
    const handlers: Record<Behaviour, () => (socket: Socket) => void> = {
      up: () => toyServer(name, key.secret, (port) => ports.has(port)),
      'changed-key': () => toyServer(name, otherKey.secret),
      'web-server': () => (socket) => socket.on('error', () => {}).end('HTTP/1.1 400 Bad Request\r\n\r\n'),
      down: () => (socket) => socket.destroy(),
    };
    const server = createServer(handlers[behaviour]());
    await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
    const { port } = server.address() as AddressInfo;
    if (behaviour === 'down') server.close();
    ports.add(port);
    const body = ['HostName 127.0.0.1', `Port ${port}`, ...lines].map((line) => `    ${line}\n`).join('');
    files[file] += `\n${comment ? `# ${comment}\n` : ''}# Tags: ${tags}\nHost ${name}\n${body}`;
    files.known_hosts += `[127.0.0.1]:${port} ${key.line}\n`;
    if (logins)
      connections[name] = {
        host_name: name,
        last_connect: new Date(Date.now() - logins[0] * 3_600_000),
        connect_count: logins[1],
      };
  }
  // ssh would take ~ from the password database, which is the user's real home.
  files.config +=
    '\nHost *\n    User ops\n    PubkeyAuthentication no\n    UserKnownHostsFile ${HOME}/.ssh/known_hosts\n';
  for (const [name, text] of Object.entries(files)) writeFileSync(at(`.ssh/${name}`), text, { mode: 0o600 });
  writeFileSync(at('.config/sshm/sshm_history.json'), JSON.stringify({ connections }));
  return { ...process.env, HOME: home, USERPROFILE: home, APPDATA: at('.config'), XDG_CONFIG_HOME: at('.config') };
}
