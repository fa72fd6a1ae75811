// YAML within limits. Only `import()` this file, since it loads the library.
import { Composer, type CST, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type Node, Parser } from 'yaml';
import { isObject } from '../store/json-file';
import { MOST_DEPTH, tooDeep } from './parse-json';
import { BadRow } from './rows';

/** How many values the aliases may stand for, all together. */
const MOST_REPEATED = 5_000_000;

export interface Parsed {
  readonly content: unknown;
  /** The line on which each key first stands. */
  readonly lines: ReadonlyMap<string, number>;
  /** The line on which each mapping starts. */
  readonly starts: WeakMap<object, number>;
}

function* tokensOf(text: string, lineCounter: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MOST_DEPTH) throw tooDeep(lineCounter.lineStarts.length);
  }
  yield* parser.end();
}

/** The library's own toJS counts no merges, and looks through the document for each alias. */
function contentOf(root: unknown, lineAt: (offset: number) => number): Parsed {
  const lines = new Map<string, number>();
  const starts = new WeakMap<object, number>();
  const anchors = new Map<string, { value: unknown; size: number }>();
  const lineOf = (node: unknown): number => lineAt((node as Node | null)?.range?.[0] ?? 0);
  let [values, repeated] = [0, 0];
  const plainOf = (node: unknown): unknown => {
    if (isSeq(node)) return node.items.map(valueFor);
    if (!isMap(node)) return isScalar(node) ? node.value : null;
    const entries = new Map<string, unknown>();
    for (const pair of node.items) {
      const [key, value] = [valueFor(pair.key), valueFor(pair.value)];
      if (typeof key === 'symbol') {
        const merged = [value].flat().filter(isObject).flatMap(Object.entries);
        for (const [name, each] of merged) if (!entries.has(name)) entries.set(name, each);
      } else {
        const name = typeof key === 'object' ? '' : String(key);
        entries.set(name, value);
        if (!lines.has(name)) lines.set(name, lineOf(pair.key));
      }
    }
    const mapping = Object.fromEntries(entries);
    starts.set(mapping, lineOf(node));
    return mapping;
  };
  function valueFor(node: unknown): unknown {
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      if (!target) throw new BadRow(lineOf(node), `the alias *${node.source} has no finished anchor before it.`);
      values += target.size;
      repeated += target.size;
      if (repeated > MOST_REPEATED)
        throw new BadRow(lineOf(node), `its aliases stand for more than ${MOST_REPEATED} values.`);
      return target.value;
    }
    const before = values++;
    const value = plainOf(node);
    const anchor = (node as Node | null)?.anchor;
    if (anchor) anchors.set(anchor, { value, size: values - before });
    return value;
  }
  return { content: valueFor(root), lines, starts };
}

export function parseYaml(text: string): Parsed {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  // Checking for repeated keys takes time in proportion to their square.
  const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: 'error' });
  const [document, second] = composer.compose(tokensOf(text, lineCounter), true, text.length);
  const [error] = document?.errors ?? [];
  if (error) throw new BadRow(lineAt(error.pos[0]), `this is not valid YAML (${error.message.slice(0, 100)}).`);
  if (second) throw new BadRow(lineAt(second.range[0]), 'a second YAML document starts here; only one can be read.');
  return contentOf(document?.contents, lineAt);
}
