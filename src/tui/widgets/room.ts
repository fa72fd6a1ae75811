import type { Size } from '../line';
import type { Dialog } from '../state';

/** The room inside a dialog's frame, or above the footer for a full screen. */
export function roomFor(dialog: Dialog, { width, height }: Size): Size {
  if (dialog.width === 'full-screen') return { width, height: Math.max(1, height - 1) };
  return {
    width: Math.min(dialog.width, width - (width < 100 ? 4 : 8)),
    height: Math.max(1, height - (height < 30 ? 3 : 5)),
  };
}
