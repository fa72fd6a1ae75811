import { defineCommand } from '../command';
import { logInIfKnown } from '../login/log-in';

export const command = defineCommand('connect <host> [command...]', {
  summary: 'log in to [USER@]HOST, also one that is named like a command',
  examples: ['sshm connect search', 'sshm connect -t root@web1 top', 'sshm connect -A -p 2200 web1'],
  flags: { '--verbose': "ssh's -v; its other flags are typed as they are, except for -c and -s" },
  async run(invocation) {
    const code = await logInIfKnown(invocation);
    return code ?? (await import('../login/unknown')).offerWaysIn(invocation, invocation.options.updateCheck);
  },
});
