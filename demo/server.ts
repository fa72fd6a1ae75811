// A toy ssh server: it lets anyone in, runs nothing, serves one temporary folder, and forwards only to the demo's other
// servers and to a page of its own.
import { connect, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { type Algorithms, type Connection, Server, type Session } from 'ssh2';
import { serveFiles } from './sftp';

const COMMANDS: Record<string, (name: string) => string> = {
  hostname: (name) => name,
  uptime: (name) => `up ${name.length * 7} days, load average: 0.${name.length % 10}1, 0.20, 0.15`,
  date: () => new Date().toUTCString(),
};

function answer(name: string, line: string): [text: string, exitCode: number] {
  const [command = '', ...words] = line.trim().split(/\s+/);
  if (command === 'echo') return [words.join(' ').replace(/'([^']*)'|\\(.)/g, '$1$2'), 0];
  if (Object.hasOwn(COMMANDS, command)) return [COMMANDS[command]?.(name) ?? '', 0];
  return [`This demo host knows only ${Object.keys(COMMANDS).join(', ')}, echo and exit.`, 127];
}

function runShell(name: string, terminal: Duplex, leave: () => void): void {
  let line = '';
  terminal.write(`Welcome to ${name}, a demo host. Type exit to go back.\r\n${name}$ `);
  terminal.on('data', (bytes: Buffer) => {
    for (const char of bytes.toString()) {
      if (char === '\x04' || (/[\r\n]/.test(char) && line.trim() === 'exit')) return leave();
      if (/[\r\n\x03]/.test(char)) {
        terminal.write(`\r\n${line.trim() && char !== '\x03' ? `${answer(name, line)[0]}\r\n` : ''}${name}$ `);
        line = '';
      } else if (char === '\x7f' && line) {
        line = line.slice(0, -1);
        terminal.write('\b \b');
      } else if (char >= ' ' && char !== '\x7f') {
        line += char;
        terminal.write(char);
      }
    }
  });
}

function serveSession(name: string, session: Session, disk: ToyOptions['disk']): void {
  if (disk) session.on('sftp', (accept) => serveFiles(accept(), disk()));
  session.on('pty', (accept) => accept?.());
  session.on('shell', (accept) => {
    const channel = accept();
    runShell(name, channel, () => {
      channel.write('\r\n');
      channel.exit(0);
      channel.end();
    });
  });
  session.on('exec', (accept, _, { command }) => {
    const channel = accept();
    const [text, exitCode] = answer(name, command);
    channel.write(`${text}\n`);
    channel.exit(exitCode);
    channel.end();
  });
}

/** What a tunnel to any port of the host itself leads to. */
function servePage(name: string, port: number, channel: Duplex): void {
  channel.once('data', () =>
    channel.end(`HTTP/1.0 200 OK\r\nContent-Type: text/plain\r\n\r\nThis is port ${port} of ${name}, a demo host.\n`),
  );
}

interface ToyOptions {
  /** The port on 127.0.0.1 that a forward leads to, if it is allowed. */
  route?(host: string, port: number): number | undefined;
  readonly algorithms?: Algorithms;
  /** The folder that is the host's `/`. */
  readonly disk?: (() => string) | undefined;
}

/** Gives a handler for accepted sockets. */
export function toyServer(
  name: string,
  hostKey: Buffer,
  { route, disk, algorithms = {} }: ToyOptions = {},
): (socket: Socket) => void {
  const server = new Server({ hostKeys: [hostKey], ident: 'sshm_demo', algorithms }, (client: Connection) => {
    client.on('error', () => {});
    client.on('authentication', (attempt) => attempt.accept());
    client.on('session', (accept) => serveSession(name, accept(), disk));
    client.on('tcpip', (accept, reject, { destIP, destPort }) => {
      const port = route?.(destIP, destPort);
      if (!port) return ['localhost', '127.0.0.1'].includes(destIP) ? servePage(name, destPort, accept()) : reject();
      const socket = connect({ port, host: '127.0.0.1', noDelay: true }, () => {
        const channel = accept();
        socket.pipe(channel).pipe(socket);
        socket.removeAllListeners('error').on('error', () => channel.close());
      });
      socket.on('error', () => reject());
    });
  });
  return (socket) => server.injectSocket(socket.setNoDelay());
}
