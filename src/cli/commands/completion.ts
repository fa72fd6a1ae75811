import { defineCommand } from '../command';
import { write } from '../shared/output';

export const command = defineCommand('completion <shell>', {
  summary: 'print the completion script for a shell',
  examples: ['source <(sshm completion bash)', 'sshm completion fish > ~/.config/fish/completions/sshm.fish'],
  argChoices: { shell: { description: 'the shell', choices: ['bash', 'zsh', 'fish', 'powershell'] } },
  async run({ args: [shell] }) {
    const { SCRIPTS } = await import('../completions/scripts');
    write(1, SCRIPTS[shell] ?? '');
    return 0;
  },
});
