// A connection through one of our control masters, in the proxy mode of OpenSSH's PROTOCOL.mux. `ssh -W` would cost a
// process for each host, and over a master it does not say why a connection failed.
import { connect } from 'node:net';
import { PassThrough, Writable } from 'node:stream';
import type { Link } from './handshake';

const MUX = { hello: 1, version: 4, proxy: 0x1000000f };
const CHANNEL = { open: 90, opened: 91, failed: 92, data: 94, eof: 96, close: 97 };
// A handshake is a few kilobytes, so the window is never adjusted.
const WINDOW = 1 << 20;
const LARGEST_PACKET = 32_768;

function encoded(fields: readonly (number | string | Buffer)[]): Buffer {
  const parts = fields.flatMap((field) => {
    const bytes = typeof field === 'number' ? undefined : Buffer.from(field);
    const number = Buffer.alloc(4);
    number.writeUInt32BE(bytes?.length ?? (field as number));
    return bytes ? [number, bytes] : [number];
  });
  return Buffer.concat(parts);
}

const packet = (type: number, ...fields: (number | string | Buffer)[]): Buffer =>
  encoded([Buffer.concat([Buffer.of(0, type), encoded(fields)])]);

const stringAt = (message: Buffer, at: number): Buffer => message.subarray(at + 4, at + 4 + message.readUInt32BE(at));

export function muxLink(controlSocket: string, host: string, port: number): Link {
  const socket = connect(controlSocket);
  const input = new PassThrough();
  let end: (cause: string) => void;
  const ended = new Promise<string>((resolve) => {
    end = resolve;
  });
  let channel: number | undefined;
  let isAnswered = false;
  let isClosing = false;
  const output = new Writable({
    write(chunk: Buffer, _, done): void {
      if (channel !== undefined && !isClosing) socket.write(packet(CHANNEL.data, channel, chunk));
      done();
    },
  });
  // A master dies if its client leaves while a channel is still opening, so that waits for the answer.
  const leaveIfDue = (): unknown => isClosing && isAnswered && socket.destroy();
  const onPacket = (message: Buffer): void => {
    const type = message[1];
    if (type === CHANNEL.data) input.write(stringAt(message, 6));
    else if (type === CHANNEL.eof || type === CHANNEL.close) setImmediate(end, '');
    else if (type === CHANNEL.failed)
      end(
        message.readUInt32BE(6) === 1
          ? 'administratively prohibited'
          : `${stringAt(message, 10)}` || 'the jump host cannot connect to it',
      );
    else if (type === CHANNEL.opened) {
      channel = message.readUInt32BE(6);
      output.uncork();
    }
    isAnswered = true;
    leaveIfDue();
  };
  let pending = Buffer.alloc(0);
  let received = 0;
  output.cork();
  socket.on('error', () => {}).on('close', () => end('the jump host went away'));
  socket.write(Buffer.concat([encoded([encoded([MUX.hello, MUX.version])]), encoded([encoded([MUX.proxy, 0])])]));
  socket.on('data', (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readUInt32BE(0)) {
      const message = stringAt(pending, 0);
      pending = pending.subarray(4 + message.length);
      // The master's hello and its yes to proxy mode come first.
      if (++received > 2) onPacket(message);
      else if (received === 2)
        socket.write(packet(CHANNEL.open, 'direct-tcpip', 0, WINDOW, LARGEST_PACKET, host, port, '127.0.0.1', 65_535));
    }
  });
  return {
    input,
    output,
    ended,
    isConnected: () => channel !== undefined,
    close(): void {
      isClosing = true;
      leaveIfDue();
    },
  };
}
