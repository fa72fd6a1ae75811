// Most lines of most configs are a common keyword and one plain value. One regular expression can vouch for long
// stretches of those at native speed, so that listing and checking need not parse them one by one.
import type { Section, SourceFile } from './scan';

const WORD = '[\\w.:@~/+-]+';
const FORMS = [
  `(?:hostname|user|identityfile)[ \\t]+${WORD}`,
  'port[ \\t]+(?:[1-9]\\d{0,3}|[1-5]\\d{4})',
  'proxyjump[ \\t]+(?!none\\b)\\w[\\w.-]*',
  '(?:compression|forwardagent|identitiesonly|addkeystoagent|stricthostkeychecking)[ \\t]+(?:yes|no)',
  '(?:serveraliveinterval|serveralivecountmax|connecttimeout)[ \\t]+\\d{1,6}',
];
// Bounded, so that the engine's stack stays small.
const PLAIN_LINES = new RegExp(`(?:(?:host [\\w.:-]+|[ \\t]*(?:${FORMS.join('|')}|#[^\\n]*|))\\r?\\n){0,200}`, 'iy');

const found = new WeakMap<SourceFile, ReadonlySet<Section>>();

/** The sections with a line that is not of a plain form. The others are known to be sound. */
export function irregularSections(file: SourceFile): ReadonlySet<Section> {
  const known = found.get(file);
  if (known) return known;
  const { text, sections } = file;
  const irregular = new Set<Section>();
  let index = 0;
  for (let at = 0; at < text.length; ) {
    PLAIN_LINES.lastIndex = at;
    PLAIN_LINES.test(text);
    if (PLAIN_LINES.lastIndex > at) at = PLAIN_LINES.lastIndex;
    else {
      while ((sections[index] as Section).end <= at) index++;
      irregular.add(sections[index] as Section);
      at = (sections[index] as Section).end;
    }
  }
  found.set(file, irregular);
  return irregular;
}
