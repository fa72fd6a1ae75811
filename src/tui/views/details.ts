// All about one host: in the pane beside the table, and under `i`.

import { basename } from 'node:path';
import { formatDestination } from '../../config/address';
import { leadComments } from '../../config/comments';
import { placeOf } from '../../config/model';
import { describeOwner } from '../../config/owners';
import { otherNames } from '../../hosts/aliases';
import { blockLabel, explain, type Origin } from '../../hosts/explain';
import type { Host } from '../../hosts/host';
import { padded, widthOf } from '../../text/width';
import { ago, count, someOf } from '../../text/words';
import { ACCENT, BAD, DIM, type Line, lineWidth, spaces, WARN } from '../line';
import type { State } from '../state';
import { shownTags } from '../table/catalog';
import { loginsOf } from '../table/logins';

function facts(state: State, host: Host, aliases: readonly string[]): Line[] {
  const logins = loginsOf(state.table.history, host.name, aliases);
  const tags = shownTags(host.tags);
  const lines: (Line | false | undefined)[] = [
    ...state.features.flatMap((feature) => feature.detailLines?.(state, host, aliases) ?? []),
    tags.length > 0 && [['tags ', DIM], [tags.join(', ')]],
    [[logins?.last ? `${count(logins.count, 'login')}, the last ${ago(logins.last, state.now)}` : 'no login yet', DIM]],
  ];
  return lines.filter((line): line is Line => Boolean(line));
}

/** With `isFull`, also the lines that were overridden. */
export function detailLines(state: State, host: Host, width: number, isFull: boolean): Line[] {
  const { config } = state.table.catalog;
  const { settings, undecided, mayCanonicalize, jumps, obstacles, owner } = explain(config, host.name);
  const lengths = settings.map(({ line }) => line.keyword.name.length);
  const keywordWidth = Math.max(7, ...lengths.filter((length) => length <= (width >= 70 ? 22 : 12))) + 1;
  // On the same line where there is room, if need be without the block's name.
  const withOrigin = (text: Line, { line, block }: Origin): Line[] => {
    const isShort = line.file.path.startsWith(config.machine.home) && width < 70;
    const place = isShort ? `${basename(line.file.path)}:${line.line}` : placeOf(config, line);
    const origin = block?.section === host.block.section ? place : `${place} (${blockLabel(block)})`;
    const room = Math.min(width, 76) - lineWidth(text);
    const fitting = (isFull ? [origin] : [origin, place]).find((each) => widthOf(each) + 2 <= room);
    return fitting ? [[...text, spaces(room - widthOf(fitting)), [fitting, DIM]]] : [text, [[`  ${origin}`, DIM]]];
  };
  const settingLines = settings.flatMap((setting) => {
    const { name } = setting.line.keyword;
    return [
      ...withOrigin([[padded(`${name} `, keywordWidth), ACCENT], [setting.value]], setting),
      ...(isFull ? setting.lost : []).flatMap((lost) =>
        withOrigin([[`${padded('  lost:', keywordWidth)}${lost.line.value}`, DIM]], lost),
      ),
    ];
  });
  const doubtLines = undecided.flatMap((origin) =>
    withOrigin([['undecided: ', WARN], [`${origin.line.keyword.name} ${origin.line.value}`]], origin),
  );
  const route = jumps.hops.map(formatDestination).join(' → ');
  const aliases = otherNames(config, host.name);
  return [
    ...(aliases.length ? [[['also ', DIM], [someOf(aliases, isFull ? 500 : 12)]] as Line] : []),
    ...obstacles.map((text): Line => [[text, WARN]]),
    ...(owner
      ? [
          [
            ['owned by ', DIM],
            [describeOwner(owner), WARN],
          ] as Line,
        ]
      : []),
    ...leadComments(host.block.section).map((text): Line => [[`# ${text}`, DIM]]),
    ...(route ? [[['via ', DIM], [route], [jumps.loopsAt ? ' → … in a loop' : '', BAD]] as Line] : []),
    ...facts(state, host, aliases),
    [],
    ...settingLines,
    ...doubtLines,
    ...(mayCanonicalize ? [[['undecided: ', WARN], ['DNS may change the hostname']] as Line] : []),
    ...(settings.length ? [[]] : []),
    [[placeOf(config, host.block.header), DIM]],
  ];
}
