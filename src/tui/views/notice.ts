// A notice is never cut: it wraps above the footer, and one that is too long for that is shown in a pager.

import { BAD, type Line, wrap } from '../line';
import type { State } from '../state';
import { opening } from '../steps';
import { pagerOf } from '../widgets/pager';

const MOST_LINES_UNDER_A_DIALOG = 6;

/** Wrapped, with a margin on both sides. */
export function messageLines(line: Line, width: number): Line[] {
  return wrap(line, width - 2).map((part): Line => [[' '], ...part]);
}

export function noticeLines({ notice, size }: State): Line[] {
  return notice?.text.split('\n').flatMap((text) => messageLines([[text, notice.style]], size.width)) ?? [];
}

/** The state as the user sees it. The pager joins the real dialogs only with the next key. */
export function withLongNoticeOpen(state: State): State {
  const { notice, dialogs, size } = state;
  const room = dialogs.length ? Math.min(MOST_LINES_UNDER_A_DIALOG, size.height >> 2) : size.height >> 1;
  if (!notice || noticeLines(state).length <= Math.max(1, room)) return state;
  const content = (): Line[] => notice.text.split('\n').map((text) => [[text, notice.style]]);
  return opening(
    { ...state, notice: undefined },
    pagerOf({ title: notice.style & BAD ? 'Error' : 'Message', content }),
  );
}
