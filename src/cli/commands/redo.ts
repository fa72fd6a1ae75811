import { commitStep, planStep } from '../../hosts/change/commit';
import type { Invocation } from '../invocation';
import { showOutcome } from '../shared/change';

export function run({ workspace, options }: Invocation<{ dryRun?: boolean }>): number {
  return showOutcome((options.dryRun ? planStep : commitStep)(workspace, 'redo'), options.dryRun);
}
