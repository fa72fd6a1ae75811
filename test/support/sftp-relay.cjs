// Stands between a client and OpenSSH's sftp-server, and gives the server the quirks that $QUIRKS lists.
const { spawn } = require('node:child_process');
const { existsSync } = require('node:fs');

const quirks = Object.fromEntries((process.env.QUIRKS ?? '').split(',').map((each) => each.split(/:(.*)/s)));
const program = ['/usr/lib/openssh', '/usr/libexec/openssh', '/usr/lib/ssh', '/usr/libexec']
  .map((folder) => `${folder}/sftp-server`)
  .find(existsSync);
const limit = quirks.blocks ? `trap '' XFSZ; ulimit -f ${quirks.blocks};` : '';
const flags = quirks.deny ? ['-P', quirks.deny.replaceAll('+', ',')] : [];
const server = spawn('sh', ['-c', `${limit} exec "$@"`, 'sh', program, '-d', process.env.HOME, ...flags]);

const uint32 = (number) => Buffer.from(number.toString(16).padStart(8, '0'), 'hex');
const string = (text) => Buffer.concat([uint32(Buffer.byteLength(text)), Buffer.from(text)]);
const send = (stream, ...parts) => stream.write(string(Buffer.concat(parts)));
const idOf = (packet) => packet.subarray(1, 5);
const fail = (packet) => send(process.stdout, Buffer.of(101), idOf(packet), uint32(4), string('Failure'), string(''));

function onPackets(stream, use) {
  let rest = Buffer.alloc(0);
  stream.on('data', (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= 4 && rest.length >= 4 + rest.readUInt32BE()) {
      const end = 4 + rest.readUInt32BE();
      use(rest.subarray(4, end));
      rest = rest.subarray(end);
    }
  });
}

const opening = new Set();
let [handles, moved, limitsId] = [0, 0, -1];

/** After `cut` bytes the link drops; after `slow` bytes, each packet takes a while. */
function pace(packet) {
  moved += packet.length;
  if (moved > quirks.cut) {
    server.stdin.end();
    return false;
  }
  if (moved > quirks.slow) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  return true;
}

onPackets(process.stdin, (packet) => {
  const [type] = packet;
  if (packet.length > quirks.packet) process.exit(1);
  if (type === 6 && !pace(packet)) return;
  // The write at this offset is never made, and those after it are.
  if (
    type === 6 &&
    packet.length > 1000 &&
    Number(packet.readBigUInt64BE(9 + packet.readUInt32BE(5))) === Number(quirks.lose)
  )
    return;
  if (type === 3 || type === 11) {
    if (handles >= quirks.handles) return 'limits' in quirks ? process.exit(1) : fail(packet);
    handles++;
    opening.add(packet.readUInt32BE(1));
  }
  if (type === 4) handles--;
  if (type === 5 && quirks.short)
    packet.writeUInt32BE(Math.min(packet.readUInt32BE(packet.length - 4), quirks.short), packet.length - 4);
  if (type === 200 && packet.includes('limits@')) limitsId = packet.readUInt32BE(1);
  send(server.stdin, packet);
});

onPackets(server.stdout, (packet) => {
  const [type] = packet;
  const id = packet.readUInt32BE(1);
  if (type === 2) return send(process.stdout, 'plain' in quirks ? packet.subarray(0, 5) : packet);
  if (type === 103 && !pace(packet)) return;
  if (opening.delete(id) && type === 101) handles--;
  if (id === limitsId && 'limits' in quirks) {
    const limits = [quirks.packet, quirks.packet - 100, quirks.packet - 100, quirks.handles];
    return send(process.stdout, packet.subarray(0, 5), ...limits.flatMap((each) => [uint32(0), uint32(Number(each))]));
  }
  if (type === 104 && quirks.name && packet.readUInt32BE(5) > 1) {
    const entry = [string(Buffer.from(quirks.name, 'hex')), string(''), uint32(4), uint32(0o100644)];
    return send(
      process.stdout,
      packet.subarray(0, 5),
      uint32(packet.readUInt32BE(5) + 1),
      ...entry,
      packet.subarray(9),
    );
  }
  send(process.stdout, packet);
});

if ('greeting' in quirks) process.stdout.write('Welcome \x1b]0;title\x07to the server\n');
process.stdin.on('end', () => server.stdin.end());
server.stdin.on('error', () => {});
server.on('close', () => process.stdout.write('', () => process.exit()));
