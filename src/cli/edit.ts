import { SshmError } from '../errors';
import { editsFrom } from '../hosts/change/fields';
import { selectHosts } from '../hosts/select';
import { loadConfig } from '../hosts/workspace';
import { type ChangeOptions, change, hasFields, requireAllowed } from './changing';
import type { Invocation } from './invocation';
import { isInteractive } from './output';

export async function run({
  workspace,
  args,
  options,
}: Invocation<ChangeOptions & { rename?: string }>): Promise<number> {
  requireAllowed(workspace, options);
  const names = selectHosts(loadConfig(workspace), args);
  if (hasFields(options)) {
    return change(
      workspace,
      { kind: 'edit', names, edits: editsFrom(options, workspace.machine), rename: options.rename },
      options,
    );
  }
  const [name] = names;
  if (!name || names.length > 1 || !isInteractive() || options.dryRun) {
    throw new SshmError(
      'Say what to change, with --hostname, --user, --port, --tag, -o or another flag of "sshm edit --help".',
    );
  }
  const [{ runForm }, { openEditForm }] = await Promise.all([import('./form'), import('../tui/features/host-form')]);
  return runForm(workspace, (state) => openEditForm(state, name));
}
