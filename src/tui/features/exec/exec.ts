// Pinging hosts and running a command on them.

import { SshmError } from '../../../errors';
import type { Host } from '../../../hosts/host';
import { describeFailure, type ExecResult } from '../../../ssh/exec/exec';
import { pingSummary, type Verdict } from '../../../ssh/ping/verdict';
import { padded, widestOf } from '../../../text/width';
import { count, someOf } from '../../../text/words';
import { ACCENT, BAD, BOLD, DIM, GOOD, type Line, PLAIN, WARN } from '../../line';
import { closing, opening, type State, type Step, saying } from '../../state';
import type { Catalog } from '../../table/catalog';
import { chosenHosts } from '../../table/table';
import { formOf } from '../../widgets/form';
import type { Item } from '../../widgets/picker';
import { hostsTitle } from '../edit/change';

export function ping(state: State): Step {
  const { table } = state;
  if (state.pinging) return [saying(state, 'A ping is under way. Esc cancels it.')];
  const names = (table.marks.size ? chosenHosts(table) : table.listed.map(({ host }) => host)).map(({ name }) => name);
  if (!names.length) return [state];
  const pings = new Map(state.pings);
  for (const name of names) pings.set(name, 'waiting');
  return [
    { ...state, pings, pinging: { names, done: 0 } },
    { kind: 'ping', names },
  ];
}

export function withPingResults(
  state: State,
  results: readonly (Verdict & { name: string })[],
  isLast: boolean,
): State {
  if (!state.pinging) return state;
  const pings = new Map(state.pings);
  for (const result of results) pings.set(result.name, result);
  const { names, done } = state.pinging;
  if (!isLast) return { ...state, pings, pinging: { names, done: done + results.length } };
  const verdicts = names.map((name) => pings.get(name)).filter((each) => typeof each === 'object');
  for (const name of names) if (pings.get(name) === 'waiting') pings.delete(name);
  const summary = `${verdicts.length < names.length ? 'Ping cancelled. ' : ''}${pingSummary(verdicts)}`;
  return saying(
    { ...state, pings, pinging: undefined },
    summary,
    verdicts.some(({ status }) => status === 'key-changed') ? BAD : PLAIN,
  );
}

export function cancelPing(state: State): Step {
  return [withPingResults(state, [], true), { kind: 'cancel', job: 'ping' }];
}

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

function resultItems({ running }: State): Item[] {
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
        opening(state, {
          kind: 'pager',
          title: `${name}: ${outcome}`,
          content: () => outputLines(result, MOST_LINES_SHOWN),
        }),
      ],
    };
  });
}

function closeRun(state: State): Step {
  const open = (state.running?.names.length ?? 0) - (state.running?.results.size ?? 0);
  if (!open) return [state];
  return [
    saying(state, `Cancelled on ${count(open, 'host')}. What had started there may go on.`, WARN),
    { kind: 'cancel', job: 'run' },
  ];
}

export function openRunForm(state: State, hosts: readonly Host[]): Step {
  const names = hosts.map(({ name }) => name);
  const form = formOf([{ id: 'command', label: 'Command', initial: state.running?.command ?? '' }], {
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
      const shown = opening(closing(current), {
        kind: 'picker',
        title: `${command} on ${count(names.length, 'host')}`,
        items: resultItems,
        pickLabel: 'whole output',
        whenEmpty: '',
        onClose: closeRun,
      });
      return [
        { ...shown, running: { command, names, results: new Map() } },
        { kind: 'run', names, command },
      ];
    },
  });
  return [opening(state, form)];
}

export function withRunResults(state: State, arrived: readonly ExecResult[]): State {
  if (!state.running) return state;
  const results = new Map([...state.running.results, ...arrived.map((result) => [result.name, result] as const)]);
  return { ...state, running: { ...state.running, results } };
}

/** A result is about an address, so it goes when the host leads elsewhere. */
export function withoutStalePings(state: State, catalog: Catalog): State {
  if (!state.pings.size) return state;
  const routes = ({ entries }: Catalog): Map<string, string> =>
    new Map(
      entries.map(({ host }) => [host.name, [host.hostname, host.port, host.proxyJump, host.proxyCommand].join('\n')]),
    );
  const [was, is] = [routes(state.table.catalog), routes(catalog)];
  return { ...state, pings: new Map([...state.pings].filter(([name]) => was.get(name) === is.get(name))) };
}
