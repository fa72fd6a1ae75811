// The one write path: every change, undo and redo goes through here.
import { globCovers } from '../../config/glob';
import { type Config, shortPath } from '../../config/model';
import { readConfig } from '../../config/read';
import { SshmError } from '../../errors';
import { sshmFolder } from '../../store/folder';
import { renameInHistory } from '../../store/history';
import * as journals from '../../store/journal';
import { attempt } from '../../store/machine';
import { currentBytes, missingFolders } from '../../store/swap';
import { carryOut, exclusively, type Transaction } from '../../store/transaction';
import type { Workspace } from '../workspace';
import type { Intent } from './intent';
import { type Plan, planChange } from './plan';

export type Outcome = Pick<Plan, 'report' | 'changes' | 'notes' | 'subject'>;

type Step = Omit<Transaction, 'isIncluded' | 'nameOf' | 'journal'>;

export const READ_ONLY_REFUSAL = 'sshm was started with --read-only, so it changes nothing.';

export function requireChangeable({ readOnly }: Pick<Workspace, 'readOnly'>): void {
  if (readOnly) throw new SshmError(READ_ONLY_REFUSAL);
}

const journalOf = ({ machine, path }: Workspace): string => journals.journalFolder(sshmFolder(machine), path);

function write(workspace: Workspace, config: Config | undefined, transaction: Step): string[] {
  const isIncluded = (file: string): boolean =>
    config?.includes.some(({ pattern }) => globCovers(pattern, file)) ?? false;
  const nameOf = (real: string): string => config?.files.find(({ realPath }) => realPath === real)?.path ?? real;
  carryOut(sshmFolder(workspace.machine), { ...transaction, journal: journalOf(workspace), isIncluded, nameOf });
  const [from, to] =
    (transaction.to === 'after' ? transaction.entry.renamed : transaction.entry.renamed?.toReversed()) ?? [];
  const warning = from && to && renameInHistory(workspace.machine, from, to);
  return warning ? [`warning: ${warning}`] : [];
}

function locked(workspace: Workspace, action: () => Outcome): Outcome {
  requireChangeable(workspace);
  return exclusively(sshmFolder(workspace.machine), (recovery) => {
    const outcome = action();
    return recovery ? { ...outcome, notes: [recovery, ...outcome.notes] } : outcome;
  });
}

/** The plan is made under the lock, so several sshm at once each build on the one before. */
export function commitChange(workspace: Workspace, intent: Intent): Outcome {
  return locked(workspace, () => {
    const plan = planChange(workspace, intent);
    const { summary, renamed, changes } = plan;
    if (!changes.length) return plan;
    const index = journals.readIndex(journalOf(workspace));
    const record = JSON.stringify({ version: journals.JOURNAL_VERSION, files: changes.map(journals.deltaOf) });
    const id = Math.max(0, ...index.entries.map((each) => each.id)) + 1;
    const entry = {
      id,
      summary,
      at: new Date().toISOString(),
      bytes: record.length,
      renamed,
      folders: missingFolders(changes),
    };
    const warnings = write(workspace, plan.after, {
      entry,
      record,
      changes,
      to: 'after',
      nextIndex: journals.withEntry(index, entry),
    });
    return { ...plan, notes: [...plan.notes, ...warnings] };
  });
}

export type Direction = 'undo' | 'redo';

export function readJournal(workspace: Workspace): journals.JournalIndex {
  return journals.readIndex(journalOf(workspace));
}

export function planStep(workspace: Workspace, direction: Direction): Outcome & Step {
  const index = readJournal(workspace);
  const isUndo = direction === 'undo';
  const entry = index.entries[isUndo ? index.done - 1 : index.done];
  if (!entry) throw new SshmError(`There is nothing to ${direction}.`);
  const [from, to] = isUndo ? (['after', 'before'] as const) : (['before', 'after'] as const);
  const deltas = journals.readDeltas(journalOf(workspace), entry.id);
  const changes = (isUndo ? deltas.toReversed() : deltas).map((delta) => {
    const bytes = currentBytes(delta.path);
    if (journals.isAt(delta, from, bytes)) return journals.changeTo(delta, to, bytes);
    const file = shortPath(delta.path, workspace.machine.home);
    throw new SshmError(
      `Cannot ${direction} "${entry.summary}": ${file} was changed outside sshm since, and that edit would be lost.`,
    );
  });
  const nextIndex = { ...index, done: index.done + (isUndo ? -1 : 1) };
  const report = `${isUndo ? 'Undid' : 'Redid'}: ${entry.summary}.`;
  return { entry, to, changes, nextIndex, report, notes: [], subject: entry.renamed?.[isUndo ? 0 : 1] };
}

export function commitStep(workspace: Workspace, direction: Direction): Outcome {
  return locked(workspace, () => {
    const step = planStep(workspace, direction);
    return {
      ...step,
      notes: write(
        workspace,
        attempt(() => readConfig(workspace)),
        step,
      ),
    };
  });
}
