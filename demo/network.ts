// The demo's network. Its names are never looked up: ssh reaches them through a ProxyCommand that has a table of
// loopback ports, and the jump host goes by the same table.

/** From `hostname:port` to the port on 127.0.0.1 that stands in for it. */
export type Routes = Map<string, number>;

/** The program of the ProxyCommand. It refuses whatever is not in the table, such as a host that the user adds. */
export function relayScript(routes: Routes): string {
  return `const [host, port] = process.argv.slice(2);
const fail = (cause) => {
  console.error(\`connect to host \${host} port \${port}: \${cause}\`);
  process.exit(1);
};
const local = new Map(${JSON.stringify([...routes])}).get(\`\${host}:\${port}\`);
if (!local) fail('The demo reaches only its own hosts');
const socket = require('node:net').connect({ host: '127.0.0.1', port: local, noDelay: true });
socket.on('error', ({ code }) => (code === 'ECONNREFUSED' ? fail('Connection refused') : process.exit(1)));
socket.on('close', () => process.stdin.destroy());
process.stdout.on('error', () => process.exit(1));
process.stdin.pipe(socket).pipe(process.stdout);
`;
}
