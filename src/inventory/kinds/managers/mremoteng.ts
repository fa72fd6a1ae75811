// mRemoteNG's tree of folders and connections, as confCons.xml or as its CSV export.
import type { XmlElement } from '@rgrove/parse-xml';
import { causeOf } from '../../../errors';
import { MOST_DEPTH, tooDeep } from '../../parse-json';
import { BadRow, type Reading } from '../../rows';
import { headingsIn, readTable } from '../csv';
import { plain, plainPort } from '../fields';
import type { Kind, ReadContext } from '../kind';
import { readingOf, type Session } from './sessions';

interface Node {
  readonly line: number;
  own(field: string): string;
  parent(): Node | undefined;
}

const isXml = (text: string): boolean => text.trimStart().startsWith('<');

/** Gives the line of an offset; the offsets must come in order. */
function lineFinder(text: string): (offset: number) => number {
  let [line, at] = [1, 0];
  return (offset) => {
    for (; at < offset; at++) if (text[at] === '\n') line++;
    return line;
  };
}

async function xmlNodes(text: string): Promise<Node[]> {
  const lineAt = lineFinder(text);
  const declaration = text.search(/<!(DOCTYPE|ENTITY)/i);
  if (declaration >= 0)
    throw new BadRow(
      lineAt(declaration),
      'it declares a DOCTYPE or entities, which mRemoteNG never does; they are not read.',
    );
  let depth = 0;
  for (const { 0: tag, index } of text.matchAll(/<\/?(?![!?])|\/>/g)) {
    depth += tag === '<' ? 1 : -1;
    if (depth > MOST_DEPTH) throw tooDeep(lineAt(index));
  }
  const xml = await import('@rgrove/parse-xml');
  let root: XmlElement | null;
  try {
    ({ root } = xml.parseXml(text, { includeOffsets: true }));
  } catch (error) {
    if (!(error instanceof xml.XmlError)) throw error;
    // The rest of the message quotes the line, where a password may stand.
    throw new BadRow(error.line, `this is not valid XML (${causeOf(error).replace(/ \(line .*/s, '')}).`);
  }
  if (!root || !/(^|:)Connections$/.test(root.name)) throw new BadRow(1, 'expected <Connections>, as in confCons.xml.');
  if (/^true$/i.test(root.attributes.FullFileEncryption ?? ''))
    throw new BadRow(1, 'the whole file is encrypted. In mRemoteNG, export the connections as CSV.');
  const below = (element: XmlElement, parent?: Node): Node[] =>
    element.children.flatMap((child) => {
      if (!(child instanceof xml.XmlElement) || !/(^|:)Node$/.test(child.name)) return [];
      const own = (field: string): string => child.attributes[field]?.trim() ?? '';
      const node: Node = { line: lineAt(child.start), own, parent: () => parent };
      return [node, ...below(child, node)];
    });
  return below(root);
}

function csvNodes(text: string): Node[] {
  const { headings, records } = readTable(text);
  const columns = new Map(headings.map((heading, at) => [plain(heading), at]));
  const byId = new Map<string, Node>();
  return records.map(({ cells, line }) => {
    const cell = (field: string): string => cells[columns.get(field.toLowerCase()) ?? -1] ?? '';
    // The export has each value as it is after inheritance, and some releases shift the Inherit columns.
    const own = (field: string): string =>
      field.startsWith('Inherit') && cell(field.slice('Inherit'.length))
        ? ''
        : cell(field === 'Type' ? 'NodeType' : field);
    const node: Node = { line, own, parent: () => byId.get(cell('Parent')) };
    if (cell('Id')) byId.set(cell('Id'), node);
    return node;
  });
}

function sessionOf(node: Node): Session {
  const lineage = new Set([node]);
  for (const each of lineage) if (lineage.size <= MOST_DEPTH) lineage.add(each.parent() ?? each);
  const upwards = [...lineage];
  const value = (field: string): string =>
    (upwards.find((each) => !/^true$/i.test(each.own(`Inherit${field}`))) ?? upwards.at(-1) ?? node).own(field);
  const folders = upwards.slice(1).map((each) => each.own('Name'));
  return {
    line: node.line,
    label: node.own('Name'),
    protocol: /^(container|root)$/i.test(node.own('Type')) ? 'folder' : value('Protocol') || 'no protocol',
    address: value('Hostname'),
    user: value('Username'),
    port: plainPort(value('Port')),
    groups: [...folders.reverse(), ...node.own('Folder').split('\\')],
    via: value('SSHTunnelConnectionName'),
    lost: [
      ...(value('SSHOptions') ? ['the options for PuTTY'] : []),
      ...(value('OpeningCommand') ? ['a remote command'] : []),
    ],
  };
}

async function read(text: string, { machine }: ReadContext): Promise<Reading> {
  return readingOf((isXml(text) ? await xmlNodes(text) : csvNodes(text)).map(sessionOf), machine);
}

export const mremoteng: Kind = {
  name: 'mremoteng',
  title: 'mRemoteNG',
  fits: ({ text }) =>
    isXml(text)
      ? /<(mrng:)?Connections[\s>]/.test(text) && /mremoteng|ConfVersion=|<Node\s/i.test(text)
      : ['protocol', 'hostname'].every((name) => headingsIn(text).includes(name)) &&
        headingsIn(text).some((name) => name === 'nodetype' || name === 'puttysession'),
  read,
};
