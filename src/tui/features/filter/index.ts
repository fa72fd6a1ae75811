// Typing in the filter, and the tag picker that fills it in.

import { padded, widestOf } from '../../../text/width';
import { DIM } from '../../line';
import type { Feature, State, Step } from '../../state';
import { closing, opening, runAction } from '../../steps';
import { tagsIn } from '../../table/catalog';
import { filterSuggestion, tagTerm, withFilter } from '../../table/filter';
import { relisted, withCursor } from '../../table/table';
import type { Input } from '../../terminal/input';
import { layoutOf } from '../../views/layout';
import { keyOf, rowsMoved } from '../../widgets/keys';
import { edit, editorWith } from '../../widgets/line-editor';
import { type Item, pickerOf } from '../../widgets/picker';
import { moveBy } from '../browse/browse';

function pickTag(state: State): Step {
  const items = ({ table }: State): Item[] => {
    const tags = tagsIn(table.catalog);
    const width = widestOf(
      tags.map(([tag]) => tag),
      30,
    );
    return tags.map(([tag, hosts]) => ({
      line: [[padded(tag, width)], [`  ${hosts}`, DIM]],
      pick: (open) => {
        const otherTerms = open.table.filter.text.replace(/(^| )tag:("[^"]*"|\S*)/g, '');
        const table = relisted(open.table, { showsHidden: open.table.showsHidden || tag.toLowerCase() === 'hidden' });
        return [withFilter({ ...closing(open), table }, editorWith(`${tagTerm(tag)} ${otherTerms.trim()}`.trim()))];
      },
    }));
  };
  return [opening(state, pickerOf({ title: 'Tags', items, pickLabel: 'filter', whenEmpty: 'No host has a tag yet.' }))];
}

function inFilter(state: State, input: Input): Step | undefined {
  const key = keyOf(input);
  const { table } = state;
  if (key === 'enter') return runAction(state, 'connect');
  if (key === 'esc') return [withFilter({ ...state, focus: 'table' }, editorWith('', table.filter.killed))];
  if (key === 'tab' || key === 'shift+tab')
    return [{ ...state, focus: 'table', table: withCursor(table, table.cursor) }];
  const rows = rowsMoved(input, layoutOf(state).rowCount) ?? { 'ctrl+p': -1, 'ctrl+n': 1 }[key];
  if (rows) return moveBy(state, rows);
  const filter = edit(table.filter, input, filterSuggestion(state));
  return filter && [withFilter(state, filter)];
}

export const filterFeature: Feature = {
  actions: [
    {
      name: 'filter',
      keys: ['/', 'ctrl+f', 'tab'],
      label: 'filter; Tab goes back to the table',
      section: 'Find',
      footer: { host: [20], group: [40], noMatch: [70] },
      run: (state) => [{ ...state, focus: 'filter' }],
    },
    { name: 'pick_tag', keys: ['T'], label: 'filter by a tag from a list', section: 'Find', run: pickTag },
  ],
  onInput(state, input) {
    // Pasted text is never run as keys.
    if (input.type === 'paste') return inFilter({ ...state, focus: 'filter' }, input) ?? [state];
    return input.type === 'key' && state.focus !== 'table' ? inFilter(state, input) : undefined;
  },
};
