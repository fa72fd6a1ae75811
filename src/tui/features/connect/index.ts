import { ACCENT } from '../../line';
import type { Feature, State, Step } from '../../state';
import { runAction } from '../../steps';
import { nameMeant } from '../../table/rank';
import { activeRow, withCursor } from '../../table/table';
import { logIn } from './login';
import { typedForLogins } from './state';

function connectOrFold(state: State): Step {
  const table = withCursor(state.table, activeRow(state));
  const row = table.rows[table.cursor];
  if (!row) return [state];
  const chosen: State = { ...state, table, focus: 'table' };
  if (row.kind === 'group') return runAction(chosen, 'fold');
  return [chosen, (app) => logIn(app, nameMeant(row, table.terms), typedForLogins.get(state))];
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
  badge(state) {
    const { user, flags = [] } = typedForLogins.get(state);
    const words = [...flags, ...(user ? [`${user}@`] : [])];
    return words.length ? [`ssh ${words.join(' ')}`, ACCENT] : undefined;
  },
};
