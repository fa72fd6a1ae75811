// Only what every frame needs is here. The rest, with all kinds of source, loads when a key asks for it.
import { syncMarkOf } from '../../../config/synced';
import { count, someOf } from '../../../text/words';
import { loading } from '../../effects/lazy';
import { keyFor } from '../../keymap';
import { ACCENT, BAD, DIM, type Span, WARN } from '../../line';
import type { Feature, State, Step, Update } from '../../state';
import { withNotice } from '../../steps';
import { runningSync, syncJob, unseenFailures } from './state';

const syncing = (prune: boolean): Update =>
  loading(
    () => import('./sync'),
    ({ startSync }, app) => app.dispatch((state) => startSync(state, { prune })),
  );

function badge(state: State): Span | undefined {
  const sync = runningSync.get(state);
  if (sync?.ask) return [`sync has a question (${keyFor(state.keymap, 'sync')})`, WARN];
  if (sync?.isSaving) return ['saving the sync', ACCENT];
  if (sync) {
    const { size } = sync.isRunning;
    const waiting = [...sync.isRunning].flatMap(([name, isRunning]) => (isRunning ? [name] : []));
    return [`syncing ${size > 1 ? `${size - waiting.length}/${size} ` : ''}${someOf(waiting, 2)}`.trim(), ACCENT];
  }
  const { length } = unseenFailures.get(state);
  return length ? [`${count(length, 'source')} failed (${keyFor(state.keymap, 'sources')})`, BAD] : undefined;
}

function cancelSync(state: State): Step | undefined {
  // An Esc that is meant for the filter or the marks must not cost a slow sync.
  const sync = runningSync.get(state);
  if (!sync || state.table.filter.text || state.table.marks.size) return undefined;
  if (sync.isSaving)
    return [withNotice(state, `The sync is being saved. Afterwards, ${keyFor(state.keymap, 'undo')} undoes it.`)];
  return [
    withNotice(runningSync.set(state, undefined), 'The sync was cancelled, and changed nothing.'),
    syncJob.cancel,
  ];
}

export const sourcesFeature: Feature = {
  actions: [
    {
      name: 'sources',
      keys: ['C'],
      yieldsKey: true,
      label: 'list the sources, such as clouds',
      section: 'Change',
      footer: { empty: [30] },
      run: loading(
        () => import('./list'),
        ({ showSources }, app) => showSources(app),
      ),
    },
    {
      name: 'sync',
      keys: ['R'],
      yieldsKey: true,
      label: 'sync all sources',
      section: 'Change',
      changesConfig: true,
      run: syncing(false),
    },
    {
      name: 'prune',
      keys: [],
      label: 'sync, and ask to delete the hosts that are gone',
      section: 'Change',
      changesConfig: true,
      run: syncing(true),
    },
  ],
  onExit: syncJob.cancel,
  onBack: cancelSync,
  badge,
  detailLines(_state, host) {
    const source = syncMarkOf(host.block.section)?.source;
    return source === undefined ? [] : [[['synced from ', DIM], [source]]];
  },
};
