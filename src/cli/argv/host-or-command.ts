// A command that is newer than a host's name leaves that name to the host.
import { isClaimed, isSurelyListed } from '../../hosts/select';
import { loadConfig, openWorkspace } from '../../hosts/workspace';

/**
 * A `Host *` with a proxy does not count, or it would take every command away. A config that cannot be read leaves the
 * name to the command, which then says why.
 */
export function isHostName(name: string, configPath: string | undefined): boolean {
  try {
    const workspace = openWorkspace({ config: configPath });
    return isSurelyListed(workspace, name) || isClaimed(loadConfig(workspace), name);
  } catch {
    return false;
  }
}
