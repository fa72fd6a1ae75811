// Running a command on hosts.

import { SshmError } from '../../../errors';
import type { Host } from '../../../hosts/host';
import { describeFailure, EXEC_DEFAULTS, type ExecResult, execOnHosts } from '../../../ssh/exec/exec';
import { SharingGate } from '../../../ssh/login/shared';
import { padded, widestOf } from '../../../text/width';
import { count, someOf } from '../../../text/words';
import { inBatches, Job } from '../../effects/job';
import { featureState } from '../../feature-state';
import { ACCENT, BAD, BOLD, DIM, GOOD, type Line, PLAIN, WARN } from '../../line';
import type { Runtime, State, Step } from '../../state';
import { closing, hostsTitle, opening, withNotice } from '../../steps';
import { formOf } from '../../widgets/form';
import { pagerOf } from '../../widgets/pager';
import { type Item, pickerOf } from '../../widgets/picker';

interface Run {
  readonly command: string;
  readonly names: readonly string[];
  readonly results: ReadonlyMap<string, ExecResult>;
}

const lastRun = featureState<Run | undefined>(undefined);
const job = new Job();

const MOST_LINES_SHOWN = 5000;
const COLOUR_CODE = /\x1b\[[\d;]*[mK]/g;

function outputLines({ stdout, stderr, isTruncated }: ExecResult, most: number): Line[] {
  const linesOf = (text: string, style: number): Line[] =>
    (text ? text.replace(/\r?\n$/, '').split(/\r?\n/, most + 1) : []).map((line) => [
      [line.replace(COLOUR_CODE, '').replaceAll('\t', '    ').slice(0, 2000), style],
    ]);
  const lines = [...linesOf(stdout, PLAIN), ...linesOf(stderr, WARN)];
  if (isTruncated || lines.length > most)
    return [...lines.slice(0, most), [['(There was more; "sshm exec" prints it all.)', DIM]]];
  return lines.length ? lines : [[['(no output)', DIM]]];
}

function resultItems(current: State): Item[] {
  const running = lastRun.get(current);
  const width = widestOf(running?.names ?? [], 30);
  return (running?.names ?? []).map((name): Item => {
    const result = running?.results.get(name);
    if (!result)
      return { line: [['○ ', DIM], [padded(name, width)], ['  running…', DIM]], detail: [], pick: (state) => [state] };
    const outcome = result.exitCode ? describeFailure(result) : 'ok';
    return {
      line: [
        result.exitCode ? ['✕ ', BAD] : ['✓ ', GOOD],
        [padded(name, width)],
        [`${(result.durationMs / 1000).toFixed(1)} s`.padStart(9), DIM],
        [`  ${outcome}`],
      ],
      get detail(): Line[] {
        return outputLines(result, 50);
      },
      pick: (state) => [
        opening(
          state,
          pagerOf({
            title: `${name}: ${outcome}`,
            content: () => outputLines(result, MOST_LINES_SHOWN),
          }),
        ),
      ],
    };
  });
}

function closeRun(state: State): Step {
  const running = lastRun.get(state);
  const open = (running?.names.length ?? 0) - (running?.results.size ?? 0);
  if (!open) return [state];
  return [
    withNotice(state, `Cancelled on ${count(open, 'host')}. Commands that had started may still be running.`, WARN),
    job.cancel,
  ];
}

export function openRunForm(state: State, hosts: readonly Host[]): Step {
  const names = hosts.map(({ name }) => name);
  const form = formOf([{ id: 'command', label: 'Command', initial: lastRun.get(state)?.command ?? '' }], {
    title: `Run on ${hostsTitle(names)}`,
    submitLabel: 'run',
    leavesFreely: true,
    summary: () => [
      [
        ['on ', DIM],
        [someOf(names, 40), ACCENT + BOLD],
      ],
    ],
    submit(values, current) {
      const command = values('command');
      if (!command) throw new SshmError('Type the command to run.');
      const shown = opening(
        closing(current),
        pickerOf({
          title: `${command} on ${count(names.length, 'host')}`,
          items: resultItems,
          pickLabel: 'whole output',
          whenEmpty: '',
          onClose: closeRun,
        }),
      );
      return [lastRun.set(shown, { command, names, results: new Map() }), (app) => runOnHosts(app, names, command)];
    },
  });
  return [opening(state, form)];
}

function withRunResults(state: State, arrived: readonly ExecResult[]): State {
  const running = lastRun.get(state);
  if (!running) return state;
  const results = new Map([...running.results, ...arrived.map((result) => [result.name, result] as const)]);
  return lastRun.set(state, { ...running, results });
}

function runOnHosts(app: Runtime, names: readonly string[], command: string): Promise<void> {
  const options = {
    command: [command],
    parallel: EXEC_DEFAULTS.parallel,
    timeoutMs: EXEC_DEFAULTS.timeoutSeconds * 1000,
  };
  return inBatches<ExecResult>(
    job,
    (signal, onResult) =>
      execOnHosts(app.config(), names, {
        ...options,
        signal,
        onResult,
        gate: new SharingGate(app.config(), signal, names.length),
      }),
    (results) => app.dispatch((state) => [withRunResults(state, results)]),
  );
}
