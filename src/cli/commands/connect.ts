import { SshmError } from '../../errors';
import { isSurelyListed, requireConnectable, requireUsableName } from '../../hosts/select';
import { loadConfig } from '../../hosts/workspace';
import { connect } from '../../ssh/login/connect';
import { defineCommand } from '../command';
import { allCommandNames } from '../outline';
import { warn } from '../shared/output';

export const command = defineCommand('connect <host> [command...]', {
  summary: 'log in to [USER@]HOST, also one that is named like a command',
  examples: ['sshm connect search', 'sshm connect -t root@web1 top'],
  async run({ workspace, args: [destination, ...remoteCommand], options, outline }) {
    const at = destination.lastIndexOf('@');
    const name = destination.slice(at + 1);
    const user = at < 0 ? undefined : destination.slice(0, at);
    if (user === '' || user?.startsWith('-')) throw new SshmError(`"${user}" before the @ is not a user name.`);
    if (!name || !isSurelyListed(workspace, name))
      requireConnectable(loadConfig(workspace), name, allCommandNames(outline));
    requireUsableName(name);
    const { code, signal, warning } = await connect(workspace, {
      name,
      user,
      forceTty: options.tty,
      command: remoteCommand,
    });
    if (warning) warn(warning);
    // A shell breaks out of a loop only if its child really died of the signal.
    if (signal === 'SIGINT' || signal === 'SIGTERM' || signal === 'SIGHUP') process.kill(process.pid, signal);
    return code;
  },
});
