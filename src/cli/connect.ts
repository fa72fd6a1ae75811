import { SshmError } from '../errors';
import { requireConnectable } from '../hosts/select';
import { loadConfig } from '../hosts/workspace';
import { connect } from '../ssh/connect';
import { commandNames } from './arguments';
import type { Invocation } from './invocation';
import { warn } from './output';

export async function run({ workspace, args, options, program }: Invocation<{ tty?: boolean }>): Promise<number> {
  const [destination = '', ...command] = args;
  const at = destination.lastIndexOf('@');
  const name = destination.slice(at + 1);
  const user = at < 0 ? undefined : destination.slice(0, at);
  if (user === '' || user?.startsWith('-')) throw new SshmError(`"${user}" before the @ is not a user name.`);
  const config = loadConfig(workspace);
  requireConnectable(config, name, commandNames(program));
  const { code, signal, warning } = await connect(config, { name, user, forceTty: options.tty, command });
  if (warning) warn(warning);
  // A shell breaks out of a loop only if its child really died of the signal.
  if (signal === 'SIGINT' || signal === 'SIGTERM' || signal === 'SIGHUP') process.kill(process.pid, signal);
  return code;
}
