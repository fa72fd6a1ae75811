import { SshmError } from '../errors';
import { selectHosts } from '../hosts/select';
import { loadConfig } from '../hosts/workspace';
import { change, requireAllowed } from './changing';
import type { Invocation } from './invocation';
import { isInteractive } from './output';

export async function run({
  workspace,
  args,
  options,
}: Invocation<{ to?: string; dryRun?: boolean }>): Promise<number> {
  requireAllowed(workspace, options);
  const names = selectHosts(loadConfig(workspace), args);
  if (options.to !== undefined) return change(workspace, { kind: 'move', names, file: options.to }, options);
  if (!isInteractive() || options.dryRun) throw new SshmError('Say where to, with --to FILE.');
  const [{ runForm }, { openMoveForm }] = await Promise.all([import('./form'), import('../tui/features/change')]);
  return runForm(workspace, (state) => openMoveForm(state, names));
}
