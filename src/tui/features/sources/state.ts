import type { ListedSource } from '../../../inventory/sync/sources';
import { Job } from '../../effects/job';
import { featureState } from '../../feature-state';
import type { Update } from '../../state';

export interface RunningSync {
  /** By source: whether its command is still running. */
  readonly isRunning: ReadonlyMap<string, boolean>;
  /** The change is being written, so it is too late to cancel. */
  readonly isSaving?: boolean;
  /** Opens the questions that came up while the user was busy with something else. */
  readonly ask?: Update | undefined;
}

export const syncJob = new Job();

export const runningSync = featureState<RunningSync | undefined>(undefined);

/** The sources that failed since their list was last opened. */
export const unseenFailures = featureState<readonly string[]>([]);

export const listedSources = featureState<readonly ListedSource[]>([]);

export const LIST_TITLE = 'Sources';
