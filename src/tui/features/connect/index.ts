import type { Feature, State, Step } from '../../state';
import { runAction } from '../../steps';
import { nameMeant } from '../../table/rank';
import { activeRow, withCursor } from '../../table/table';
import { logIn } from './login';

function connectOrFold(state: State): Step {
  const table = withCursor(state.table, activeRow(state));
  const row = table.rows[table.cursor];
  if (!row) return [state];
  const chosen: State = { ...state, table, focus: 'table' };
  return row.kind === 'group' ? runAction(chosen, 'fold') : [chosen, (app) => logIn(app, nameMeant(row, table.terms))];
}

export const connectFeature: Feature = {
  actions: [
    {
      name: 'connect',
      keys: ['enter'],
      label: 'connect',
      section: 'Use',
      footer: { host: [10], group: [10, 'fold'] },
      run: connectOrFold,
    },
  ],
};
