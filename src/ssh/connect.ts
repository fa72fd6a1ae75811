import type { ConfigSource } from '../config/read';
import { recordLogin } from '../store/history';
import { attach, type Ending } from './attach';
import { sshArgs } from './command';

export interface Login {
  readonly name: string;
  readonly user?: string | undefined;
  readonly forceTty?: boolean | undefined;
  readonly command?: readonly string[];
}

/** The warning is for afterwards, since the terminal is ssh's meanwhile. */
export async function connect(config: ConfigSource, login: Login): Promise<Ending & { warning: string | undefined }> {
  const { name, user, forceTty, command } = login;
  let warning: string | undefined;
  const args = sshArgs(config, forceTty ? ['-t'] : [], user ? `${user}@${name}` : name, command);
  const ending = await attach('ssh', args, () => {
    warning = recordLogin(config.machine, name);
  });
  return { ...ending, warning };
}
