import { featureState } from '../../feature-state';
import { clamp, type Point } from '../../line';
import type { Feature, State, Step } from '../../state';
import { runAction, withTable } from '../../steps';
import { GAP, GUTTER } from '../../table/columns';
import { withCursor } from '../../table/table';
import { FILTER_ROW, FIRST_ROW, HEADINGS_ROW, layoutOf } from '../../views/layout';
import { moveBy, sortBy } from '../browse/browse';

const DOUBLE_CLICK_MS = 450;

const lastClick = featureState<{ readonly row: number; readonly at: number } | undefined>(undefined);

function wheel(state: State, rows: number): Step {
  const { table } = state;
  const top = clamp(table.top + rows, 0, table.rows.length - layoutOf(state).rowCount);
  return moveBy(withTable(state, { ...table, top }), rows);
}

function click(state: State, { x, y }: Point): Step {
  const { columns, tableWidth, rowCount } = layoutOf(state);
  if (y === FILTER_ROW) return [{ ...state, focus: 'filter' }];
  if (x >= tableWidth) return [state];
  if (y === HEADINGS_ROW) {
    let edge = GUTTER;
    for (const { width, sort } of columns) {
      edge += width + GAP;
      if (x < edge) return sort ? sortBy(state, sort) : [state];
    }
  }
  const row = state.table.top + y - FIRST_ROW;
  if (y < FIRST_ROW || y >= FIRST_ROW + rowCount || row >= state.table.rows.length) return [state];
  const selected: State = { ...state, table: withCursor(state.table, row), focus: 'table' };
  const last = lastClick.get(state);
  const isDouble = last?.row === row && state.now - last.at < DOUBLE_CLICK_MS;
  return isDouble
    ? runAction(lastClick.set(selected, undefined), 'connect')
    : [lastClick.set(selected, { row, at: state.now })];
}

export const mouseFeature: Feature = {
  onInput(state, input) {
    if (input.type === 'click') return click(state, input);
    return input.type === 'wheel' ? wheel(state, input.rows) : undefined;
  },
};
