import { readConfig } from '../../config/read';
import type { Workspace } from '../../hosts/workspace';
import { runApp } from '../../tui/app';
import type { State, Step } from '../../tui/state';
import { tell } from './output';

/** One of the table's forms by itself. What the table would say afterwards goes to stderr. */
export async function runForm(workspace: Workspace, open: (state: State) => Step): Promise<number> {
  const prepare = (state: State): State => open({ ...state, notice: undefined, isFormOnly: true })[0];
  const { notice } = await runApp(workspace, {
    config: readConfig(workspace),
    prepare,
    commandNames: [],
    looksForUpdates: false,
  });
  tell(notice?.text ?? 'Nothing was changed.');
  return 0;
}
