import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { plainCall } from '../../src/cli/argv/call';
import { parseWithCommander } from '../../src/cli/argv/commander';
import { readCommandLine } from '../../src/cli/argv/read';
import { buildOutline } from '../../src/cli/build-outline';
import { defineCommand } from '../../src/cli/command';
import { COMMANDS } from '../../src/cli/commands';
import { repeatable } from '../../src/cli/flags';

vi.mock('../../src/cli/argv/host-or-command', () => ({ isHostName: () => false }));

const outline = await buildOutline();
const callOf = (text, root = outline) => plainCall(readCommandLine(text.split(' '), root));
const listed = (usage, flags) => async () => ({
  command: defineCommand(usage, { summary: '', examples: [], flags, run: () => 0 }),
});

test.each([
  ['web -t ls -c x', ['connect'], ['web', 'ls', '-c', 'x'], { tty: true }],
  ['-cfile connect search -- -l', ['connect'], ['search', '-l'], { config: 'file' }],
  ['list a --format=json b', ['search'], ['a', 'b'], { format: 'json' }],
  ['tunnel -c f start db -L 1 -L 2', ['tunnel', 'start'], ['db'], { config: 'f', L: ['1', '2'] }],
  ['ping', ['ping'], [], { timeout: 5, format: 'table', updateCheck: true }],
  ['--no-update-check', [], [], { updateCheck: false }],
])('"%s" is read without commander', (text, path, args, options) => {
  expect(callOf(text)).toMatchObject({ path, args, options });
});

test('whatever is read without commander, commander reads the same way', () => {
  const start = fc.constantFrom(
    ...'web|connect|search|edit|ping|exec|doctor|tunnel|tunnel start|key list|completion|clone|-t|-c'.split('|'),
  );
  const word = fc.constantFrom(
    ...`a a a b bash json 2 0.5 help - -- -t -tc -c -cx -f -fjson --format=json --format= -o -y -yt -L --tag --user
      --timeout --parallel --dry-run --dry-run=1 --no-ask-ssh -5 -h -v`.split(/\s+/),
    '',
  );
  let compared = 0;
  fc.assert(
    fc.property(start, fc.array(word, { maxLength: 4 }), (first, rest) => {
      const words = [...first.split(' '), ...rest];
      const line = readCommandLine(words, outline);
      const call = plainCall(line);
      if (!call) return;
      compared++;
      expect(parseWithCommander(words, line, outline)).toEqual(call);
    }),
    { seed: 1, numRuns: 4000 },
  );
  expect(compared).toBeGreaterThan(500);
});

test('a flag that connect declares is read before and after the host, but not in the remote command', async () => {
  const connect = listed('connect <host> [command...]', { '-A': 'agent', '-o <option>': repeatable('option') });
  expect(callOf('-o a=1 -A web -ob=2 ls -o c', await buildOutline({ ...COMMANDS, connect }))).toMatchObject({
    args: ['web', 'ls', '-o', 'c'],
    options: { A: true, o: ['a=1', 'b=2'] },
  });
});

test('the build refuses a command listed under another name, and a flag that it cannot read', async () => {
  await expect(buildOutline({ a: listed('b', {}) })).rejects.toThrow('"b" is listed as "a"');
  await expect(buildOutline({ a: listed('a', { '--x [y]': '' }) })).rejects.toThrow('"--x [y]"');
});
