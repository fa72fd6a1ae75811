import { clamp, type Point } from '../../line';
import { type State, type Step, withTable } from '../../state';
import { GAP, GUTTER } from '../../table/columns';
import { withCursor } from '../../table/table';
import { FILTER_ROW, FIRST_ROW, HEADINGS_ROW, layoutOf } from '../../views/layout';
import { moveBy, sortBy } from '../browse/browse';
import { connect } from '../row';

const DOUBLE_CLICK_MS = 450;

export function wheel(state: State, rows: number): Step {
  const { table } = state;
  const top = clamp(table.top + rows, 0, table.rows.length - layoutOf(state).rowCount);
  return moveBy(withTable(state, { ...table, top }), rows);
}

export function click(state: State, { x, y }: Point): Step {
  const { columns, tableWidth, rowCount } = layoutOf(state);
  if (y === FILTER_ROW) return [{ ...state, focus: 'filter' }];
  if (x >= tableWidth) return [state];
  if (y === HEADINGS_ROW) {
    let edge = GUTTER;
    for (const { width, sort } of columns) {
      edge += width + GAP;
      if (x < edge) return sortBy(state, sort);
    }
  }
  const row = state.table.top + y - FIRST_ROW;
  if (y < FIRST_ROW || y >= FIRST_ROW + rowCount || row >= state.table.rows.length) return [state];
  const selected: State = {
    ...state,
    table: withCursor(state.table, row),
    focus: 'table',
    lastClick: { row, at: state.now },
  };
  const isDouble = state.lastClick?.row === row && state.now - state.lastClick.at < DOUBLE_CLICK_MS;
  return isDouble ? connect({ ...selected, lastClick: undefined }) : [selected];
}
