import { commitStep, planStep, readJournal } from '../../hosts/change/commit';
import { ago } from '../../text/words';
import type { Invocation } from '../invocation';
import { showOutcome } from '../shared/change';
import { printTable, tell } from '../shared/output';

export function run({ workspace, options }: Invocation<{ list?: boolean; dryRun?: boolean }>): number {
  if (!options.list) return showOutcome((options.dryRun ? planStep : commitStep)(workspace, 'undo'), options.dryRun);
  const { entries, done } = readJournal(workspace);
  const rows = entries.map(({ at, summary }, index) => [
    ago(Date.parse(at), Date.now()),
    index >= done ? 'undone' : index === done - 1 ? 'next to undo' : 'done',
    summary,
  ]);
  if (rows.length) printTable(['When', 'State', 'Change'], rows.reverse());
  else tell('No change has been made to this config yet.');
  return 0;
}
