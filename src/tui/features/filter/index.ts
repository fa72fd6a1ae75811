// Typing in the filter, and the tag picker that fills it in.
import { padded, widestOf } from '../../../text/width';
import { DIM } from '../../line';
import { closing, opening, type State, type Step } from '../../state';
import { tagsIn } from '../../table/catalog';
import { relisted } from '../../table/table';
import { completions, type Editor, editorWith } from '../../widgets/line-editor';
import type { Item } from '../../widgets/picker';

const tagTerm = (tag: string): string => (/\s/.test(tag) ? `tag:"${tag}"` : `tag:${tag}`);

export function filterSuggestion({ table }: State): string | undefined {
  if (!/(^|[ !])tag:\S*$/.test(table.filter.text)) return undefined;
  return completions(
    table.filter.text,
    tagsIn(table.catalog).map(([tag]) => tagTerm(tag)),
    /[ !]/,
  )[0];
}

export function withFilter(state: State, filter: Editor): State {
  if (filter.text === state.table.filter.text) return { ...state, table: { ...state.table, filter } };
  const table = relisted(state.table, { filter });
  return {
    ...state,
    table: filter.text ? { ...table, top: 0 } : table,
    focus: state.focus === 'table' ? 'table' : 'filter',
  };
}

export function pickTag(state: State): Step {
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
  return [
    opening(state, { kind: 'picker', title: 'Tags', items, pickLabel: 'filter', whenEmpty: 'No host has a tag yet.' }),
  ];
}
