// MobaXterm's bookmarks, exported or in MobaXterm.ini: NAME=#ICON#TYPE%HOST%PORT%USER%…#terminal settings.
import { sectionsIn, valuesOf } from '../../parse-ini';
import { BadRow, type Reading, readEach } from '../../rows';
import type { Kind, ReadContext } from '../kind';
import { hop, readingOf, type Session } from './sessions';

// The icon is 109 for ssh only until the user picks another, so the type is what tells.
const TYPES = 'ssh,telnet,rsh,XDMCP,RDP,VNC,FTP,SFTP browser,serial,file,shell,browser,Mosh session,S3,WSL'.split(',');
const FIELD = {
  host: 1,
  port: 2,
  user: 3,
  command: 7,
  jumpHosts: 8,
  jumpPorts: 9,
  jumpUsers: 10,
  key: 14,
  proxyType: 19,
};
const ESCAPES: Record<string, string> = { DIEZE: '#', PTVIRG: ';', DBLQUO: '"', PIPE: '|', PERCENT: '%', EQUAL: '=' };

const unescaped = (text: string): string =>
  text.replace(/__([A-Z]+)__/g, (whole, name: string) => ESCAPES[name] ?? whole);

function sessionOf(label: string, value: string, line: number, groups: readonly string[]): Session {
  const fields = /^[^#]*#\d+#(\d+(?:%[^#]*)?)/.exec(value)?.[1]?.split('%');
  if (!fields) throw new BadRow(line, `"${label}" is not a session, as in NAME=#109#0%HOST%PORT%USER.`);
  const field = (name: keyof typeof FIELD): string => unescaped(fields[FIELD[name]] ?? '').trim();
  const [ports, users] = [field('jumpPorts').split('|'), field('jumpUsers').split('|')];
  const hops = field('jumpHosts')
    .split('|')
    .flatMap((host, at) => (host ? [hop(host, plainUser(users[at] ?? ''), ports[at])] : []));
  return {
    line,
    label: unescaped(label),
    protocol: TYPES[Number(fields[0])] ?? `type ${fields[0]}`,
    address: field('host'),
    port: field('port'),
    user: plainUser(field('user')),
    keys: [
      field('key').replace(/^_ProfileDir_.*/, (path) => `~${path.slice('_ProfileDir_'.length).replaceAll('\\', '/')}`),
    ],
    groups,
    jump: hops.join(','),
    lost: [
      ...(field('command') ? ['a remote command'] : []),
      ...(Number(field('proxyType')) > 0 ? ['a proxy'] : []),
      ...(field('user').startsWith('[') ? ['a user that is kept with the passwords'] : []),
    ],
  };
}

/** `<default>` is the user of the general settings, and `[name]` a saved login. */
const plainUser = (user: string): string => (/^<default>$|^\[.*\]$/.test(user) ? '' : user);

function read(text: string, { machine }: ReadContext): Reading {
  const bookmarks = sectionsIn(text)
    .filter(({ name }) => /^Bookmarks(_\d+)?$/i.test(name))
    .flatMap((section) => {
      const groups = unescaped(valuesOf(section)('SubRep')).split('\\');
      return section.entries.filter(({ key }) => !/^(SubRep|ImgNum)$/.test(key)).map((entry) => ({ ...entry, groups }));
    });
  const { rows: sessions, faults } = readEach(bookmarks, ({ key, value, line, groups }) =>
    sessionOf(key, value, line, groups),
  );
  const reading = readingOf(sessions, machine);
  return { ...reading, faults: [...faults, ...(reading.faults ?? [])] };
}

export const mobaxterm: Kind = {
  name: 'mobaxterm',
  title: 'MobaXterm',
  fits: ({ text }) => /^[ \t]*\[Bookmarks(_\d+)?\]/im.test(text) && /^SubRep=|#\d+#\d+%/m.test(text),
  read,
};
