// A table without hosts lists the ways to get some that this machine offers.
import { featureState } from '../../feature-state';
import { keyFor } from '../../keymap';
import { BOLD, clamp, DIM, fit, INVERSE, type Line, lineWidth, restyled, type Size, scrolledTo } from '../../line';
import type { Effect, Feature, State, Step, Update } from '../../state';
import type { Input } from '../../terminal/input';
import { keyOf } from '../../widgets/keys';
import type { Suggestion } from './suggestions';

const found = featureState<{ suggestions: readonly Suggestion[]; cursor: number }>({ suggestions: [], cursor: 0 });

const WIDEST_ROW = 76;

const isFirstRun = ({ table, readOnly, isFormOnly }: State): boolean =>
  !table.catalog.entries.length && !readOnly && !isFormOnly;

const lookAround: Effect = async (app) => {
  const suggestions = await (await import('./suggestions')).suggestionsFor(app);
  app.dispatch((state) => [found.set(state, { suggestions, cursor: 0 })]);
};

const lookIfEmpty: Update = (state) => (isFirstRun(state) ? [state, lookAround] : [state]);

function onInput(state: State, input: Input): Step | undefined {
  const { suggestions, cursor } = found.get(state);
  if (!isFirstRun(state) || state.focus !== 'table' || !suggestions.length) return undefined;
  const action = state.keymap.actionOf.get(keyOf(input)) ?? '';
  if (action === 'connect') return suggestions[cursor]?.take(state);
  const rows = input.type === 'wheel' ? Math.sign(input.rows) : { up: -1, down: 1 }[action];
  if (!rows) return undefined;
  return [found.set(state, { suggestions, cursor: clamp(cursor + rows, 0, suggestions.length - 1) })];
}

function emptyLines(state: State, { width, height }: Size): Line[] {
  const { suggestions, cursor } = found.get(state);
  if (!isFirstRun(state) || !suggestions.length) return [];
  const heading: Line[] = [...(height > suggestions.length + 1 ? [[]] : []), [['  Found on this machine', BOLD]]];
  const room = Math.max(1, height - heading.length);
  const top = scrolledTo(cursor, 0, room, suggestions.length);
  const rows = suggestions.slice(top, top + room).map(({ text, aside }, at) => {
    const isChosen = top + at === cursor;
    const edge: Line = [[` ${aside} `, DIM]];
    const row: Line = [
      ...fit([[isChosen ? ' ▸ ' : '   '], [text]], Math.min(width, WIDEST_ROW) - lineWidth(edge)),
      ...edge,
    ];
    return isChosen ? restyled(row, () => INVERSE) : row;
  });
  return [...heading, ...rows];
}

export const welcomeFeature: Feature = {
  onStart: (app) => app.dispatch(lookIfEmpty),
  onConfigReloaded: lookIfEmpty,
  onInput,
  emptyLines,
  footer(state) {
    const { suggestions, cursor } = found.get(state);
    const chosen = isFirstRun(state) && suggestions[cursor];
    if (!chosen) return undefined;
    const hint = (action: string, label = action) => [keyFor(state.keymap, action), label] as const;
    return [hint('connect', chosen.label), hint('add'), ['↑↓', 'move'], hint('import'), hint('sources')];
  },
};
