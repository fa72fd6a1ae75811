import { SshmError } from '../../errors';
import { selectHosts } from '../../hosts/select';
import { loadConfig } from '../../hosts/workspace';
import type { Invocation } from '../invocation';
import { type AliasOptions, aliasesFor } from '../shared/aliases';
import { change, requireAllowed } from '../shared/change';
import { isInteractive } from '../shared/output';

export async function run({
  workspace,
  args,
  options,
}: Invocation<AliasOptions & { to?: string; dryRun?: boolean }>): Promise<number> {
  requireAllowed(workspace, options);
  const config = loadConfig(workspace);
  const selected = selectHosts(config, args);
  const { aliases, notes } = aliasesFor(config, selected, options);
  const names = [...selected, ...aliases];
  if (options.to !== undefined) return change(workspace, { kind: 'move', names, file: options.to }, options, notes);
  if (!isInteractive() || options.dryRun) throw new SshmError('Say where to, with --to FILE.');
  const [{ runForm }, { openMoveForm }] = await Promise.all([
    import('../shared/form'),
    import('../../tui/features/edit/change'),
  ]);
  return runForm(workspace, (state) => openMoveForm(state, names));
}
