// What `source` and `sync` have in common.
import { commitPlan, type Outcome, type Writable } from '../../hosts/change/commit';
import type { Workspace } from '../../hosts/workspace';
import { isSourceChange } from '../../store/sources';
import { showOutcome } from './change';

export const NO_SOURCES = 'There is no source. Add one with: sshm source add NAME --from KIND';

export const TIMEOUT_RANGE = { min: 0.1, max: 86_400 };

/** A diff shows the config, and not sshm's own record of the source. */
export const inConfig = (outcome: Outcome): Outcome => ({
  ...outcome,
  changes: outcome.changes.filter((change) => !isSourceChange(change)),
});

export function changeSources(
  workspace: Workspace,
  makePlan: () => Writable,
  { dryRun }: { dryRun?: boolean | undefined },
): number {
  if (!dryRun) return showOutcome(commitPlan(workspace, makePlan));
  return showOutcome({ ...inConfig(makePlan()), report: 'No config file would change.' }, true);
}
