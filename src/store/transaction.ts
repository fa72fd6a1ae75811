// A change to several files, all or nothing:
//   1. the journal entry, then pending.json, which says what is about to happen
//   2. the new files, the backups and the journal's next index, all written beside their places
//   3. the renames, in an order in which no host is ever in neither file
//   4. `settle`, which is also what the next run does after a crash: if every rename happened the change stands, and
//      otherwise it is rolled back.
import { existsSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { causeOf, SshmError } from '../errors';
import { makePrivateFolder, pendingFile } from './folder';
import * as journals from './journal';
import { withLock } from './lock';
import { attempt } from './machine';
import { clearStaging, currentBytes, requireUnchanged, requireWritable, stage, swapIn } from './swap';
import { replaceFile, syncFolder, writeDurably } from './write';

export interface Transaction {
  readonly journal: string;
  readonly entry: journals.JournalEntry;
  /** The side of the entry that the files are taken to. */
  readonly to: journals.SideName;
  readonly changes: readonly journals.FileChange[];
  readonly nextIndex: journals.JournalIndex;
  /** The entry's file, if it is new. */
  readonly record?: string;
  /** Whether a backup at this path would be read as part of the config. */
  isIncluded(path: string): boolean;
  /** The path by which the config knows a file that may lie behind a symlink. */
  nameOf(realPath: string): string;
}

type Pending = Pick<Transaction, 'journal' | 'entry' | 'to'>;
type Outcome = 'stands' | 'rolled-back' | 'left';

const PATIENCE_MS = 60_000;
const nextIndexFile = (journal: string): string => `${journals.indexFile(journal)}.next`;

/** `notReached` are the files that are known not to have been renamed; after a crash, none are known. */
function settle(folder: string, { journal, entry, to }: Pending, notReached: readonly string[] = []): Outcome {
  const from = to === 'after' ? 'before' : 'after';
  const deltas = journals.readDeltas(journal, entry.id);
  const files = (to === 'after' ? deltas : deltas.toReversed()).map((delta) => ({
    delta,
    bytes: currentBytes(delta.path),
  }));
  const swapped = files.filter(({ delta, bytes }) => journals.isAt(delta, to, bytes));
  const untouched = files.filter(
    ({ delta, bytes }) => notReached.includes(delta.path) || journals.isAt(delta, from, bytes),
  );
  let outcome: Outcome = swapped.length === files.length ? 'stands' : 'rolled-back';
  // Rolling back around someone else's edit could take away the only copy of a host.
  if (swapped.length && swapped.length + untouched.length < files.length) outcome = 'left';
  if (outcome === 'stands' && existsSync(nextIndexFile(journal))) {
    renameSync(nextIndexFile(journal), journals.indexFile(journal));
    syncFolder(journal);
  }
  for (const { path } of deltas) clearStaging(path);
  for (const { delta, bytes } of outcome === 'rolled-back' ? swapped.toReversed() : []) {
    const change = journals.changeTo(delta, from, bytes);
    stage(change);
    swapIn(change);
    clearStaging(delta.path);
  }
  // Only those that are empty go.
  for (const made of entry.folders.toReversed()) attempt(() => rmdirSync(made));
  rmSync(pendingFile(folder));
  journals.removeUnlisted(journal);
  return outcome;
}

const AFTER_A_CRASH: Record<Outcome, string> = {
  stands: 'was complete, and stands',
  'rolled-back': 'has been rolled back',
  left: 'is left as it is, since its files were edited afterwards; a host may stand in two of them',
};

/** Runs the action with no other sshm changing a config, after setting right what an interrupted one left. */
export function exclusively<T>(folder: string, action: (recovery: string | undefined) => T): T {
  try {
    return withLock(join(folder, 'change.lock'), PATIENCE_MS, () => {
      const pending = journals.readVersioned<Pending>(pendingFile(folder));
      return action(
        pending && `An interrupted change (${pending.entry.summary}) ${AFTER_A_CRASH[settle(folder, pending)]}.`,
      );
    });
  } catch (error) {
    const { path, code } = error as NodeJS.ErrnoException;
    throw code
      ? new SshmError(`Cannot write ${path ?? `in ${folder}`}: ${causeOf(error)}. Nothing was changed.`)
      : error;
  }
}

/** Only within `exclusively`. */
export function carryOut(folder: string, transaction: Transaction): void {
  const { journal, entry, to, changes, record } = transaction;
  changes.forEach(requireUnchanged);
  changes.forEach(requireWritable);
  makePrivateFolder(journal);
  if (record) writeDurably(journals.entryFile(journal, entry.id), record);
  syncFolder(journal);
  const pending: Pending = { journal, entry, to };
  replaceFile(pendingFile(folder), JSON.stringify({ version: journals.JOURNAL_VERSION, ...pending }));
  syncFolder(folder);
  const notReached = changes.map(({ path }) => path);
  try {
    changes.forEach(stage);
    for (const { path, before } of changes) {
      const backup = join(folder, 'backups', `${basename(transaction.nameOf(path))}.backup`);
      if (before && !transaction.isIncluded(backup)) replaceFile(backup, before);
    }
    writeDurably(nextIndexFile(journal), JSON.stringify(transaction.nextIndex, null, 2));
    for (const change of changes) {
      requireUnchanged(change);
      swapIn(change);
      notReached.shift();
    }
  } catch (error) {
    attempt(() => settle(folder, pending, notReached));
    throw error;
  }
  // The change is made; whatever of the tidying fails, the next run does.
  attempt(() => settle(folder, pending));
}
