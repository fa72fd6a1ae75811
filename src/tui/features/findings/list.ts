// The config's warnings and errors, and the way from each to its place.

import { type Config, type Problem, shortPath } from '../../../config/model';
import { BAD, DIM, WARN } from '../../line';
import type { State, Step } from '../../state';
import { closing, opening, withNotice } from '../../steps';
import { hostAt, relisted, rowName, withCursorOn } from '../../table/table';
import { editorWith } from '../../widgets/line-editor';
import { type Item, pickerOf } from '../../widgets/picker';
import { editFile } from '../open-editor';
import { foundProblems } from './check';

function hostOf(config: Config, finding: Problem): string | undefined {
  if (finding.host) return finding.host;
  const inFile = config.runs.filter(({ section }) => section.file.path === finding.file);
  const around = inFile.findLast(({ section }) => (section.header?.line ?? 0) <= finding.line);
  const condition = around?.section.header ? around.block?.condition : undefined;
  return condition?.kind === 'host' ? condition.names[0] : undefined;
}

function goTo(state: State, finding: Problem): Step {
  const name = hostOf(state.table.catalog.config, finding);
  if (name === undefined) return [state, (app) => editFile(app, finding.file, finding.line)];
  let table = withCursorOn(state.table, name);
  if (hostAt(table, table.cursor)?.name !== rowName(table.catalog, name)) {
    table = withCursorOn(relisted(table, { filter: editorWith(''), showsHidden: true, folded: new Set() }), name);
  }
  return [withNotice({ ...state, table }, `${finding.message} ${finding.remedy}`, WARN)];
}

function items(state: State): Item[] {
  const { table } = state;
  return foundProblems.get(state).map((finding) => {
    const place = `${shortPath(finding.file, table.catalog.config.machine.home)}:${finding.line}`;
    return {
      line: [
        [finding.severity.padEnd(8), finding.severity === 'error' ? BAD : WARN],
        [`${place}  `],
        [finding.rule, DIM],
      ],
      detail: [[[finding.message]], [[finding.remedy, DIM]]],
      pick: (open) => goTo(closing(open), finding),
    };
  });
}

export function showFindings(state: State): Step {
  const whenEmpty = 'Nothing is wrong with the config.';
  return [opening(state, pickerOf({ title: 'Warnings and errors', items, pickLabel: 'go there', whenEmpty }))];
}
