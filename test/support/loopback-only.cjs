// node loopback-only.cjs OUTER_NAMESPACE PORT SOCKET PROGRAM ARGUMENTS…
// Runs the program if this is a new network namespace with nothing but loopback, where PORT leads to the test's socket.
const { execFileSync, spawn } = require('node:child_process');
const { readlinkSync } = require('node:fs');
const net = require('node:net');
const { networkInterfaces } = require('node:os');

const [outer, port, socket, program, ...args] = process.argv.slice(2);
if (readlinkSync('/proc/self/ns/net') === outer) throw new Error('This is not a network namespace of its own.');
execFileSync('ip', ['link', 'set', 'lo', 'up'], { env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` } });
const interfaces = Object.keys(networkInterfaces()).join();
if (interfaces !== 'lo') throw new Error(`The namespace has more than loopback: ${interfaces}`);

net
  .createServer((client) => {
    const server = net.connect(socket).on('error', () => client.destroy());
    client.on('error', () => server.destroy());
    client.pipe(server).pipe(client);
  })
  .listen(Number(port), '127.0.0.1', () => {
    spawn(program, args, { stdio: 'inherit' }).on('close', (status) => process.exit(status ?? 1));
  });
