import type { Command } from 'commander';
import { type Define, formatOption } from './define';

export function defineReadCommands(program: Command, define: Define): void {
  define(program, {
    usage: 'connect <host> [command...]',
    summary: 'log in to [USER@]HOST, also one that is named like a command',
    examples: ['sshm connect search', 'sshm connect -t root@web1 top'],
    load: () => import('../commands/connect'),
  });

  define(program, {
    usage: 'search [query...]',
    summary: 'list the hosts that match every word',
    examples: ['sshm search prod db', "sshm search tag:prod '!user:root'", 'sshm search --all --format json'],
    load: () => import('../commands/search'),
  })
    .alias('list')
    .addOption(formatOption('table', 'json', 'simple'))
    .option('--tags', 'look for the words in tags only')
    .option('--names', 'look for the words in names only')
    .option('--all', 'include hidden hosts');

  define(program, {
    usage: 'info <host>',
    summary: 'print one host as JSON',
    examples: ['sshm info db1 --pretty'],
    load: () => import('../commands/info'),
  }).option('--pretty', 'indent the JSON');

  define(program, {
    usage: 'explain <host>',
    summary: 'show why any name gets the settings that it gets',
    examples: ['sshm explain db1', 'sshm explain anything.example.org --format json'],
    load: () => import('../commands/explain'),
  }).addOption(formatOption('text', 'json'));

  define(program, {
    usage: 'doctor',
    summary: 'check the config for what ssh refuses or reads otherwise than meant',
    examples: ['sshm doctor', 'sshm doctor --fix'],
    load: () => import('../commands/doctor'),
  })
    .addOption(formatOption('text', 'json'))
    .option('--fix', 'mend what has one safe answer')
    .option('-y, --yes', 'accepted with --fix, which asks no questions')
    .option('--dry-run', 'with --fix, only show what it would do')
    .option('--no-ask-ssh', 'do not hand the lines to the installed ssh as well');
}
