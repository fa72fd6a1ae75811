import { count } from '../../../text/words';
import { keyFor } from '../../keymap';
import { BAD, type Span, WARN } from '../../line';
import type { Feature, State } from '../../state';
import { checkConfig, foundProblems } from './check';
import { showFindings } from './list';

function badge(state: State): Span | undefined {
  const findings = foundProblems.get(state);
  if (!findings.length) return undefined;
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const noun = errors === 0 ? 'warning' : errors < findings.length ? 'problem' : 'error';
  return [`${count(findings.length, noun)} (${keyFor(state.keymap, 'findings')})`, errors ? BAD : WARN];
}

export const findingsFeature: Feature = {
  actions: [
    { name: 'findings', keys: ['w'], label: 'warnings and errors in the config', section: 'Change', run: showFindings },
  ],
  onStart: checkConfig,
  // The new rows are drawn first.
  onConfigReloaded: (state) => [state, (app) => setImmediate(() => checkConfig(app))],
  badge,
};
