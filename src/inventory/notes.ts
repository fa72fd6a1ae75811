// What an import says about the things that it leaves behind.
import { pushTo, someOf } from '../text/words';

export const PASSWORDS_NOTE =
  'Saved passwords are never imported. To use one from a password manager, run "sshm edit HOST --password-from REFERENCE".';

export const isSecretField = (name: string): boolean => /pass(word|wd|phrase|$)|pwd|secret/i.test(name);

/** `reasons` has a word for each entry, such as its protocol. */
export function passedOverNote(reasons: readonly string[]): string[] {
  const alike = new Map<string, string[]>();
  for (const reason of reasons) pushTo(alike, reason.slice(0, 40), reason);
  const counts = [...alike].map(([reason, { length }]) => `${reason} (${length})`);
  const entries = reasons.length === 1 ? '1 entry' : `${reasons.length} entries`;
  return reasons.length ? [`Passed over ${entries}: ${someOf(counts, 8)}.`] : [];
}

/** `Sentence: a, b and 3 more.`, if there are any. */
export function noteAbout(sentence: string, items: readonly string[], most = 3): string[] {
  return items.length ? [`${sentence}: ${someOf(items, most)}.`] : [];
}
