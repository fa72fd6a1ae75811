import { Argument, type Command } from 'commander';
import type { Define } from './define';

export function defineSetupCommands(program: Command, define: Define): void {
  define(program, {
    usage: 'completion',
    summary: 'print the completion script for a shell',
    examples: ['source <(sshm completion bash)', 'sshm completion fish > ~/.config/fish/completions/sshm.fish'],
    load: () => import('../commands/completion'),
  }).addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish', 'powershell']));

  define(program, {
    usage: 'update',
    summary: 'replace this sshm with the newest release',
    examples: ['sshm update --check', 'sshm update'],
    load: () => import('../commands/update'),
  }).option('--check', 'only say whether there is a newer one');

  define(program, {
    usage: '__latest',
    summary: '',
    examples: [],
    hidden: true,
    load: () => import('../commands/internal/latest'),
  });
}
