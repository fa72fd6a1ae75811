import type { Command } from 'commander';
import { type Define, formatOption } from './define';

export const repeated = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function withDryRun(command: Command): Command {
  return command.option('--dry-run', 'print the change as a diff and write nothing');
}

const WITH_ALIASES = 'also the other names on the same Host line';
const ALIAS = 'another name for the same machine (repeats)';

function withSettings(command: Command): Command {
  return withDryRun(command)
    .option('--hostname <address>', 'HostName')
    .option('--user <name>', 'User')
    .option('--port <number>', 'Port')
    .option('--identity <file>', 'the first IdentityFile')
    .option('--jump <hosts>', 'ProxyJump')
    .option('--proxy-command <command>', 'ProxyCommand')
    .option('-o, --option <keyword=value>', 'any other ssh setting (repeats)', repeated);
}

function withFields(command: Command): Command {
  return withSettings(command).option('--tag <tag>', 'add a tag (repeats)', repeated);
}

export function defineChangeCommands(program: Command, define: Define): void {
  withFields(
    define(program, {
      usage: 'add [name] [destination]',
      summary: 'add a host at [USER@]HOSTNAME[:PORT]; with only a name, in a form',
      examples: [
        'sshm add web1 deploy@192.0.2.10:2222 --tag prod',
        'sshm add db1 --hostname 192.0.2.20 --jump web1 --file work.conf',
      ],
      load: () => import('../commands/add'),
    }),
  )
    .option('--file <file>', 'the config file to put it in; a new one is created and included')
    .option('--alias <name>', ALIAS, repeated);

  withFields(
    define(program, {
      usage: 'edit <selector...>',
      summary: "change hosts, chosen by name, 'glob*' or tag:x; with only a name, in a form",
      examples: ['sshm edit web1 --port 2200 --rename web-1', 'sshm edit tag:prod -o ServerAliveInterval=30 --dry-run'],
      load: () => import('../commands/edit'),
    }),
  )
    .option('--rename <name>', 'a new name; ProxyJump lines and the history follow')
    .option('--unset <keyword>', "remove a setting from the host's own block (repeats)", repeated)
    .option('--untag <tag>', 'remove a tag (repeats)', repeated)
    .option('--alias <name>', ALIAS, repeated)
    .option('--with-aliases', WITH_ALIASES);

  withSettings(
    define(program, {
      usage: 'defaults [pattern...]',
      summary: "list the pattern blocks, such as 'Host *', or add, change or delete one",
      examples: [
        'sshm defaults',
        "sshm defaults '*.lab' --user ops -o ServerAliveInterval=30",
        "sshm defaults '*.lab' --delete",
      ],
      load: () => import('../commands/defaults'),
    }),
  )
    .option('--unset <keyword>', 'remove a setting from the block (repeats)', repeated)
    .option('--rename <pattern>', 'a new pattern for the block')
    .option('--delete', 'delete the block')
    .option('--file <file>', 'the config file that the block is in, or is to go in')
    .option('-y, --yes', 'do not ask')
    .addOption(formatOption('text', 'json'));

  withDryRun(
    define(program, {
      usage: 'move <selector...>',
      summary: 'move hosts to another config file',
      examples: ["sshm move 'web-*' --to work.conf"],
      load: () => import('../commands/move'),
    }),
  )
    .option('--to <file>', 'the file; a new one is created and included')
    .option('--with-aliases', WITH_ALIASES);

  withFields(
    define(program, {
      usage: 'clone <host> <new-name>',
      summary: "copy a host's own settings and tags",
      examples: ['sshm clone web1 web2 --hostname 192.0.2.11'],
      load: () => import('../commands/clone'),
    }),
  ).option('--file <file>', 'the config file to put it in');

  withDryRun(
    define(program, {
      usage: 'rm <selector...>',
      summary: 'delete hosts',
      examples: ['sshm rm web1', 'sshm rm tag:old --yes'],
      load: () => import('../commands/rm'),
    }),
  )
    .option('-y, --yes', 'do not ask')
    .option('--with-aliases', WITH_ALIASES);

  withDryRun(
    define(program, {
      usage: 'undo',
      summary: 'take back the last change',
      examples: ['sshm undo', 'sshm undo --list'],
      load: () => import('../commands/undo'),
    }),
  ).option('--list', 'list the changes that can be undone and redone');

  withDryRun(
    define(program, {
      usage: 'redo',
      summary: 'make an undone change again',
      examples: ['sshm redo'],
      load: () => import('../commands/redo'),
    }),
  );
}
