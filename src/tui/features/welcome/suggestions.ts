import { shortPath } from '../../../config/model';
import { findImportable } from '../../../inventory/importable';
import { listSources } from '../../../inventory/sync/sources';
import { count } from '../../../text/words';
import type { Runtime, Update } from '../../state';
import { startImport } from '../import/choose';
import { installedKinds, openSourceForm } from '../sources/add';
import { startSync } from '../sources/sync';

export interface Suggestion {
  readonly text: string;
  readonly aside: string;
  /** What Enter does, for the footer. */
  readonly label: string;
  readonly take: Update;
}

/** It reads files and looks through the PATH, and runs no provider's command. */
export async function suggestionsFor(app: Runtime): Promise<Suggestion[]> {
  const sources = listSources(app.workspace);
  const files = await findImportable(app.config());
  const tools = installedKinds(app).filter((kind) => !sources.some((source) => source.kind === kind.name));
  return [
    ...sources.map(
      ({ name, kind }): Suggestion => ({
        text: `Sync the source ${name}`,
        aside: kind,
        label: 'sync',
        take: (state) => startSync(state, { names: [name] }),
      }),
    ),
    ...files.map(
      ({ path, kind, count: hosts }): Suggestion => ({
        text: `Import ${shortPath(path, app.workspace.machine.home)}`,
        aside: count(hosts, 'host'),
        label: 'show its hosts',
        take: (state) => startImport(state, { path, from: kind.name }),
      }),
    ),
    ...tools.map(
      (kind): Suggestion => ({
        text: `Sync from ${kind.title}`,
        aside: kind.command?.[0] ?? '',
        label: 'set it up',
        take: (state) => [state, openSourceForm(kind)],
      }),
    ),
  ];
}
