// A command that is newer than a host's name leaves that name to the host.
import { isConnectable, isSurelyListed } from '../hosts/select';
import { loadConfig, openWorkspace } from '../hosts/workspace';

/** Whether `sshm NAME` logs in. A config that cannot be read leaves the name to the command, which then says why. */
export function isHostName(name: string, configPath: string | undefined): boolean {
  try {
    const workspace = openWorkspace({ config: configPath });
    return isSurelyListed(workspace, name) || isConnectable(loadConfig(workspace), name);
  } catch {
    return false;
  }
}
