// The keys inside dialogs, which cannot be rebound.

import { LANGMAP } from '../langmap';
import type { Input } from '../terminal/input';

export const DIALOG_KEYS = {
  next: [['tab', 'down'], 'next field'],
  previous: [['shift+tab', 'up'], 'previous field'],
  enter: [['enter'], 'next field; on the last, save'],
  save: [['ctrl+s'], 'save'],
  preview: [['ctrl+p'], 'see the diff before saving'],
  suggest: [['ctrl+n'], 'go through the suggestions'],
  close: [['esc', 'ctrl+c'], 'close; asks first if a change to the config would be lost'],
} as const;

export const keyOf = (input: Input): string => (input.type === 'key' ? input.key : '');

/** For dialogs that take no text: a letter of another layout counts as the key in its place. */
export const keyByPlace = (input: Input): string => LANGMAP.get(keyOf(input)) ?? keyOf(input);

export function isKey(input: Input, meaning: keyof typeof DIALOG_KEYS): boolean {
  return (DIALOG_KEYS[meaning][0] as readonly string[]).includes(keyOf(input));
}

/** How many rows the input moves by, where it is a movement that does not type. */
export function rowsMoved(input: Input, page: number): number | undefined {
  if (input.type === 'wheel') return input.rows;
  return { up: -1, down: 1, pgup: -page, pgdown: page }[keyOf(input)];
}
