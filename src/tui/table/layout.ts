// Where things are on the screen. Drawing and the mouse both go by this.
import { clamp, type Line, wrap } from '../line';
import type { State } from '../state';
import { COLUMN_COUNT, type Column, columnsFor } from './columns';

export const FILTER_ROW = 1;
export const HEADINGS_ROW = 2;
export const FIRST_ROW = 3;
const PANE_FROM_WIDTH = 100;

export interface Layout {
  readonly columns: Column[];
  readonly tableWidth: number;
  /** 0 where there is no room for the detail pane. */
  readonly paneWidth: number;
  readonly rowCount: number;
  readonly notice: Line[];
}

export function layoutOf({ size: { width, height }, table, notice }: State): Layout {
  const wanted = clamp(Math.round(width * 0.36), 32, 80);
  const hasPane = width >= PANE_FROM_WIDTH && columnsFor(table.catalog, width - wanted).length === COLUMN_COUNT;
  const tableWidth = hasPane ? width - wanted : width;
  const noticeLines = (notice?.text.split('\n') ?? [])
    .flatMap((text) => wrap([[` ${text}`, notice?.style]], width - 1))
    .slice(0, Math.max(1, (height - FIRST_ROW) >> 1));
  return {
    columns: columnsFor(table.catalog, tableWidth),
    tableWidth,
    paneWidth: width - tableWidth,
    rowCount: Math.max(1, height - FIRST_ROW - 1 - noticeLines.length),
    notice: noticeLines,
  };
}
