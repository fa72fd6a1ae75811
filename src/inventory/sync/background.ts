// A sync in a process of its own, so that reading, merging and writing many hosts holds up no key of the table.
import { spawn } from 'node:child_process';
import { SshmError } from '../../errors';
import type { Workspace } from '../../hosts/workspace';
import { selfCommand } from '../../store/process';
import type { ListedSource } from './sources';
import type { SourceResult } from './step';

export interface SyncRequest {
  /** All sources without it. */
  readonly names?: readonly string[] | undefined;
  readonly prune?: boolean;
}

/** What the user must be asked before anything is written. */
export interface Doubts {
  readonly commands: readonly SourceResult[];
  readonly pruning: readonly SourceResult[];
}

export interface Consent {
  /** The sources whose commands are allowed. */
  readonly trusted: readonly string[];
  readonly prune: boolean;
}

export interface Synced {
  readonly results: readonly SourceResult[];
  readonly isChanged: boolean;
  readonly notes: readonly string[];
  readonly sources: readonly ListedSource[];
}

/** The first message to the process. The second is a Consent. */
export type Order = SyncRequest & Pick<Workspace, 'path' | 'isNamed' | 'readOnly'>;

export type Report =
  | { readonly kind: 'progress'; readonly name: string; readonly isRunning: boolean }
  | { readonly kind: 'fetched'; readonly doubts: Doubts }
  | { readonly kind: 'synced'; readonly synced: Synced }
  | { readonly kind: 'failed'; readonly message: string };

interface Watcher {
  /** Ends the commands. A change that has its consent is still written whole. */
  readonly signal: AbortSignal;
  onProgress(name: string, isRunning: boolean): void;
  /** Nothing is written until `save` is called. */
  onFetched(doubts: Doubts, save: (consent: Consent) => void): void;
}

export function syncInBackground(workspace: Workspace, request: SyncRequest, watcher: Watcher): Promise<Synced> {
  const { path, isNamed, readOnly } = workspace;
  const { signal } = watcher;
  const [program = '', ...args] = selfCommand();
  // Detached, so that a Ctrl+C meant for a login does not reach it.
  const child = spawn(program, [...args, '__sync'], {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    detached: true,
    windowsHide: true,
  });
  return new Promise((settle, reject) => {
    child.on('message', (report: Report) => {
      if (signal.aborted) return;
      if (report.kind === 'progress') watcher.onProgress(report.name, report.isRunning);
      else if (report.kind === 'fetched') watcher.onFetched(report.doubts, (consent) => child.send(consent));
      else if (report.kind === 'synced') settle(report.synced);
      else reject(new SshmError(report.message));
    });
    child.on('error', reject);
    child.on('disconnect', () => reject(new SshmError('The sync ended before it was done.')));
    signal.addEventListener('abort', () => child.connected && child.disconnect());
    child.send({ ...request, path, isNamed, readOnly } satisfies Order);
  });
}
