export interface Section {
  readonly name: string;
  readonly line: number;
  readonly entries: { readonly key: string; readonly value: string; readonly line: number }[];
}

/** The first has no name, and holds what stands above the first heading. */
export function sectionsIn(text: string): Section[] {
  const sections: Section[] = [{ name: '', line: 1, entries: [] }];
  for (const [index, raw] of text.split('\n').entries()) {
    const [content, line] = [raw.trim(), index + 1];
    const at = content.indexOf('=');
    if (content.startsWith('[') && content.endsWith(']'))
      sections.push({ name: content.slice(1, -1), line, entries: [] });
    else if (at >= 0 && !content.startsWith(';'))
      sections.at(-1)?.entries.push({ key: content.slice(0, at).trim(), value: content.slice(at + 1).trim(), line });
  }
  return sections;
}

/** Looks up a key; empty where there is none. */
export function valuesOf({ entries }: Pick<Section, 'entries'>): (key: string) => string {
  const values = new Map(entries.map(({ key, value }) => [key, value]));
  return (key) => values.get(key) ?? '';
}
