import { commitStep, planStep } from '../hosts/change/commit';
import { showOutcome } from './changing';
import type { Invocation } from './invocation';

export function run({ workspace, options }: Invocation<{ dryRun?: boolean }>): number {
  return showOutcome((options.dryRun ? planStep : commitStep)(workspace, 'redo'), options.dryRun);
}
