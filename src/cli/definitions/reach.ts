import { type Command, InvalidArgumentError } from 'commander';
import { repeated, withDryRun } from './change';
import { type Define, formatOption } from './define';

function numberFrom(least: number, most: number, isWhole = false): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (text.trim() && value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`It must be a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}.`);
  };
}

export function defineReachCommands(program: Command, define: Define): void {
  define(program, {
    usage: 'ping [selector...]',
    summary: 'see which hosts answer, and whether their keys have changed',
    examples: ['sshm ping', 'sshm ping tag:prod --timeout 2 --format json'],
    load: () => import('../commands/ping'),
  })
    .option('--timeout <seconds>', 'how long to wait for each host', numberFrom(0.01, 3600), 5)
    .addOption(formatOption('table', 'json'));

  define(program, {
    usage: 'exec <selector...>',
    summary: 'run the command after -- on many hosts',
    examples: ['sshm exec tag:web -- uptime', "sshm exec 'db*' --group -- cat /etc/debian_version"],
    load: () => import('../commands/exec'),
  })
    .usage('[options] <selector...> -- <command...>')
    .option('--parallel <count>', 'how many hosts at once (default: 16)', numberFrom(1, 1000, true))
    .option('--timeout <seconds>', 'for each host; 0 for none (default: 300)', numberFrom(0, 1_000_000))
    .option('--group', 'print identical outputs once')
    .addOption(formatOption('text', 'json'));

  const tunnel = program.command('tunnel').description('forward ports: start, list, stop');
  withDryRun(
    define(tunnel, {
      usage: 'start <host>',
      summary: 'forward ports through a host; with no -L, -R or -D, those in its config',
      examples: ['sshm tunnel start db1 -L 5432:localhost:5432 --background --save', 'sshm tunnel start gate -D 1080'],
      load: () => import('../commands/tunnel/start'),
    }),
  )
    .option('-L <spec>', '[BIND:]PORT:HOST:HOSTPORT, a port here that leads there (repeats)', repeated)
    .option('-R <spec>', '[BIND:]PORT:HOST:HOSTPORT, a port there that leads here (repeats)', repeated)
    .option('-D <spec>', '[BIND:]PORT, a SOCKS proxy here (repeats)', repeated)
    .option('--background', 'leave it running')
    .option('--save', "write the forwards into the host's config");
  define(tunnel, {
    usage: 'list',
    summary: 'list the tunnels that are running',
    examples: ['sshm tunnel list --format json'],
    load: () => import('../commands/tunnel/list'),
  }).addOption(formatOption('table', 'json'));
  define(tunnel, {
    usage: 'stop <host-or-id>',
    summary: "stop one tunnel, or all of a host's",
    examples: ['sshm tunnel stop db1'],
    load: () => import('../commands/tunnel/stop'),
  });

  const key = program.command('key').description('your keys: list, copy');
  define(key, {
    usage: 'list',
    summary: 'list your keys, and the hosts that use them',
    examples: ['sshm key list'],
    load: () => import('../commands/key/list'),
  }).addOption(formatOption('table', 'json'));
  define(key, {
    usage: 'copy <host>',
    summary: 'install a public key on a host',
    examples: ['sshm key copy web1 --identity ~/.ssh/id_ed25519'],
    load: () => import('../commands/key/copy'),
  }).option('--identity <key>', "the key's file, fingerprint or comment (default: one that ssh would try)");

  define(program, {
    usage: '__lookup',
    summary: '',
    examples: [],
    hidden: true,
    load: () => import('../commands/internal/lookup'),
  });
}
