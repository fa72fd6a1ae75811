// A command that is newer than a host's name leaves that name to the host.
import { isSurelyListed, requireConnectable } from '../hosts/select';
import { loadConfig, openWorkspace } from '../hosts/workspace';

/** Whether `sshm NAME` logs in. A config that cannot be read leaves the name to the command, which then says why. */
export function isHostName(name: string, configPath: string | undefined): boolean {
  try {
    const workspace = openWorkspace({ config: configPath });
    // Without the names, no time goes into suggestions that nobody will see.
    if (!isSurelyListed(workspace, name)) requireConnectable({ ...loadConfig(workspace), names: [] }, name);
    return true;
  } catch {
    return false;
  }
}
