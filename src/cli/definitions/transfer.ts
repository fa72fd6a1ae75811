import { type Command, Option } from 'commander';
import { repeated, withDryRun } from './change';
import { type Define, formatOption } from './define';

export function defineTransferCommands(program: Command, define: Define): void {
  withDryRun(
    define(program, {
      usage: 'import <file>',
      summary: 'add the hosts of a file; - is standard input',
      examples: [
        'sshm import servers.csv --tag office --dry-run',
        'vagrant ssh-config | sshm import - --file vagrant.conf',
      ],
      load: () => import('../commands/import'),
    }),
  )
    .addOption(
      new Option('--from <format>', 'the format (default: detected)').choices([
        'ssh',
        'csv',
        'json',
        'ansible',
        'lazyssh',
      ]),
    )
    .option('--file <file>', 'the config file to put them in')
    .option('--tag <tag>', 'a tag for all of them (repeats)', repeated)
    .option('--allow-commands', 'consent to lines that run a local command, such as ProxyCommand');

  define(program, {
    usage: 'export [selector...]',
    summary: 'print hosts with all the settings that they get',
    examples: ['sshm export tag:prod --format ansible > inventory.ini', 'sshm export --format csv'],
    load: () => import('../commands/export'),
  }).addOption(formatOption('ssh', 'csv', 'json', 'ansible'));
}
