// Random configs with includes, patterns, Match blocks and every way of writing a line.
import fc from 'fast-check';

export const ALIASES = ['web', 'web1', 'web2', 'db', 'db.lan', 'Gate', 'x'];
const PATTERNS = ['*', 'web*', 'web?', '*b*', '*.lan', '?', '!web1', '!db*', '*.test', 'h1.*'];
const FILES = ['config', 'one.conf', 'd/a.conf', 'd/b.conf'];
const INCLUDES = [
  ['one.conf', 'd/*', 'd/b.conf "d/a.conf"', '~/.ssh/d/?.conf', 'none/*'],
  ['d/*.conf', 'd/a.conf'],
  ['d/b.conf'],
  ['none'],
];

const oneOf = fc.constantFrom;

export const SETTINGS = {
  HostName: ['h1.test', 'h2.test', '%h.lan', 'db', '127.0.0.5'],
  User: ['ann', 'bob', '"c d"', 'kim#2', 'CORP\\pat', '%u-%n', 'me%%corp'],
  Port: ['22', '2200', '022', '8022'],
  IdentityFile: ['~/k1', '"~/k 2"', '~/k3'],
  ProxyJump: ['j1', 'u@j2:2', 'j1,j2', 'none', 'ssh://u%2Dx@j2:2'],
  ProxyCommand: ['nc %h %p', 'sh -c "nc %h 22" # kept', 'none'],
  Compression: ['yes', 'no'],
  ServerAliveInterval: ['10', '30'],
  LocalForward: ['8080 a:80', '9090 b:90'],
};

const setting = oneOf(...Object.entries(SETTINGS)).chain(([keyword, values]) =>
  fc.tuple(fc.constant(keyword), oneOf(...values)),
);

const hostLine = fc
  .uniqueArray(fc.oneof({ weight: 3, arbitrary: oneOf(...ALIASES) }, oneOf(...PATTERNS)), {
    minLength: 1,
    maxLength: 3,
    size: 'xsmall',
  })
  .map((words) => ['Host', words.join(' ')]);
const singleHost = oneOf(...ALIASES).map((name) => ['Host', name]);
const matchLine = oneOf(
  ...[
    'all',
    'final',
    'host h1.test',
    'host=*.lan,db',
    '!host h?.test',
    'originalhost web*,gate',
    'user ann',
    'user bob host *.test',
  ],
  ...['final host *.test', 'canonical all', 'localuser *', '!originalhost db', '!final', "host 'db'", 'host "db"'],
).map((criteria) => ['Match', criteria]);

const style = fc.record({
  indent: oneOf('  ', '    ', '\t', ''),
  separator: oneOf(' ', ' ', '=', ' = ', '\t'),
  spell: oneOf<(word: string) => string>(
    (word) => word,
    (word) => word.toLowerCase(),
    (word) => word.toUpperCase(),
  ),
  eol: oneOf('\n', '\n', '\r\n'),
  hasLastEnd: oneOf(true, true, false),
});

function file(depth) {
  const include = oneOf(...INCLUDES[depth]).map((glob) => ['Include', glob]);
  const line = fc.tuple(fc.oneof({ weight: 14, arbitrary: setting }, include), oneOf('', '', '', ' # note'));
  const block = fc.record({
    lead: oneOf([], [''], [''], ['', '# about'], ['', '# Tags: a, b'], ['# Tags: c', ''], ['', '# --- banner ---']),
    header: fc.oneof({ weight: 4, arbitrary: singleHost }, { weight: 3, arbitrary: hostLine }, matchLine),
    lines: fc.array(line, { maxLength: 4 }),
  });
  const opening = fc.array(fc.tuple(fc.oneof({ weight: 6, arbitrary: include }, setting), fc.constant('')), {
    maxLength: depth ? 1 : 2,
  });
  return fc
    .tuple(style, opening, fc.array(block, { minLength: depth ? 0 : 2, maxLength: depth ? 3 : 6 }))
    .map(([how, first, blocks]) => {
      const text = ([[keyword, value], comment]) =>
        how.spell(keyword) + how.separator + value + (keyword.startsWith('Proxy') && value === 'none' ? '' : comment);
      const lines = blocks.flatMap(({ lead, header, lines }) => [
        ...lead,
        text([header, '']),
        ...lines.map((each) => how.indent + text(each)),
      ]);
      return [...first.map(text), ...lines].join(how.eol) + (how.hasLastEnd ? how.eol : '');
    });
}

export const configs = fc
  .tuple(...FILES.map((_, depth) => file(depth)))
  .map((texts) => Object.fromEntries(FILES.map((name, at) => [name, texts[at]])));

const plainLine = oneOf(
  ...[
    'HostName h1.test',
    'hostname h2.test',
    'User ann',
    'USER bob',
    'Port 2200',
    'Port 22',
    'IdentityFile ~/k1',
    'IdentityFile ~/k3',
  ],
  ...['ProxyJump j1', 'Compression yes', 'ServerAliveInterval 10', '# User nobody', ''],
);
const patternLine = oneOf(
  ...['*', 'web*', '*.lan', 'web? db', '* !x', 'w*2', 'd* *1'].map((each) => `Host ${each}`),
  ...['host H1.*,gate', '!user ann', 'host h2.test exec false', 'originalhost g*,web* user bob'].map(
    (each) => `Match ${each}`,
  ),
);

/** Mostly what the reader's short cuts take: one block for each alias, among pattern blocks that may say anything. */
export const plainConfigs = fc
  .tuple(
    fc.shuffledSubarray(ALIASES, { minLength: 2 }),
    fc.array(
      fc.tuple(
        oneOf('', '\n', '# Tags: a\n'),
        fc.array(plainLine, { maxLength: 5 }),
        fc.option(fc.tuple(patternLine, fc.array(setting, { maxLength: 3 })), { freq: 2 }),
      ),
      { minLength: 7, maxLength: 7 },
    ),
    oneOf('\n', '\r\n'),
  )
  .map(([names, parts, eol]) => {
    const blocks = names.map((name, at) => {
      const [lead, lines, pattern] = parts[at];
      const general = pattern ? `${pattern[0]}\n${pattern[1].map((line) => `  ${line.join(' ')}\n`).join('')}` : '';
      return `${general}${lead}Host ${name}\n${lines.map((line) => `  ${line}\n`).join('')}`.replaceAll('\n', eol);
    });
    return { config: `Include one.conf\n${blocks.slice(1).join('')}`, 'one.conf': blocks[0] };
  });

/** The same cases on every run, unless SEED and RUNS ask for others. */
export const runs = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20_261_221),
  numRuns: Number(process.env.RUNS ?? numRuns),
});
