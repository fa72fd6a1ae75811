// PuTTY's sessions: an export of the registry, or on Unix a file for each in ~/.putty/sessions.
import { basename, join } from 'node:path';
import type { Machine } from '../../../config/machine';
import { attempt } from '../../../store/machine';
import { entriesOf, isFolder, textAt } from '../../input';
import { type Section, sectionsIn, valuesOf } from '../../parse-ini';
import type { Reading } from '../../rows';
import { decodeText } from '../../text';
import type { Kind } from '../kind';
import { hop, readingOf, type Session } from './sessions';

const SESSION_KEY = /^HK[^\n]*\\(?:PuTTY|KiTTY)\\Sessions\\([^\\]+)$/i;
const SSH_PROXY = '6';
const PROXIES: Record<string, string> = { 1: 'a SOCKS proxy', 2: 'a SOCKS proxy', 3: 'an HTTP proxy' };
const SWITCHES = { AgentFwd: 'ForwardAgent', X11Forward: 'ForwardX11', Compression: 'Compression' };
const FORWARDS: Record<string, string> = { L: 'LocalForward', R: 'RemoteForward', D: 'DynamicForward' };

const isUnixSession = (text: string): boolean =>
  /^HostName=/m.test(text) && /^PortNumber=/m.test(text) && !/^\[/m.test(text);

/** The bytes are UTF-8 on Unix, and of the code page on Windows. */
function labelOf(coded: string): string {
  return coded.replace(/(%[\da-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return attempt(() => decodeText(bytes, '').text) ?? run;
  });
}

function registryValue(written: string): string {
  if (/^dword:/i.test(written))
    return /^dword:[\da-f]+$/i.test(written) ? `${Number.parseInt(written.slice(6), 16)}` : written;
  return written.replace(/^"|"$/g, '').replace(/\\(.)/g, '$1');
}

/** As in `L8080=localhost:80,4R2222=db:22,D1080`. */
function forwardsIn(list: string): string[] {
  return list.split(',').flatMap((each) => {
    const [, letter = '', listen, target = ''] = /^[46A]?([LRD])([^=]+)=?(.*)$/.exec(each) ?? [];
    return listen ? [`${FORWARDS[letter]} ${listen} ${target}`.trim()] : [];
  });
}

function sessionOf(coded: string, section: Section, file?: string): Session {
  const value = valuesOf(section);
  // ProxyHost is "proxy" where none is in use, so only the method tells.
  const method = value('ProxyMethod') || '0';
  const isJump = method === SSH_PROXY;
  const switches = Object.entries(SWITCHES).filter(([key]) => value(key) === '1');
  return {
    line: section.line,
    file,
    label: labelOf(coded),
    protocol: value('Protocol') === 'ssh-connection' ? 'bare connection' : value('Protocol'),
    address: value('HostName').trim(),
    user: value('UserName'),
    port: value('PortNumber'),
    keys: [value('PublicKeyFile')],
    groups: value('Folder') === 'Default' ? [] : value('Folder').split(/[\\/]/),
    via: isJump ? value('ProxyHost') : '',
    jump: isJump ? hop(value('ProxyHost'), value('ProxyUsername'), value('ProxyPort')) : '',
    options: [...switches.map(([, keyword]) => `${keyword} yes`), ...forwardsIn(value('PortForwardings'))],
    lost: [
      ...(isJump || method === '0' ? [] : [PROXIES[method] ?? 'a proxy command']),
      ...(value('RemoteCommand') ? ['a remote command'] : []),
    ],
  };
}

function readSessions(sessions: readonly Session[], machine: Machine): Reading {
  // A jump host is a saved session if one has that name, and otherwise an address.
  const labels = new Set(sessions.map(({ label }) => label));
  const resolved = (session: Session): Session => {
    if (session.label === 'Default Settings') return { ...session, protocol: session.label };
    return labels.has(session.via ?? '') ? session : { ...session, via: '' };
  };
  return readingOf(sessions.map(resolved), machine);
}

function sessionsIn(text: string, path: string | undefined): Session[] {
  const sections = sectionsIn(text);
  if (isUnixSession(text)) return [sessionOf(basename(path ?? ''), sections[0] as Section, path)];
  return sections.flatMap((section) => {
    const [, coded] = SESSION_KEY.exec(section.name) ?? [];
    const entries = section.entries.map((each) => ({
      ...each,
      key: registryValue(each.key),
      value: registryValue(each.value),
    }));
    return coded ? [sessionOf(coded, { ...section, entries }, path)] : [];
  });
}

function filesIn(folder: string, machine: Machine): string[] {
  return entriesOf(isFolder(join(folder, 'sessions')) ? join(folder, 'sessions') : folder, machine);
}

export const putty: Kind = {
  name: 'putty',
  title: 'PuTTY',
  fits: ({ text }) => /^\[HK[^\n]{0,200}\\(PuTTY|KiTTY)[\\\]]/im.test(text) || isUnixSession(text),
  read: (text, { machine, path }) => readSessions(sessionsIn(text, path), machine),
  folder: {
    fits: (folder, machine) =>
      filesIn(folder, machine)
        .slice(0, 5)
        .some((path) => attempt(() => isUnixSession(textAt(path, machine)))),
    read: (folder, { machine }) =>
      readSessions(
        filesIn(folder, machine).flatMap((path) => sessionsIn(textAt(path, machine), path)),
        machine,
      ),
  },
};
