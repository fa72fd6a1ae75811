import { SshmError } from '../../errors';
import { editsFrom, withDestination } from '../../hosts/change/fields';
import type { Invocation } from '../invocation';
import { type ChangeOptions, change, hasFields, requireAllowed, warnOfCommands } from '../shared/change';
import { isInteractive } from '../shared/output';

export async function run({
  workspace,
  args: [name, destination],
  options,
  outline,
}: Invocation<ChangeOptions>): Promise<number> {
  requireAllowed(workspace, options);
  const { file } = options;
  if (destination === undefined && !hasFields(options)) {
    if (!isInteractive() || options.dryRun) {
      throw new SshmError('Say where the host is: sshm add NAME [USER@]HOSTNAME[:PORT], or pass --hostname.');
    }
    const [{ runForm }, { openAddForm }] = await Promise.all([
      import('../shared/form'),
      import('../../tui/features/edit/host-form'),
    ]);
    return runForm(workspace, (state) => openAddForm(state, name, file));
  }
  if (name === undefined) throw new SshmError('The new host needs a name: sshm add NAME --hostname ADDRESS.');
  const { set, tag } = editsFrom(withDestination(options, destination), workspace.machine);
  const code = change(
    workspace,
    { kind: 'add', host: { name, aliases: options.alias, settings: set, tags: tag }, file },
    options,
  );
  warnOfCommands(outline, [name, ...(options.alias ?? [])]);
  return code;
}
